cimport cython

from halfspace.solver.linalg.matrix cimport SparseMatrix

cdef long long POLL_EFFORT


@cython.final
cdef class Pattern:
    cdef SparseMatrix matrix, by_row
    cdef int nodes
    cdef int[::1] kept, node_of, seen, start, neighbour

    @cython.locals(node=int)
    cpdef build(self, double most_edges, poll)
    @cython.locals(effort=cython.longlong, used=int)
    cdef int _advance(self, int node) noexcept nogil
