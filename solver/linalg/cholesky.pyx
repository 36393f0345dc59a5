"""Supernodal left-looking factorisation M = L D L' (Ng and Peyton 1993), with L unit lower triangular.

M is positive semidefinite, which makes this Cholesky's factorisation without square roots, or quasidefinite, for
which any order of pivots exists (Vanderbei 1995). All indices are positions in the symbolic analysis's order.

1. A panel is stored by columns from `value_start[panel]`, its height apart. What lies above its diagonal is junk.
2. `least[k]` has the sign that pivot k must have. A pivot that does not pass it is rounding error left by a dependent
   row: `substitute[k]` takes its place. If that is zero, so is that component of every solution (Wright 1999).
3. Threads take the schedule's tasks in order and finish what they take, so a panel that one waits for is on its way.
"""

cimport cython
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemm, dgemv

import os
from threading import Thread

import numpy as np

cdef extern from * nogil:
    """
    #include <sched.h>
    static inline int take_next(int *counter) { return __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED); }
    static inline void publish(int *flag, int value) { __atomic_store_n(flag, value, __ATOMIC_RELEASE); }
    static inline void wait_for(int *flag) { while (!__atomic_load_n(flag, __ATOMIC_ACQUIRE)) sched_yield(); }
    """
    int take_next(int* counter)
    void publish(int* flag, int value)
    void wait_for(int* flag)

cdef extern from "panel_kernels.h" nogil:
    int most_lanes()
    void wide_update(
        int lanes, int rows, int columns, int depth, double* left, Py_ssize_t stride, double* pivot, int* relative,
        double* target, Py_ssize_t height, double* scratch,
    )
    void wide_forward(int lanes, double* block, Py_ssize_t height, int width, double* vector)
    void wide_backward(int lanes, double* block, Py_ssize_t height, int width, double* vector)

cdef enum:
    # Below these sizes a call to BLAS costs more than it saves: multiply-adds of an update, entries of a panel.
    SMALL_UPDATE = 160
    SMALL_PANEL = 200
    # The same for the kernels with wide vectors.
    SMALL_WIDE_UPDATE = 64
    SMALL_WIDE_PANEL = 48
    # A block this narrow is factorised column by column.
    NARROW = 4
    # Rows of an update formed at a time, so that they are still in cache when they are scattered.
    STRIP = 384
    # Entries cleared between two polls.
    CLEARED_AT_ONCE = 4000000

# Effort, in dense multiply-adds, between two polls, and the least that repays starting a thread.
cdef double POLL_EFFORT = 1e8
cdef double THREAD_EFFORT = 2e7
# A thread that waits for a panel spins, so there must be no more threads than processors.
cdef int PROCESSORS = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


cdef inline void multiply(
    int rows, int columns, int depth, double* left, int left_stride, double* right, double keep, double* target,
    int target_stride,
) noexcept nogil:
    """target = keep * target - left * right', where `right` is packed."""
    cdef double minus_one = -1.0
    dgemm("N", "T", &rows, &columns, &depth, &minus_one, left, &left_stride, right, &columns, &keep, target,
          &target_stride)


cdef void scale(double* block, int rows, int width, int stride, double* pivot, double* scaled) noexcept nogil:
    """Pack the top rows of a block, times its pivots, into `scaled`."""
    cdef Py_ssize_t i, k
    for k in range(width):
        for i in range(rows):
            scaled[k * rows + i] = pivot[k] * block[k * stride + i]


cdef inline double gathered_dot(double* column, int* row, double* vector, Py_ssize_t count) noexcept nogil:
    """Four sums at once, since each addition waits for the last."""
    cdef double one = 0.0, two = 0.0, three = 0.0, four = 0.0
    cdef Py_ssize_t i = 0
    while i + 4 <= count:
        one += column[i] * vector[row[i]]
        two += column[i + 1] * vector[row[i + 1]]
        three += column[i + 2] * vector[row[i + 2]]
        four += column[i + 3] * vector[row[i + 3]]
        i += 4
    while i < count:
        one += column[i] * vector[row[i]]
        i += 1
    return (one + two) + (three + four)


cdef class Filler:
    """Completes each panel of the matrix just before it is factorised, on the thread that does so."""

    cdef void complete(self, int panel, Scratch scratch) noexcept nogil:
        """`scratch.place` is as after `map_panel`."""


@cython.final
cdef class Scratch:
    """What each thread needs to itself."""

    def __init__(self, Cholesky factor):
        self.place = np.empty(factor.symbolic.nodes, np.int32)
        self.relative = np.empty(factor.tallest, np.int32)
        self.scaled = np.empty((factor.widest + 40) * max(factor.widest, DEEPEST) + 8)
        self.product = np.empty(1 if factor.lanes else min(factor.tallest, STRIP) * factor.widest)


@cython.final
cdef class Cholesky:
    """To factorise: `clear`, write the panels and `least` or leave part of that to a filler, and call `factorize`.

    `lanes` limits the width of the vectors in its own kernels: 8, 4, or 0 to keep to BLAS.
    """

    def __init__(self, Symbolic symbolic, int lanes=8):
        cdef int panel, width, widest = 1, tallest = 1
        cdef long long total = 0
        self.symbolic = symbolic
        self.lanes = min(lanes, most_lanes())
        symbolic.find_rows()
        self.value_start = np.empty(symbolic.panels + 1, np.int64)
        for panel in range(symbolic.panels):
            width = symbolic.first[panel + 1] - symbolic.first[panel]
            self.value_start[panel] = total
            total += <long long>width * symbolic.height[panel]
            widest = max(widest, width)
            tallest = max(tallest, symbolic.height[panel])
        self.value_start[symbolic.panels] = total
        self.value = np.empty(total)
        self.pivot, self.inverse, self.least, self.substitute = np.zeros((4, symbolic.nodes))
        self.finished = np.empty(symbolic.panels, np.int32)
        self.place = np.empty(symbolic.nodes, np.int32)
        self.gathered = np.empty(tallest)
        self.widest = widest
        self.tallest = tallest
        self.schedule = PanelSchedule(symbolic)
        self.scratches = []
        self.threads = 1

    cpdef long long map_panel(self, int panel) noexcept nogil:
        """Return where a panel starts. Its entry (i, j) lies `place[i] + (j - first) * height` on."""
        self._map_rows(panel, &self.place[0])
        return self.value_start[panel]

    def clear(self, poll):
        cdef long long done = 0, size
        while done < self.value.shape[0]:
            if done:
                poll()
            size = min(self.value.shape[0] - done, CLEARED_AT_ONCE)
            with nogil:
                memset(&self.value[done], 0, size * sizeof(double))
            done += size

    cdef void _map_rows(self, int panel, int* place) noexcept nogil:
        cdef int* row = &self.symbolic.row[self.symbolic.row_start[panel]]
        cdef int i
        for i in range(self.symbolic.height[panel]):
            place[row[i]] = i

    def release(self):
        """Trade the panels for new ones, which take no memory until they are filled again."""
        self.value = np.empty(len(self.value))

    @property
    def dropped(self):
        return self.symbolic.nodes - np.count_nonzero(self.inverse)

    def factorize(self, poll, Filler filler=None):
        """`poll` is called often, on the caller's thread, and may raise to stop the work."""
        cdef int threads = <int>max(min(self.threads, PROCESSORS, self.schedule.effort / THREAD_EFFORT), 1)
        self.finished[:] = 0
        self.next_task = 0
        while len(self.scratches) < threads:
            self.scratches.append(Scratch(self))
        helpers = []
        self.filler = filler or Filler()
        try:
            for scratch in self.scratches[1:threads]:
                helper = Thread(target=self._work, args=(scratch, np.inf), daemon=True)
                try:
                    helper.start()
                except RuntimeError:
                    # The system has no thread to spare, and the work needs none.
                    break
                helpers.append(helper)
            while not self._work(self.scratches[0], POLL_EFFORT):
                poll()
        finally:
            publish(&self.next_task, self.schedule.tasks)
            for helper in helpers:
                helper.join()
            self.filler = None

    def _work(self, Scratch scratch, double effort):
        """Take tasks until there are none, and return True, or until the effort is spent."""
        cdef int task = 0, k
        with nogil:
            while effort > 0.0:
                task = take_next(&self.next_task)
                if task >= self.schedule.tasks:
                    break
                for k in range(self.schedule.task_start[task], self.schedule.task_start[task + 1]):
                    self._factorize_panel(self.schedule.sequence[k], scratch)
                effort -= self.schedule.task_effort[task]
        return task >= self.schedule.tasks

    cdef void _factorize_panel(self, int panel, Scratch scratch) noexcept nogil:
        cdef int first = self.symbolic.first[panel], height = self.symbolic.height[panel]
        cdef int width = self.symbolic.first[panel + 1] - first
        cdef long long update
        self._map_rows(panel, &scratch.place[0])
        self.filler.complete(panel, scratch)
        for update in range(self.schedule.update_start[panel], self.schedule.update_start[panel + 1]):
            wait_for(&self.finished[self.schedule.source[update]])
            self._update(panel, self.schedule.source[update], self.schedule.first_row[update], scratch)
        self._factorize_block(&self.value[self.value_start[panel]], height, width, height, first, &scratch.scaled[0])
        publish(&self.finished[panel], 1)

    cdef void _update(self, int panel, int source, int done, Scratch scratch) noexcept nogil:
        """Subtract from `panel` what the finished panel `source` contributes with its rows from `done` on."""
        cdef int first = self.symbolic.first[source], height = self.symbolic.height[source]
        self.subtract(panel, &self.symbolic.row[self.symbolic.row_start[source] + done], height - done,
                      self.symbolic.first[source + 1] - first, &self.value[self.value_start[source] + done], height,
                      &self.pivot[first], scratch)

    cdef void subtract(
        self, int panel, int* row, int rows, int depth, double* left, Py_ssize_t stride, double* pivot, Scratch scratch
    ) noexcept nogil:
        """Subtract from `panel` its part of left * diag(pivot) * left'. `row` ascends from one of its columns."""
        cdef int first = self.symbolic.first[panel], end = self.symbolic.first[panel + 1], columns = 1, top, strip
        cdef Py_ssize_t height = self.symbolic.height[panel], i, j, k
        cdef int* place = &scratch.place[0]
        cdef int* relative = &scratch.relative[0]
        cdef double* scaled = &scratch.scaled[0]
        cdef double* block = &self.value[self.value_start[panel]]
        cdef double* target
        cdef double* part
        cdef double one, two
        while columns < rows and row[columns] < end:
            columns += 1

        if self.lanes and columns * depth > 2 and <double>rows * columns * depth >= SMALL_WIDE_UPDATE:
            for i in range(rows):
                relative[i] = place[row[i]]
            wide_update(self.lanes, rows, columns, depth, left, stride, pivot, relative, block, height, scaled)
            return
        if depth <= 2 or <double>rows * columns * depth < SMALL_UPDATE:
            for j in range(columns):
                target = block + (row[j] - first) * height
                for k in range(0, depth - 1, 2):
                    part = left + k * stride
                    one = part[j] * pivot[k]
                    two = part[stride + j] * pivot[k + 1]
                    for i in range(j, rows):
                        target[place[row[i]]] -= one * part[i] + two * part[stride + i]
                if depth & 1:
                    part = left + (depth - 1) * stride
                    one = part[j] * pivot[depth - 1]
                    for i in range(j, rows):
                        target[place[row[i]]] -= one * part[i]
            return

        scale(left, columns, depth, stride, pivot, scaled)
        top = place[row[0]]
        if place[row[rows - 1]] - top == rows - 1:
            multiply(rows, columns, depth, left, stride, scaled, 1.0, block + top * height + top, height)
            return
        for i in range(rows):
            relative[i] = place[row[i]]
        top = 0
        while top < rows:
            strip = min(STRIP, rows - top)
            multiply(strip, columns, depth, left + top, stride, scaled, 0.0, &scratch.product[0], strip)
            for j in range(columns):
                target = block + relative[j] * height
                part = &scratch.product[j * strip]
                for i in range(max(j - top, 0), strip):
                    target[relative[top + i]] += part[i]
            top += strip

    cdef void _factorize_block(
        self, double* block, int height, int width, int stride, int column, double* scaled
    ) noexcept nogil:
        """Factorise a dense trapezoid whose corner is pivot `column`, by halves, so that BLAS does nearly all."""
        cdef Py_ssize_t half, i, j, k
        cdef double pivot, factor
        cdef double* target
        cdef double* part
        if width > NARROW and <Py_ssize_t>height * width * width > 4 * SMALL_UPDATE:
            half = (width // 2 + NARROW - 1) // NARROW * NARROW
            target = block + half * stride + half
            self._factorize_block(block, height, half, stride, column, scaled)
            if self.lanes:
                wide_update(self.lanes, height - half, width - half, half, block + half, stride, &self.pivot[column],
                            NULL, target, stride, scaled)
            else:
                scale(block + half, width - half, half, stride, &self.pivot[column], scaled)
                multiply(height - half, width - half, half, block + half, stride, scaled, 1.0, target, stride)
            self._factorize_block(target, height - half, width - half, stride, column + half, scaled)
            return
        for j in range(width):
            target = block + j * stride
            for k in range(j):
                part = block + k * stride
                factor = part[j] * self.pivot[column + k]
                for i in range(j, height):
                    target[i] -= factor * part[i]
            pivot = target[j]
            if (pivot > self.least[column + j]) if self.least[column + j] >= 0.0 else (pivot < self.least[column + j]):
                factor = 1.0 / pivot
            else:
                pivot = self.substitute[column + j]
                factor = 1.0 / pivot if pivot != 0.0 else 0.0
            self.pivot[column + j] = pivot
            self.inverse[column + j] = factor
            for i in range(j + 1, height):
                target[i] *= factor

    cpdef void solve(self, double[::1] vector) noexcept nogil:
        """Overwrite `vector` with the solution of M x = vector."""
        cdef int k
        if self.symbolic.nodes == 0:
            return
        self._forward(&vector[0])
        for k in range(self.symbolic.nodes):
            vector[k] *= self.inverse[k]
        self._backward(&vector[0])

    cdef void _forward(self, double* vector) noexcept nogil:
        cdef int panel, height, width, below, unit = 1
        cdef Py_ssize_t i, j
        cdef double factor, plus_one = 1.0, zero = 0.0
        cdef double* gathered = &self.gathered[0]
        cdef double* block
        cdef double* own
        cdef int* row
        for panel in range(self.symbolic.panels):
            own = vector + self.symbolic.first[panel]
            width = self.symbolic.first[panel + 1] - self.symbolic.first[panel]
            height = self.symbolic.height[panel]
            block = &self.value[self.value_start[panel]]
            row = &self.symbolic.row[self.symbolic.row_start[panel]]
            if width == 1:
                factor = own[0]
                for i in range(1, height):
                    vector[row[i]] -= factor * block[i]
                continue
            if self.lanes and height * width >= SMALL_WIDE_PANEL:
                for i in range(height):
                    gathered[i] = vector[row[i]]
                wide_forward(self.lanes, block, height, width, gathered)
                for i in range(height):
                    vector[row[i]] = gathered[i]
                continue
            for j in range(width - 1):
                factor = own[j]
                for i in range(j + 1, width):
                    own[i] -= factor * block[j * height + i]
            below = height - width
            if below * width < SMALL_PANEL:
                for i in range(width, height):
                    factor = 0.0
                    for j in range(width):
                        factor += own[j] * block[j * height + i]
                    vector[row[i]] -= factor
            else:
                dgemv("N", &below, &width, &plus_one, block + width, &height, own, &unit, &zero, gathered, &unit)
                for i in range(below):
                    vector[row[width + i]] -= gathered[i]

    cdef void _backward(self, double* vector) noexcept nogil:
        cdef int panel, height, width, below, unit = 1
        cdef Py_ssize_t i, j
        cdef double total, plus_one = 1.0, minus_one = -1.0
        cdef double* gathered = &self.gathered[0]
        cdef double* block
        cdef double* own
        cdef int* row
        for panel in range(self.symbolic.panels - 1, -1, -1):
            own = vector + self.symbolic.first[panel]
            width = self.symbolic.first[panel + 1] - self.symbolic.first[panel]
            height = self.symbolic.height[panel]
            block = &self.value[self.value_start[panel]]
            row = &self.symbolic.row[self.symbolic.row_start[panel]]
            below = height - width
            if self.lanes and width > 1 and height * width >= SMALL_WIDE_PANEL:
                for i in range(height):
                    gathered[i] = vector[row[i]]
                wide_backward(self.lanes, block, height, width, gathered)
                for j in range(width):
                    own[j] = gathered[j]
                continue
            if width == 1 or below * width < SMALL_PANEL:
                for j in range(width):
                    own[j] -= gathered_dot(block + j * height + width, row + width, vector, below)
            else:
                for i in range(below):
                    gathered[i] = vector[row[width + i]]
                dgemv("T", &below, &width, &minus_one, block + width, &height, gathered, &unit, &plus_one, own, &unit)
            for j in range(width - 2, -1, -1):
                total = 0.0
                for i in range(width - 1, j, -1):
                    total += block[j * height + i] * own[i]
                own[j] -= total
