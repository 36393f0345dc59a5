"""The graph of the reduced system: a node for each row, then one for each kept column.

Two rows are joined if they share an eliminated column, and a kept column is joined to its rows.
"""

import cython
import numpy as np

from halfspace.solver.arrays import Indices
from halfspace.solver.linalg.matrix import SparseMatrix

STRIDE = 2_000_000


class Pattern:
    """The caller gives up once `edges` passes `most_edges`."""

    def __init__(self, matrix: SparseMatrix, by_row: SparseMatrix, kept: Indices, most_edges: float) -> None:
        self.matrix = matrix
        self.by_row = by_row
        self.kept = kept
        self.nodes = matrix.rows + len(kept)
        self.node_of = np.full(matrix.columns, -1, np.int32)
        for k in range(len(self.kept)):
            self.node_of[self.kept[k]] = matrix.rows + k
        self.seen = np.full(matrix.rows, -1, np.int32)
        self.start = np.zeros(self.nodes + 1, np.int32)
        self.neighbour = np.empty(4 * matrix.nonzeros + 2 * self.nodes, np.int32)
        self.most_edges = most_edges
        self.node = self.edges = self.effort = 0

    def advance(self) -> bool:
        """Go on for about `STRIDE` entries. Return whether the graph is complete. `edges` counts those so far."""
        if self.edges > len(self.neighbour) - self.nodes:
            larger = np.empty(int(min(2.0 * len(self.neighbour), self.most_edges + 2.0 * self.nodes)), np.int32)
            larger[: self.edges] = np.asarray(self.neighbour)[: self.edges]
            self.neighbour = larger
        with cython.nogil:
            self.node = self._advance(self.node)
        self.edges = self.start[self.node]
        return self.node == self.nodes

    def graph(self) -> tuple[Indices, Indices]:
        """The starts and the neighbours."""
        return np.asarray(self.start), np.asarray(self.neighbour)[: self.edges]

    def _advance(self, node: int) -> int:
        effort = 0
        used = self.start[node]
        while node < self.nodes and effort < STRIDE and used <= len(self.neighbour) - self.nodes:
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
        self.effort = effort + used - self.edges
        return node
