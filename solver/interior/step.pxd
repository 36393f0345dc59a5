cimport cython
from libc.math cimport log2, sqrt

from halfspace.solver.interior.point cimport Residuals, Vectors
from halfspace.solver.interior.standard_form cimport StandardForm
from halfspace.solver.interior.system cimport NewtonSystem
from halfspace.solver.linalg.storage cimport Storage

cdef double FREE_DISTANCE, PROXIMAL, AMBITION, LOW_PRODUCT, HIGH_PRODUCT, WORTHWHILE_GAIN, LONG_ENOUGH
cdef double BLOCKING_SHARE, SHORTEST_SHARE, LONGEST_SHARE, INEXACTNESS, REACH
cdef double MOST_CENTRING, STUCK_STEP, STUCK_CENTRING, STRETCH


@cython.final
cdef class Stepper:
    cdef public NewtonSystem system
    cdef readonly Vectors point, direction
    cdef readonly Residuals residuals
    cdef readonly double primal_step, dual_step, miss
    cdef StandardForm form
    cdef Vectors trial
    cdef public double stiffness, restraint
    cdef double proximal
    cdef int correctors, boxed, pairs
    cdef double[::1] inverse, dual_inverse, target, trial_target

    @cython.locals(form=StandardForm, system=NewtonSystem, point=Vectors, other=Vectors, reach=double)
    @cython.locals(nothing=double[::1])
    cpdef start(self, poll, double dual_room)
    @cython.locals(primal_shift=double, dual_shift=double, largest_cost=double)
    cdef void _shift_inside(self, Vectors point, double dual_room) noexcept nogil
    @cython.locals(primal_step=double, dual_step=double, gain=double)
    cpdef find_direction(self, double tolerance, poll)
    @cython.locals(distance=double, curvature=double, roots=double, typical=double, proximal=double)
    cdef void _linearise(self, Vectors point) noexcept nogil
    cdef void _solve(self, double[::1] target, Vectors direction) noexcept nogil
    cdef void _set_right_side(self, Vectors point, double[::1] target) noexcept nogil
    @cython.locals(primal_fall=double, dual_fall=double)
    cdef void _complete(self, Vectors point, double[::1] target, Vectors direction) noexcept nogil
    @cython.locals(primal_step=double, dual_step=double)
    cdef double _mean_product(self, Vectors point, Vectors direction) noexcept nogil
    @cython.locals(ratio=double, stuck=bint)
    cdef double _aim(self, Vectors point, Vectors predictor) noexcept nogil
    @cython.locals(primal_step=double, dual_step=double)
    cdef void _recentre(self, Vectors point, Vectors direction, double goal) noexcept nogil
    cpdef move(self)
    @cython.locals(primal_step=double, dual_step=double, primal_share=double, dual_share=double)
    cdef void _choose_steps(self, Vectors point, Vectors direction) noexcept nogil


@cython.locals(size=double)
cdef double _typical(double[::1] right, double[::1] upper) noexcept nogil
cdef double _harmless(double norm, double error, double tolerance) noexcept nogil
