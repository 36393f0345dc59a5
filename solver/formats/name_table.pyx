"""Names numbered in order of arrival: a hash table with open addressing that works without the GIL.

Name i is `letters[start[i]:start[i + 1]]`. A slot holds a name's number plus one, or zero, and at most half of the
slots are taken. The seed is random so that no file can be made to collide; no result depends on it.
"""

import os

import numpy as np

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcmp, memcpy


def enlarged(view, Py_ssize_t length):
    """Return a longer copy of an array, filled up with zeros."""
    old = np.asarray(view)
    new = np.zeros(length, old.dtype)
    new[: len(old)] = old
    return new


@cython.final
cdef class NameTable:
    def __init__(self):
        self.seed = int.from_bytes(os.urandom(8), "little")
        self.letters = np.zeros(4096, np.uint8)
        self.start = np.zeros(257, np.intp)
        self.hashes = np.zeros(256, np.uint32)
        self.slots = np.zeros(512, np.int32)

    cdef uint32_t hash(self, const unsigned char* name, Py_ssize_t length) noexcept nogil:
        cdef uint64_t state = self.seed
        cdef Py_ssize_t place
        for place in range(length):
            state = (state ^ name[place]) * 0x9E3779B97F4A7C15ULL
            state ^= state >> 32
        return <uint32_t>state

    cdef bint matches(self, int index, const unsigned char* name, Py_ssize_t length) noexcept nogil:
        cdef Py_ssize_t start = self.start[index]
        return self.start[index + 1] - start == length and memcmp(&self.letters[start], name, length) == 0

    cdef Py_ssize_t slot_of(self, const unsigned char* name, Py_ssize_t length, uint32_t hashed) noexcept nogil:
        """Return the slot that holds the name, or the empty one where it belongs."""
        cdef Py_ssize_t mask = self.slots.shape[0] - 1, slot = hashed & mask
        cdef int index = self.slots[slot] - 1
        while index >= 0 and not (self.hashes[index] == hashed and self.matches(index, name, length)):
            slot = (slot + 1) & mask
            index = self.slots[slot] - 1
        return slot

    cdef int find(self, const unsigned char* name, Py_ssize_t length) noexcept nogil:
        """Return the name's number, or -1."""
        return self.slots[self.slot_of(name, length, self.hash(name, length))] - 1

    cdef int intern(self, const unsigned char* name, Py_ssize_t length) except -1 nogil:
        """Return the name's number, adding it if it is new."""
        cdef Py_ssize_t used = self.start[self.count]
        if self.count == self.hashes.shape[0] or used + length >= self.letters.shape[0]:
            self.grow(length)
        cdef uint32_t hashed = self.hash(name, length)
        cdef Py_ssize_t slot = self.slot_of(name, length, hashed)
        if self.slots[slot] == 0:
            memcpy(&self.letters[used], name, length)
            self.hashes[self.count] = hashed
            self.count += 1
            self.start[self.count] = used + length
            self.slots[slot] = self.count
        return self.slots[slot] - 1

    cdef int grow(self, Py_ssize_t length) except -1 nogil:
        cdef Py_ssize_t slot, needed = self.start[self.count] + length, capacity = 2 * <Py_ssize_t>self.count
        cdef int index
        if needed >= self.letters.shape[0]:
            with gil:
                self.letters = enlarged(self.letters, 2 * needed)
        if self.count == self.hashes.shape[0]:
            with gil:
                self.start = enlarged(self.start, capacity + 1)
                self.hashes = enlarged(self.hashes, capacity)
                self.slots = np.zeros(2 * capacity, np.int32)
            for index in range(self.count):
                slot = self.hashes[index] & (2 * capacity - 1)
                while self.slots[slot]:
                    slot = (slot + 1) & (2 * capacity - 1)
                self.slots[slot] = index + 1
        return 0

    cpdef str name(self, int index):
        return (<char*>&self.letters[self.start[index]])[: self.start[index + 1] - self.start[index]].decode("utf-8")

    def __iter__(self):
        return map(self.name, range(self.count))

    def as_list(self):
        cdef int index
        names = []
        for index in range(self.count):
            names.append(self.name(index))
            if index % 16384 == 16383:
                with nogil:  # lets other threads run
                    pass
        return names
