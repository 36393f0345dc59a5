cimport cython

from halfspace.solver.interior.standard_form cimport StandardForm
from halfspace.solver.linalg.matrix cimport SparseMatrix
from halfspace.solver.linalg.storage cimport Storage

cdef double HIDDEN_GAP_SHARE


@cython.final
cdef class Vectors:
    cdef readonly double[::1] primal, dual, x, z, y
    cdef readonly double primal_step, dual_step

    cpdef assign(self, Vectors other)
    cpdef long count_close_pairs(self, int pairs, double ratio) noexcept


@cython.final
cdef class Residuals:
    cdef StandardForm form
    cdef SparseMatrix matrix
    cdef int pairs
    cdef double[::1] row, row_scale, upper, column
    cdef readonly double mu, objective, dual_objective, primal_norm, dual_norm, primal_error, dual_error, gap, error
    cdef readonly double complementarity, largest_dual, farkas_value, farkas_violation, infeasibility_share

    cpdef measure(self, Vectors point)
    @cython.locals(dual_error=double, primal_error=double, upper_error=double, violation=double, largest=double)
    @cython.locals(proof=double, hidden=double, price=double, scale=double, entry=Py_ssize_t)
    cdef void _measure(self, Vectors point) noexcept nogil
