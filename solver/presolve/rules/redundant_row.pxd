cimport cython

from halfspace.solver.presolve.implied cimport ImpliedBounds
from halfspace.solver.presolve.rule cimport Rule
from halfspace.solver.presolve.workspace cimport Workspace

cdef double inf, ROUNDING


cdef class RedundantRow(Rule):
    cpdef bint apply(self, Workspace work, int row)
    @cython.locals(implied=ImpliedBounds)
    cpdef void sweep(self, Workspace work)
