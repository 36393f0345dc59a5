"""Products with the matrix of the Newton equations, which a team of threads can share.

A large matrix is always taken in two halves, so no digit depends on the number of threads.
"""

from halfspace.solver.arrays import Floats
from halfspace.solver.linalg.matrix import SparseMatrix
from halfspace.solver.linalg.storage import Storage
from halfspace.solver.linalg.team import Job, Team

# The fewest nonzeros that repay sharing, and how many of them a column itself counts as.
SHARED_NONZEROS = 50_000
COLUMN_COST = 3
PLAIN, WEIGHTED, TRANSPOSED, SHIFTED = range(4)


class Products(Job):
    """W is the diagonal matrix of `weight`, and h is `shift`. Both may change between calls."""

    def __init__(self, matrix: SparseMatrix, weight: Floats, shift: Floats, team: Team) -> None:
        self.matrix = matrix
        self.weight = weight
        self.shift = shift
        self.team = team
        self.parts = 2 if matrix.nonzeros >= SHARED_NONZEROS else 1
        self.second_sum = Storage.zero_floats(matrix.rows if self.parts == 2 else 0)
        self.middle = matrix.columns
        half = (matrix.nonzeros + COLUMN_COST * float(matrix.columns)) / self.parts
        while matrix.start[self.middle] + COLUMN_COST * float(self.middle) > half:
            self.middle -= 1

    def add(self, x: Floats, target: Floats, weighted: bool) -> None:
        """Add A x to `target`, or A W x."""
        self._share(WEIGHTED if weighted else PLAIN, x, target)
        for row in range(len(self.second_sum)):
            target[row] += self.second_sum[row]
            self.second_sum[row] = 0.0

    def set_transposed(self, y: Floats, target: Floats, shifted: bool) -> None:
        """Set `target` to W A'y, or W (A'y - h)."""
        self._share(SHIFTED if shifted else TRANSPOSED, y, target)

    def column_times(self, column: int, y: Floats) -> float:
        total = 0.0
        for entry in range(self.matrix.start[column], self.matrix.start[column + 1]):
            total += self.matrix.value[entry] * y[self.matrix.index[entry]]
        return total

    def do(self, task: int, member: int) -> None:
        first, last = self.middle if task else 0, self.matrix.columns if task else self.middle
        if self.kind >= TRANSPOSED:
            for column in range(first, last):
                shift = self.shift[column] if self.kind == SHIFTED else 0.0
                self.target[column] = self.weight[column] * (self.column_times(column, self.operand) - shift)
        elif task:
            self._add_columns(self.matrix, first, last, self.second_sum)
        else:
            self._add_columns(self.matrix, first, last, self.target)

    def _share(self, kind: int, operand: Floats, target: Floats) -> None:
        self.kind = kind
        self.operand = operand
        self.target = target
        if self.parts == 1:
            self.do(0, 0)
        else:
            self.team.run(self, self.parts)

    def _add_columns(self, matrix: SparseMatrix, first: int, last: int, target: Floats) -> None:
        for column in range(first, last):
            factor = self.operand[column] * (self.weight[column] if self.kind == WEIGHTED else 1.0)
            for entry in range(matrix.start[column], matrix.start[column + 1]):
                target[matrix.index[entry]] += factor * matrix.value[entry]
