cimport cython

from solver.linalg.symbolic cimport Symbolic


@cython.final
cdef class Cholesky:
    cdef readonly Symbolic symbolic
    cdef readonly int dropped
    cdef readonly bint wide
    cdef readonly double[::1] value, pivot, inverse, least
    cdef readonly long long[::1] value_start
    cdef readonly int[::1] place
    cdef int[::1] waiting, next_waiting, progress, relative
    cdef double[::1] scaled, product, gathered
    cdef double effort

    cpdef long long open_panel(self, int panel) noexcept nogil
    cdef void _map_rows(self, int panel) noexcept nogil
    cdef void _factorize_panel(self, int panel) noexcept nogil
    cdef void _wait(self, int panel, int progress) noexcept nogil
    cdef void _update(self, int panel, int source) noexcept nogil
    cdef void _factorize_block(self, double* block, int height, int width, int stride, int column) noexcept nogil
    cdef void _scale(self, double* block, int rows, int width, int stride, int column) noexcept nogil
    cpdef void solve(self, double[::1] vector) noexcept nogil
    cdef void _forward(self, double* vector) noexcept nogil
    cdef void _backward(self, double* vector) noexcept nogil
