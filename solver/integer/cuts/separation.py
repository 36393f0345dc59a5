"""A round of cuts: run the separators, and exchange the relaxation's idle cuts for the best in the pool."""

import numpy as np

from halfspace.solver.integer.cuts.aggregation import Aggregation
from halfspace.solver.integer.cuts.clique import Clique
from halfspace.solver.integer.cuts.gomory import Gomory
from halfspace.solver.integer.cuts.implied_bound import ImpliedBound
from halfspace.solver.integer.cuts.knapsack import Knapsack
from halfspace.solver.integer.cuts.pool import Pool
from halfspace.solver.integer.cuts.separator import Separator
from halfspace.solver.integer.cuts.zero_half import ZeroHalf
from halfspace.solver.integer.lp.relaxation import Relaxation
from halfspace.solver.integer.propagation.cliques import Cliques
from halfspace.solver.integer.propagation.variable_bounds import VariableBounds
from halfspace.solver.integer.settings import Settings

# A separator's work in one round: so much, and so much for each nonzero of the model.
BASE_WORK = 2_000_000
WORK_PER_ENTRY = 100


class Separation:
    def __init__(self, relaxation: Relaxation, cliques: Cliques, bounds: VariableBounds, settings: Settings) -> None:
        self.relaxation = relaxation
        self.pool = Pool(relaxation)
        knapsack = self.knapsack = Knapsack(self.pool, bounds)
        self.nonzeros = relaxation.by_rows.nonzeros
        self.separators: list[Separator] = []
        rules = [settings.uses(name) for name in ("mir", "cover", "flow_cover")]
        if settings.uses("implied_bound"):
            self.separators.append(ImpliedBound(knapsack))
        if settings.uses("clique") and cliques.count:
            self.separators.append(Clique(knapsack, cliques))
        if any(rules):
            self.separators.append(Aggregation(knapsack, *rules))
        if settings.uses("zero_half"):
            self.separators.append(ZeroHalf(knapsack))
        if settings.uses("gomory"):
            self.separators.append(Gomory(knapsack))

    def round(self, most: int, oldest: int, effort: float) -> int:
        """The relaxation must be solved, and is not afterwards if any cut is added. Return how many are."""
        clock = self.relaxation.clock
        if effort:
            self.relaxation.refresh()
            self.knapsack.prepare()
            for separator in self.separators:
                separator.separate(clock.work + int(effort * (BASE_WORK + WORK_PER_ENTRY * self.nonzeros)))
        added = self.pool.choose(most, 2000 + self.nonzeros // 2)
        if added:
            self.exchange(oldest)
        return added

    def drop_idle(self, oldest: int) -> bool:
        """Return whether the rows changed."""
        if not (np.asarray(self.relaxation.age) > oldest).any():
            return False
        self.pool.chosen = 0
        self.exchange(oldest)
        return True

    def exchange(self, oldest: int) -> None:
        relaxation = self.relaxation
        state = relaxation.state
        keep = (np.asarray(relaxation.age) <= oldest) | (np.asarray(state.position)[state.columns :] < 0)
        added = self.pool.chosen_rows()
        for row in np.flatnonzero(~keep).tolist():
            self.pool.take_back(relaxation.by_rows, row, state.true_upper[state.columns + row])
        relaxation.change_rows(keep, *added)
