cimport cython

cdef double inf


@cython.final
cdef class Goal:
    cdef object receive
    cdef readonly double cutoff, dismissed
    cdef public double enough

    cpdef bint hand_in(self, double[::1] values, int columns, bint last_word) except -1 with gil
    cpdef void dismiss(self, double bound) noexcept nogil
