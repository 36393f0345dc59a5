cimport cython

from solver.presolve.rule cimport Rule
from solver.presolve.tape cimport Recovery
from solver.presolve.workspace cimport Workspace

cdef int BASIC, LOWER, UPPER


cdef class SingletonRow(Rule):
    @cython.locals(lower=double, upper=double)
    cpdef bint apply(self, Workspace work, int row)
    cdef void undo(self, Recovery recovery, int line)
