cimport cython

from halfspace.solver.integer.cuts.separator cimport Separator
from halfspace.solver.integer.propagation.variable_bounds cimport VariableBounds

cdef double LEAST_VIOLATION


@cython.final
cdef class ImpliedBound(Separator):
    @cython.locals(sign=double)
    cdef int _scan(self, VariableBounds bounds) except? -9 nogil
