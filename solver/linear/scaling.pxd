cimport cython
from libc.math cimport sqrt

from halfspace.solver.linalg.matrix cimport SparseMatrix

cdef double WELL_SCALED, LARGE_COST, LARGEST_FACTOR

@cython.locals(largest=double, total=double)
cpdef double objective_scale(const double[::1] cost) except -1

cdef void _round_to_powers_of_two(double[::1] factors) noexcept nogil
cdef bint _is_well_scaled(SparseMatrix matrix) noexcept nogil
cdef double _inverse_mean(double smallest, double largest) noexcept nogil
@cython.locals(smallest=double, largest=double)
cdef void _balance(
    SparseMatrix matrix, double[::1] row, double[::1] column, double[::1] row_smallest, double[::1] row_largest,
    bint by_mean
) noexcept nogil
@cython.locals(largest=double)
cdef void _equilibrate_columns(SparseMatrix matrix, double[::1] row, double[::1] column) noexcept nogil
cdef void _multiply(SparseMatrix matrix, double[::1] row, double[::1] column, double[::1] value) noexcept nogil
