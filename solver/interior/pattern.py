"""The graph of the reduced system: a node for each row, then one for each kept column.

Two rows are joined if they share an eliminated column, and a kept column is joined to its rows.
"""

from collections.abc import Callable

import cython
import numpy as np

from halfspace.solver.arrays import Indices
from halfspace.solver.linalg.matrix import SparseMatrix

POLL_EFFORT = 2_000_000


class Pattern:
    def __init__(self, matrix: SparseMatrix, by_row: SparseMatrix, kept: Indices) -> None:
        self.matrix = matrix
        self.by_row = by_row
        self.kept = kept
        self.nodes = matrix.rows + len(kept)
        self.node_of = np.full(matrix.columns, -1, np.int32)
        for k in range(len(self.kept)):
            self.node_of[self.kept[k]] = matrix.rows + k
        self.seen = np.full(matrix.rows, -1, np.int32)

    def build(self, most_edges: float, poll: Callable[[], None]) -> tuple[Indices, Indices] | None:
        """Return the starts and the neighbours, or None as soon as there are more than `most_edges` of those."""
        starts = np.zeros(self.nodes + 1, np.int32)
        neighbours = np.empty(4 * self.matrix.nonzeros + 2 * self.nodes, np.int32)
        self.start = starts
        node = 0
        while True:
            self.neighbour = neighbours
            with cython.nogil:
                node = self._advance(node)
            used = self.start[node]
            if used > most_edges:
                return None
            if node == self.nodes:
                return starts, neighbours[:used]
            poll()
            if used > len(self.neighbour) - self.nodes:
                larger = np.empty(int(min(2.0 * len(neighbours), most_edges + 2.0 * self.nodes)), np.int32)
                larger[:used] = neighbours[:used]
                neighbours = larger

    def _advance(self, node: int) -> int:
        effort = 0
        used = self.start[node]
        while node < self.nodes and effort < POLL_EFFORT and used <= len(self.neighbour) - self.nodes:
            if node < self.matrix.rows:
                self.seen[node] = node
                for place in range(self.by_row.start[node], self.by_row.start[node + 1]):
                    column = self.by_row.index[place]
                    if self.node_of[column] >= 0:
                        self.neighbour[used] = self.node_of[column]
                        used += 1
                        continue
                    effort += self.matrix.start[column + 1] - self.matrix.start[column]
                    for entry in range(self.matrix.start[column], self.matrix.start[column + 1]):
                        row = self.matrix.index[entry]
                        if self.seen[row] != node:
                            self.seen[row] = node
                            self.neighbour[used] = row
                            used += 1
            else:
                column = self.kept[node - self.matrix.rows]
                for entry in range(self.matrix.start[column], self.matrix.start[column + 1]):
                    self.neighbour[used] = self.matrix.index[entry]
                    used += 1
            node += 1
            self.start[node] = used
        return node
