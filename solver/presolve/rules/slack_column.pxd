from solver.presolve.rule cimport Rule
from solver.presolve.tape cimport Recovery
from solver.presolve.workspace cimport Workspace

cdef double PIVOT_THRESHOLD
cdef int BASIC, LOWER, UPPER


cdef class SlackColumn(Rule):
    cpdef void sweep(self, Workspace work)
    cdef void _absorb(self, Workspace work, int column, int row, double value)
    cdef void undo(self, Recovery recovery, int line)
