cimport cython

from halfspace.solver.presolve.rule cimport Rule
from halfspace.solver.presolve.workspace cimport Workspace


@cython.final
cdef class ImpliedInteger(Rule):
    @cython.locals(always=bint)
    cdef bint _is_implied(self, Workspace work, int column) noexcept
