"""Write the reduced system of system.py, regularised, into the panels of its factor.

Short columns are taken one by one, with the place of each product of two entries looked up in a plan, so the matrix
is read straight through. A plan for a long column would outgrow the matrix, so those are reached row by row instead.

`start`, `index` and `value` are the matrix with its rows numbered as the factor's, and each column ascending.
"""

from collections.abc import Callable

import cython
import numpy as np
from numpy.typing import NDArray

from halfspace.solver.arrays import Floats, Indices
from halfspace.solver.linalg.cholesky import Cholesky
from halfspace.solver.linalg.matrix import SparseMatrix

# A pivot this small beside its diagonal entry is rounding error.
PIVOT_NOISE = 1e-17
# The share of its diagonal entry that is added to a row's pivot: enough to outweigh rounding error.
REGULARISATION = 1e-15
# The same for the part that kept columns would bring. A row may have no other, and the factor grows by the inverse.
KEPT_REGULARISATION = 1e-15
# Without the dense columns, a row may depend on others, and its pivot falls to this share of its diagonal entry.
# It gets this share of the entry with them instead (Andersen 1996): a change of low rank, which refinement undoes.
COLLAPSED_PIVOT = 1e-14
SUBSTITUTE_PIVOT = 1e-10
# The longest column with a plan, which then takes about twice the memory of its entries.
PLANNED_LENGTH = 12
# Places in the plan have 32 bits.
MOST_PLANNED_ENTRIES = 2e9
POLL_EFFORT = 4e6


class Assembly:
    """`kept_place[column]` is a kept column's pivot, or -1. `boost` multiplies the regularisation.

    `bordered` says that the kept columns are the dense ones, pivoted on last.
    """

    def __init__(self, matrix: SparseMatrix, kept: Indices, factor: Cholesky, bordered: bool) -> None:
        self.rows = matrix.rows
        self.columns = matrix.columns
        self.kept = kept
        self.factor = factor
        self.symbolic = factor.symbolic
        self.start = matrix.start
        self.index = np.empty(matrix.nonzeros, np.int32)
        self.value = np.empty(matrix.nonzeros)
        self.kept_place = np.full(matrix.columns, -1, np.int32)
        self.row_start = np.zeros(self.symbolic.nodes + 1, np.int32)
        self.diagonal = np.empty(self.symbolic.nodes, np.int64)
        self.border = np.zeros(self.symbolic.nodes)
        self.boost = 1.0
        self.bordered = bordered
        self.longest = PLANNED_LENGTH if self.symbolic.entries < MOST_PLANNED_ENTRIES else 0
        self._index(matrix.transposed())

    def _index(self, by_row: SparseMatrix) -> None:
        for k in range(len(self.kept)):
            self.kept_place[self.kept[k]] = self.symbolic.position[self.rows + k]
        filled = np.empty(self.columns, np.int32)
        planned_at = np.empty(self.columns, np.int64)
        products = 0
        unplanned = 0
        for column in range(self.columns):
            filled[column] = self.start[column]
            planned_at[column] = products
            length = self.start[column + 1] - self.start[column]
            if self._is_planned(column):
                products += length * (length + 1) // 2
            else:
                unplanned += length
        self.plan = np.empty(products, np.int32)
        self.row_column, self.row_entry = np.empty((2, unplanned), np.int32)
        with cython.nogil:
            for position in range(self.symbolic.nodes):
                row = self.symbolic.order[position]
                if row < self.rows:
                    for entry in range(by_row.start[row], by_row.start[row + 1]):
                        column = by_row.index[entry]
                        self.index[filled[column]] = position
                        self.value[filled[column]] = by_row.value[entry]
                        filled[column] += 1
            for column in range(self.columns):
                filled[column] = self.start[column]
            for panel in range(self.symbolic.panels):
                self._plan_panel(panel, by_row, filled, planned_at)

    def _is_planned(self, column: int) -> bool:
        length: int = self.start[column + 1] - self.start[column]
        place: int = self.kept_place[column]
        return length <= self.longest and place < 0

    def _plan_panel(self, panel: int, by_row: SparseMatrix, reached: Indices, planned_at: NDArray[np.int64]) -> None:
        offset = self.factor.open_panel(panel)
        for position in range(self.symbolic.first[panel], self.symbolic.first[panel + 1]):
            row = self.symbolic.order[position]
            used = self.row_start[position]
            self.diagonal[position] = offset + self.factor.place[position]
            if row < self.rows:
                for place in range(by_row.start[row], by_row.start[row + 1]):
                    column = by_row.index[place]
                    if self._is_planned(column):
                        for entry in range(reached[column], self.start[column + 1]):
                            self.plan[planned_at[column]] = offset + self.factor.place[self.index[entry]]
                            planned_at[column] += 1
                    else:
                        self.row_column[used] = column
                        self.row_entry[used] = reached[column]
                        used += 1
                    reached[column] += 1
            self.row_start[position + 1] = used
            offset += self.symbolic.height[panel]

    def fill(self, theta: Floats, poll: Callable[[], None]) -> None:
        panel = 0
        while panel < self.symbolic.panels:
            if panel > 0:
                poll()
            with cython.nogil:
                effort = 0.0
                while panel < self.symbolic.panels and effort < POLL_EFFORT:
                    effort += self._fill_panel(panel, theta)
                    panel += 1
        with cython.nogil:
            self._add_planned(theta)
            for position in range(self.symbolic.nodes):
                diagonal = self.factor.value[self.diagonal[position]] * (1.0 + self.boost * REGULARISATION)
                added = self.boost * KEPT_REGULARISATION * self.border[position]
                self.factor.value[self.diagonal[position]] = diagonal + added
                self.factor.least[position] = PIVOT_NOISE * (diagonal + added)
                if self.bordered and added > 0.0:
                    self.factor.least[position] = COLLAPSED_PIVOT * diagonal + 1.001 * added
                    self.factor.substitute[position] = SUBSTITUTE_PIVOT * (diagonal + self.border[position])

    def _fill_panel(self, panel: int, theta: Floats) -> float:
        """Clear the panel and add all but the planned columns. Return the effort."""
        offset = self.factor.open_panel(panel)
        height = self.symbolic.height[panel]
        effort = 0
        for position in range(self.symbolic.first[panel], self.symbolic.first[panel + 1]):
            node = self.symbolic.order[position]
            border = 0.0
            for place in range(self.row_start[position], self.row_start[position + 1]):
                column = self.row_column[place]
                own = self.row_entry[place]
                factor = theta[column] * self.value[own]
                if self.kept_place[column] >= 0:
                    border += factor * self.value[own]
                    if self.kept_place[column] > position:
                        self.factor.value[offset + self.factor.place[self.kept_place[column]]] = self.value[own]
                    continue
                end = self.start[column + 1]
                effort += end - own
                for entry in range(own, end):
                    self.factor.value[offset + self.factor.place[self.index[entry]]] += factor * self.value[entry]
            self.border[position] = border
            if node >= self.rows:
                column = self.kept[node - self.rows]
                for entry in range(self.start[column], self.start[column + 1]):
                    if self.index[entry] > position:
                        self.factor.value[offset + self.factor.place[self.index[entry]]] = self.value[entry]
                self.factor.value[self.diagonal[position]] = -1.0 / theta[column]
            offset += height
            effort += height
        return effort

    def _add_planned(self, theta: Floats) -> None:
        place = 0
        for column in range(self.columns):
            if self._is_planned(column):
                end = self.start[column + 1]
                for own in range(self.start[column], end):
                    factor = theta[column] * self.value[own]
                    for entry in range(own, end):
                        self.factor.value[self.plan[place]] += factor * self.value[entry]
                        place += 1
