cimport cython

from halfspace.solver.linalg.cholesky cimport Cholesky
from halfspace.solver.linalg.matrix cimport SparseMatrix
from halfspace.solver.linalg.symbolic cimport Symbolic

cdef double PIVOT_NOISE, REGULARISATION, KEPT_REGULARISATION, MOST_PLANNED_ENTRIES, POLL_EFFORT
cdef double COLLAPSED_PIVOT, SUBSTITUTE_PIVOT
cdef int PLANNED_LENGTH


@cython.final
cdef class Assembly:
    cdef public double boost
    cdef bint bordered
    cdef Cholesky factor
    cdef Symbolic symbolic
    cdef int rows, columns, longest
    cdef int[::1] kept, kept_place, start, index, row_start, row_column, row_entry, plan
    cdef long long[::1] diagonal
    cdef double[::1] value, border

    @cython.locals(filled=int[::1], planned_at=cython.longlong[::1], products=cython.longlong, unplanned=int)
    cdef _index(self, SparseMatrix by_row)
    cdef inline bint _is_planned(self, int column) noexcept nogil
    @cython.locals(offset=cython.longlong, used=int)
    cdef void _plan_panel(
        self, int panel, SparseMatrix by_row, int[::1] reached, long long[::1] planned_at
    ) noexcept nogil
    @cython.locals(panel=int)
    cpdef fill(self, double[::1] theta, poll)
    @cython.locals(effort=cython.longlong, offset=cython.longlong, entry=Py_ssize_t)
    cdef double _fill_panel(self, int panel, double[::1] theta) noexcept nogil
    @cython.locals(place=Py_ssize_t, own=Py_ssize_t, entry=Py_ssize_t, end=Py_ssize_t)
    cdef void _add_planned(self, double[::1] theta) noexcept nogil
