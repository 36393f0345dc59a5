"""Choose the order of a sparse Cholesky factorisation: minimum degree, or nested dissection where that pays."""

from collections.abc import Callable

import numpy as np

from solver.arrays import Indices
from solver.linalg.minimum_degree import MinimumDegree
from solver.linalg.symbolic import Symbolic

# Steps of an ordering between two polls.
POLL_EFFORT = 4_000_000
# The least work that a multiply-add of the factorisation can come to, for giving up before the order is complete.
LEAST_COST = 0.04
# METIS's work for each node and each edge, in the unit of `Symbolic.work`.
DISSECTION_NODE_COST = 5000.0
DISSECTION_EDGE_COST = 150.0
# It is tried if it costs no more than this many factorisations: it often saves a third of some thirty.
DISSECTION_PAYBACK = 8.0
# It holds the interpreter's lock and cannot be interrupted, so it gets no graph that would take over a second.
DISSECTION_MOST_COST = 1e9


def analyse(
    start: Indices, neighbour: Indices, movable: int, budget: float, poll: Callable[[], None]
) -> Symbolic | None:
    """Order a symmetric graph without loops, the nodes from `movable` on last. None if the work passes `budget`.

    `poll` is called often, and may raise to stop the work.
    """
    ordering = MinimumDegree(start, neighbour, movable)
    while not ordering.advance(POLL_EFFORT):
        poll()
        if LEAST_COST * ordering.operations > budget:
            return None
    order = ordering.permutation
    del ordering
    best = Symbolic(start, neighbour, order)
    cost = DISSECTION_NODE_COST * movable + DISSECTION_EDGE_COST * len(neighbour)
    if movable > 1 and cost < min(DISSECTION_PAYBACK * min(best.work, budget), DISSECTION_MOST_COST):
        poll()
        dissected = Symbolic(start, neighbour, nested_dissection(start, neighbour, movable))
        if dissected.work < best.work:
            best = dissected
    return best if best.work <= budget else None


def nested_dissection(start: Indices, neighbour: Indices, movable: int) -> Indices:
    import pymetis

    order = np.arange(len(start) - 1, dtype=np.int32)
    if movable < len(order):
        inside = neighbour[: start[movable]] < movable
        neighbour = neighbour[: start[movable]][inside]
        start = np.concatenate(([0], np.cumsum(inside)))[start[: movable + 1]]
    if len(neighbour):
        index = pymetis.zero_copy_dtype()
        order[:movable] = pymetis.nested_dissection(pymetis.CSRAdjacency(start.astype(index), neighbour.astype(index)))[
            0
        ]
    return order
