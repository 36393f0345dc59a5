cimport cython
from libc.stdint cimport uint32_t, uint64_t


@cython.final
cdef class NameTable:
    cdef readonly int count
    cdef uint64_t seed
    cdef unsigned char[::1] letters
    cdef Py_ssize_t[::1] start
    cdef uint32_t[::1] hashes
    cdef int[::1] slots

    cdef uint32_t hash(self, const unsigned char* name, Py_ssize_t length) noexcept nogil
    cdef Py_ssize_t slot_of(self, const unsigned char* name, Py_ssize_t length, uint32_t hashed) noexcept nogil
    cdef bint matches(self, int index, const unsigned char* name, Py_ssize_t length) noexcept nogil
    cdef int find(self, const unsigned char* name, Py_ssize_t length) noexcept nogil
    cdef int intern(self, const unsigned char* name, Py_ssize_t length) except -1 nogil
    cdef int grow(self, Py_ssize_t length) except -1 nogil
    cpdef str name(self, int index)
