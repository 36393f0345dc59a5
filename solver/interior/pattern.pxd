cimport cython

from halfspace.solver.linalg.matrix cimport SparseMatrix

cdef long long STRIDE


@cython.final
cdef class Pattern:
    cdef readonly long long edges, effort
    cdef double most_edges
    cdef int node
    cdef SparseMatrix matrix, by_row
    cdef int nodes
    cdef int[::1] kept, node_of, seen, start, neighbour

    cpdef bint advance(self) except -1
    @cython.locals(effort=cython.longlong, used=int)
    cdef int _advance(self, int node) noexcept nogil
