"""Choose the order of a sparse Cholesky factorisation: minimum degree, or nested dissection where that pays."""

from contextlib import suppress

import numpy as np
import pymetis

from halfspace.solver.arrays import Indices
from halfspace.solver.linalg.minimum_degree import MinimumDegree
from halfspace.solver.linalg.strides import Stride, Strides
from halfspace.solver.linalg.symbolic import Symbolic

# Steps of minimum degree in a stride, and the work of each.
STRIDE = 500_000
DEGREE_STEP_COST = 5.0
# The work of a multiply-add in a dense block: the least that one can come to, and the part that dissection saves.
DENSE_COST = 0.04
# METIS's work for each node and each edge, in the unit of `Symbolic.work`.
DISSECTION_NODE_COST = 3000.0
DISSECTION_EDGE_COST = 120.0
# It is tried if it costs no more than this many factorisations' dense work: on average it saves a sixth of thirty.
DISSECTION_PAYBACK = 5.0
# It holds the interpreter's lock and cannot be interrupted, so it gets no graph that would take over a second.
DISSECTION_MOST_COST = 7e8
# It seldom beats minimum degree by more than this factor, or at all where the mean degree leaves no small separator.
DISSECTION_BEST_GAIN = 1.8
DISSECTION_MOST_DEGREE = 100
# Nodes with over this many tenths of the mean degree go last. Left in, linking rows hide the separators.
HUB_DEGREE = 80


def analyse(start: Indices, neighbour: Indices, movable: int, budget: float) -> Strides[Symbolic | None]:
    """Order a symmetric graph without loops, the nodes from `movable` on last. None if the work passes `budget`.

    An order that took a dissection is too dear to find again, and is returned even then.
    """
    ordering = MinimumDegree(start, neighbour, movable)
    while not ordering.advance(STRIDE):
        yield Stride(DEGREE_STEP_COST * ordering.effort, DENSE_COST * ordering.operations)
        if DENSE_COST * ordering.operations > budget:
            return None
    order, effort = ordering.permutation, ordering.effort
    del ordering
    best = Symbolic(start, neighbour, order)
    yield Stride(DEGREE_STEP_COST * (effort + len(neighbour)), best.work / DISSECTION_BEST_GAIN)
    if best.work < DISSECTION_BEST_GAIN * budget and _worth_dissecting(movable, len(neighbour), best.operations):
        # Short of memory, METIS raises either of these. The order in hand will do.
        with suppress(MemoryError, RuntimeError):
            dissected = Symbolic(start, neighbour, nested_dissection(start, neighbour, movable))
            yield Stride(DISSECTION_NODE_COST * movable + DISSECTION_EDGE_COST * len(neighbour))
            return dissected if dissected.work < best.work else best
    return best if best.work <= budget else None


def _worth_dissecting(nodes: int, edges: int, operations: float) -> bool:
    cost = DISSECTION_NODE_COST * nodes + DISSECTION_EDGE_COST * edges
    affordable = min(DISSECTION_PAYBACK * DENSE_COST * operations, DISSECTION_MOST_COST)
    return cost < affordable and 0 < edges < DISSECTION_MOST_DEGREE * nodes


def nested_dissection(start: Indices, neighbour: Indices, movable: int) -> Indices:
    order = np.arange(len(start) - 1, dtype=np.int32)
    if movable < len(order):
        inside = neighbour[: start[movable]] < movable
        neighbour = neighbour[: start[movable]][inside]
        start = np.concatenate(([0], np.cumsum(inside)))[start[: movable + 1]]
    if len(neighbour):
        index = pymetis.zero_copy_dtype()
        graph = pymetis.CSRAdjacency(start.astype(index), neighbour.astype(index))
        dissected = np.asarray(pymetis.nested_dissection(graph, options=pymetis.Options(pfactor=HUB_DEGREE))[0])
        # METIS may give up without a word, as when it is sent a signal.
        if np.array_equal(np.sort(dissected), order[:movable]):
            order[:movable] = dissected
    return order
