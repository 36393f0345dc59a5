cimport cython

cdef signed char BASIC, LOWER, UPPER
cdef double INFINITY, PROOF_NOISE, PROOF_MARGIN, LOOSEST_PROOF


@cython.final
cdef class Verifier:
    cdef int rows, columns, size
    cdef const int[::1] start, index
    cdef const double[::1] entry, cost
    cdef double sign, feasibility_tolerance, optimality_tolerance
    cdef double[::1] lower, upper, level, level_scale, multiplier, multiplier_scale, coefficients

    cpdef activities(self, const double[::1] values)
    @cython.locals(passed=bint, unit=double, objective_scale=double, gap=double, dual=double)
    cpdef optimal(
        self, const double[::1] values, const double[::1] duals, const double[::1] reduced_costs,
        const signed char[::1] basis
    )
    @cython.locals(tolerance=double, noise=double, terms=double)
    cpdef infeasible(self, const double[::1] farkas)
    @cython.locals(passed=bint, tolerance=double, noise=double, terms=double)
    cpdef unbounded(self, const double[::1] values, const double[::1] ray)
    cdef double _infeasibility(self, const double[::1] values) except? -1
    cdef double _basis_error(self, const signed char[::1] basis) except? -1
    cdef _set_levels(self, const double[::1] values)
    @cython.locals(scale=double, coefficients=double)
    cdef _set_multipliers(self, const double[::1] duals)


cdef double _worse(double first, double second) noexcept nogil
cdef double _largest(const double[::1] vector) noexcept nogil
cdef int _require_length(Py_ssize_t length, Py_ssize_t expected) except -1
