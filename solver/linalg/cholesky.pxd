cimport cython

from halfspace.solver.linalg.panel_schedule cimport PanelSchedule
from halfspace.solver.linalg.symbolic cimport Symbolic


@cython.final
cdef class Scratch:
    cdef int[::1] place, relative
    cdef double[::1] scaled, product


@cython.final
cdef class Cholesky:
    cdef readonly Symbolic symbolic
    cdef readonly int lanes
    cdef public int threads
    cdef readonly double[::1] value, pivot, inverse, least, substitute
    cdef readonly long long[::1] value_start
    cdef readonly int[::1] place
    cdef PanelSchedule schedule
    cdef list scratches
    cdef int next_task, widest, tallest
    cdef int[::1] finished
    cdef double[::1] gathered

    cpdef long long open_panel(self, int panel) noexcept nogil
    cdef void _map_rows(self, int panel, int* place) noexcept nogil
    cdef void _factorize_panel(self, int panel, Scratch scratch) noexcept nogil
    cdef void _update(self, int panel, int source, int done, Scratch scratch) noexcept nogil
    cdef void _factorize_block(
        self, double* block, int height, int width, int stride, int column, double* scaled
    ) noexcept nogil
    cdef void _scale(self, double* block, int rows, int width, int stride, int column, double* scaled) noexcept nogil
    cpdef void solve(self, double[::1] vector) noexcept nogil
    cdef void _forward(self, double* vector) noexcept nogil
    cdef void _backward(self, double* vector) noexcept nogil
