"""The search of one model: presolve, the root, the tree, and a new start whenever many columns have been fixed."""

import math
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Literal

import numpy as np

from halfspace.solver.arrays import Floats
from halfspace.solver.integer.arithmetic import common_divisor
from halfspace.solver.integer.constants import ENDLESS, REFUTED, SOLVED
from halfspace.solver.integer.cuts.separation import Separation
from halfspace.solver.integer.goal import Goal
from halfspace.solver.integer.heuristics.rounding import Rounding
from halfspace.solver.integer.heuristics.schedule import Heuristics
from halfspace.solver.integer.lp.relaxation import Relaxation
from halfspace.solver.integer.model import IntegerModel, to_scipy
from halfspace.solver.integer.node import Node
from halfspace.solver.integer.reduction import Implications, Reduced, reduce, scaled
from halfspace.solver.integer.root import Root
from halfspace.solver.integer.run import Run
from halfspace.solver.integer.symmetry.detection import find_orbits, no_orbits
from halfspace.solver.integer.tree.tree import Tree
from halfspace.solver.solution import PresolveSummary

Ending = Literal["finished", "stopped", "endless", "restart"]

MOST_RESTARTS = 8
# The share of the integer columns that must be fixed for a new start: at the root, and once the tree has begun.
ROOT_RESTART = 0.1
TREE_RESTART = 0.25
SLICE = 10_000_000
# Cuts in the tree get this share of the work, and leave the LP after so many solves in which they were slack.
SEPARATION_SHARE = 0.1
OLDEST_CUT = 30


@dataclass(frozen=True, slots=True)
class Outcome:
    """No point is better than both the incumbent and `bound`."""

    ending: Ending
    bound: float


def search(model: IntegerModel, run: Run) -> Outcome:
    bound, dismissed = -math.inf, math.inf
    last: Search | None = None
    for turn in range(MOST_RESTARTS + 1):
        reduced = _presolve(model, run, first=turn == 0)
        if reduced is None:
            return Outcome("finished", dismissed)
        if run.clock.halted():
            break
        last = Search(reduced, run, last, may_restart=turn < MOST_RESTARTS)
        ending = last.solve()
        dismissed = min(dismissed, last.rounded_up(last.goal.dismissed))
        if ending == "finished":
            return Outcome(ending, dismissed)
        bound = max(bound, last.bound())
        if ending != "restart":
            return Outcome(ending, min(bound, dismissed))
        model = last.restarted()
    return Outcome("stopped", min(bound, dismissed))


def _presolve(model: IntegerModel, run: Run, first: bool) -> Reduced | None:
    began = perf_counter()
    given = model.linear
    reduced: Reduced | None = Reduced(model, np.arange(given.columns, dtype=np.int32))
    if run.options.presolve:
        reduced = reduce(model, run)
    run.timings.presolve += perf_counter() - began
    if reduced is None:
        return None
    linear = reduced.model.linear
    if first:
        nonzeros = max(given.matrix.nonzeros - linear.matrix.nonzeros, 0)
        run.summary = PresolveSummary(given.columns - linear.columns, max(given.rows - linear.rows, 0), nonzeros)
    integers = np.count_nonzero(reduced.model.integer)
    run.log(
        f"{'Presolve' if first else 'A restart'} leaves {linear.rows} constraints, {linear.columns} variables "
        f"({integers} integer), {linear.matrix.nonzeros} nonzeros"
    )
    return Reduced(scaled(reduced.model, 0.0)[0], reduced.origin)


class Search:
    def __init__(self, reduced: Reduced, run: Run, earlier: "Search | None", may_restart: bool) -> None:
        model = self.model = reduced.model
        self.run = run
        self.may_restart = may_restart and run.options.presolve and run.settings.uses("restarts")
        self.is_first = earlier is None
        costs = model.linear.cost[model.linear.cost != 0.0]
        whole = model.integer[model.linear.cost != 0.0].all()
        self.step = (common_divisor(costs, 0, len(costs)) if len(costs) else 1.0) if whole else 0.0
        self.implications = found = Implications(model, run)
        self.domain = found.domain
        self.goal = Goal(self._receive)
        self.relaxation = Relaxation(model.linear, self.domain, run.reporter)
        self.node = Node(self.relaxation, self.goal, run.settings.uses("learning"))
        rounding = Rounding(self.node, run.settings.uses("rounding"))
        self.tree = Tree(self.node, rounding, no_orbits(self.domain), self._visit)
        self.heuristics = Heuristics(model, self.tree, run, self._sub_search)
        self.separation: Separation | None = None
        self._separated = self._tree_began = 0
        if earlier is not None:
            self._inherit(earlier, reduced)
        self._aim()
        guard = run.settings.guard
        if guard and not run.level:
            problem = run.incumbent.problem
            optimum = run.incumbent.factor * (problem.objective @ guard.optimum + problem.objective_constant)
            if optimum + 1e-6 * (1.0 + abs(optimum)) < self.goal.enough:
                self.domain.witness.hold(guard.point_in(model, optimum), optimum)

    def solve(self) -> Ending:
        run = self.run
        if not run.level:
            run.reporter.phase = "branch-and-cut"
        if not self.model.linear.columns:
            self._receive(np.empty(0), True)
            return "finished"
        if not self.implications.explore(0.1 if run.level else 0.5) or not self.node.settle_root():
            return self._finished()
        found = self.implications
        self.separation = Separation(self.relaxation, found.cliques, found.variable_bounds, run.settings)
        root = Root(self.tree, self.separation, self.heuristics, run, self._wants_restart, self._report)
        outcome = root.solve(self.model, self.is_first)
        if outcome == REFUTED:
            return self._finished()
        if outcome == ENDLESS:
            return "endless"
        if run.clock.halted():
            return "stopped"
        if outcome == SOLVED and self._wants_restart(ROOT_RESTART):
            return "restart"
        if run.settings.uses("symmetry") and not run.settings.guard and not run.level:
            self.tree.orbits = find_orbits(self.model, self.domain)
            if self.tree.orbits.generators:
                run.log(f"The symmetries have {self.tree.orbits.generators} generators")
        return self._grow_tree()

    def _grow_tree(self) -> Ending:
        run, tree = self.run, self.tree
        self._tree_began = run.clock.work
        while True:
            before = tree.nodes
            over = tree.run(before + min(run.node_limit - run.nodes, 2000), run.clock.work + SLICE)
            run.nodes += tree.nodes - before
            if over:
                return self._finished()
            self._report()
            if run.clock.halted() or run.nodes >= run.node_limit:
                return "stopped"
            if not tree.depth_first and run.is_short_of_memory():
                tree.depth_first = True
                run.log("Memory is short, so the search goes depth first")
            if self._wants_restart(TREE_RESTART) and not self._is_far_along():
                return "restart"

    def _is_far_along(self) -> bool:
        """Whether the tree is worth more than a smaller model would be."""
        return bool(self.tree.nodes > 1000 and 20 * self.tree.frontier.by_bound.count < self.tree.nodes)

    def _finished(self) -> Ending:
        if self.domain.witness.active and self.goal.dismissed == math.inf:
            self.domain.witness.fail()
        return "finished"

    def bound(self) -> float:
        return self.rounded_up(min(self.tree.lower_bound(), self.goal.dismissed))

    def rounded_up(self, bound: float) -> float:
        if self.step < 1e-4 or not math.isfinite(bound):
            return bound
        constant = self.model.linear.constant
        return max(bound, constant + self.step * math.ceil((bound - constant) / self.step - 1e-3))

    def _report(self) -> None:
        self.run.note_bound(self.bound())

    def _wants_restart(self, share: float) -> bool:
        root, linear = np.asarray(self.domain.root), self.model.linear
        free = self.model.integer & (linear.column_lower < linear.column_upper)
        fixed = np.count_nonzero((root[0::2] + root[1::2] >= 0.0) & free)
        return bool(self.may_restart and fixed > share * np.count_nonzero(free))

    def restarted(self) -> IntegerModel:
        """The model with the root's bounds, and with the cuts that bind as rows."""
        root, linear, integer = np.asarray(self.domain.root), self.model.linear, self.model.integer
        model = self.model.with_bounds(
            np.where(integer, root[0::2], linear.column_lower) + 0.0,
            np.where(integer, -root[1::2], linear.column_upper) + 0.0,
        )
        relaxation = self.relaxation
        rows = relaxation.permanent + np.flatnonzero(np.asarray(relaxation.age)[relaxation.permanent :] == 0)
        if not len(rows):
            return model
        full = relaxation.model
        return model.adding_rows(to_scipy(relaxation.by_rows)[:, rows].T, full.row_lower[rows], full.row_upper[rows])

    def _inherit(self, earlier: "Search", reduced: Reduced) -> None:
        old, new = earlier.tree.branching.pseudocosts, self.tree.branching.pseudocosts
        sides = np.append(np.column_stack((2 * reduced.origin, 2 * reduced.origin + 1)).ravel(), old.sides)
        samples = np.asarray(old.samples)[sides]
        np.asarray(new.samples)[:] = np.minimum(samples, 1.0)
        np.asarray(new.gains)[:] = np.asarray(old.gains)[sides] / np.maximum(samples, 1.0)
        self.heuristics.inherit(earlier.heuristics)

    def _aim(self) -> None:
        self.goal.cutoff, self.goal.enough = self.run.cutoffs(self.model.linear.constant, self.step)
        witness = self.domain.witness
        if witness.objective + 1e-6 * (1.0 + abs(witness.objective)) >= self.goal.enough:
            witness.active = False

    def _receive(self, point: Floats, last_word: bool) -> bool:
        incumbent, linear = self.run.incumbent, self.model.linear
        point = np.where(self.model.integer, np.round(point), point)
        if not last_word and linear.cost @ point + linear.constant >= incumbent.objective:
            return False
        improvements = incumbent.improvements
        if not incumbent.offer(self.model.restore(point), polish=last_word) and last_word:
            self.run.doubted = True
            self.run.unresolved |= not incumbent.was_refuted
        self.run.clock.work += 100_000 + 10 * incumbent.problem.nonzeros
        self._aim()
        return incumbent.improvements > improvements

    def _sub_search(self, model: IntegerModel, work: int, nodes: int) -> bool:
        run = self.run
        inner = Run(
            run.incumbent, run.reporter, run.options, replace(run.settings, guard=None), run.level + 1, work, nodes
        )
        finished = search(model, inner).ending == "finished"
        inner.poll()
        run.clock.work += inner.clock.work
        self._aim()
        return finished

    def _visit(self) -> bool:
        """At a solved node of the tree, it is the turn of the heuristics or of the cuts."""
        clock, separation = self.run.clock, self.separation
        assert separation is not None
        changed = True
        if clock.work >= self.heuristics.due_at():
            self.heuristics.in_tree()
        else:
            before = clock.work
            changed = separation.round(20, OLDEST_CUT, 0.2) > 0 or separation.drop_idle(OLDEST_CUT)
            self._separated += clock.work - before + 100_000
        cuts_at = self._tree_began + int(self._separated / SEPARATION_SHARE)
        self.tree.visit_at = max(min(self.heuristics.due_at(), cuts_at), clock.work + 200_000)
        return changed
