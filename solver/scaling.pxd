cimport cython

from solver.linalg.matrix cimport SparseMatrix

cdef double WELL_SCALED

cdef bint _is_well_scaled(SparseMatrix matrix) noexcept nogil
cdef double _inverse_mean(double smallest, double largest) noexcept nogil
@cython.locals(smallest=double, largest=double)
cdef void _balance(
    SparseMatrix matrix, double[::1] row, double[::1] column, double[::1] row_smallest, double[::1] row_largest
) noexcept nogil
@cython.locals(largest=double)
cdef void _equilibrate_columns(SparseMatrix matrix, double[::1] row, double[::1] column) noexcept nogil
cdef void _multiply(SparseMatrix matrix, double[::1] row, double[::1] column, double[::1] value) noexcept nogil
