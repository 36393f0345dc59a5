cimport cython

from solver.presolve.implied cimport ImpliedBounds
from solver.presolve.rule cimport Rule
from solver.presolve.workspace cimport Workspace

cdef double inf, ROUNDING


cdef class RedundantRow(Rule):
    cpdef bint apply(self, Workspace work, int row)
    @cython.locals(implied=ImpliedBounds)
    cpdef void sweep(self, Workspace work)
