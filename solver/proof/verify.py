"""The check of an answer against the problem as it was stated. It shares no code with the algorithms.

Each error is measured against the size of the terms that were added up to give it, since no arithmetic can do better:
a row's activity against 1 + |a||x|, and a reduced cost against 1 + |c| + |a||y|. Where all costs are below 1, the
largest takes the place of that 1, so that the objective's unit decides nothing. A proof of infeasibility or
unboundedness has no scale of its own, so there the 1 is left out: a small coefficient is not taken for zero.
Every comparison is written so that NaN fails it.
"""

import numpy as np

from halfspace.solver import arrays
from halfspace.solver.arrays import Codes, Floats, Indices
from halfspace.solver.problem import Problem
from halfspace.solver.solution import Verification

BASIC, LOWER, UPPER = arrays.BASIC, arrays.LOWER, arrays.UPPER
INFINITY = float("inf")
# The entries of a proof carry rounding errors of about this share of its largest entry.
PROOF_NOISE = 1e-11
# What a proof shows must stand out from the terms that were added up to show it by this share.
PROOF_MARGIN = 1e-14
# Looser tolerances widen what counts as feasible, which makes a proof harder to give, not easier.
LOOSEST_PROOF = 1e-7


class Verifier:
    """`level` and `multiplier` hold the variables' entries and then the constraints'; so do the bounds."""

    def __init__(self, problem: Problem, feasibility_tolerance: float, optimality_tolerance: float) -> None:
        self.rows = problem.constraints
        self.columns = problem.variables
        self.size = self.rows + self.columns
        self.start: Indices = problem.matrix.indptr
        self.index: Indices = problem.matrix.indices
        self.entry: Floats = problem.matrix.data
        self.cost: Floats = problem.objective
        self.sign = 1.0 if problem.sense == "minimize" else -1.0
        self.lower: Floats = np.concatenate((problem.variable_lower, problem.constraint_lower))
        self.upper: Floats = np.concatenate((problem.variable_upper, problem.constraint_upper))
        self.feasibility_tolerance = feasibility_tolerance
        self.optimality_tolerance = optimality_tolerance
        self.level: Floats = np.empty(self.size)
        self.level_scale: Floats = np.empty(self.size)
        self.multiplier: Floats = np.empty(self.size)
        self.multiplier_scale: Floats = np.empty(self.size)
        self.coefficients: Floats = np.empty(self.size)

    def activities(self, values: Floats) -> Floats:
        self._set_levels(values)
        return np.array(self.level[self.columns :])

    def optimal(self, values: Floats, duals: Floats, reduced_costs: Floats, basis: Codes | None) -> Verification:
        """The multipliers are in the problem's own sense. `basis` has the variables' codes, then the constraints'."""
        primal = self._infeasibility(values)
        if basis is not None:
            primal = _worse(primal, self._basis_error(basis))
        self._set_multipliers(duals)
        _require_length(len(reduced_costs), self.columns)
        dual = 0.0
        gap = 0.0
        unit = min(_largest(self.cost), 1.0) or 1.0
        objective_scale = unit
        for k in range(self.size):
            multiplier = self.multiplier[k]
            scale = unit + self.multiplier_scale[k]
            if k < self.columns:
                scale += abs(self.cost[k])
                dual = _worse(dual, abs(self.cost[k] + multiplier - reduced_costs[k]) / scale)
                multiplier = reduced_costs[k]
                objective_scale += abs(self.cost[k] * values[k])
            distance = abs(self.level[k] - (self.lower[k] if self.sign * multiplier > 0.0 else self.upper[k]))
            if distance == INFINITY:
                dual = _worse(dual, abs(multiplier) / scale)
            elif not abs(multiplier) <= self.optimality_tolerance * scale:
                gap += abs(multiplier) * distance
        gap /= objective_scale
        passed = primal <= self.feasibility_tolerance and _worse(dual, gap) <= self.optimality_tolerance
        return Verification(passed, primal, dual, gap)

    def infeasible(self, farkas: Floats) -> Verification:
        """The multipliers times the bounds that they lean on must sum to more than zero."""
        largest = _largest(farkas)
        if not 0.0 < largest < INFINITY:
            return Verification(False, 0.0, 1.0)
        tolerance = min(self.optimality_tolerance, LOOSEST_PROOF)
        self._set_multipliers(farkas)
        leaning = 0.0
        total = 0.0
        terms = 0.0
        for k in range(self.size):
            multiplier = self.multiplier[k]
            bound = self.lower[k] if multiplier > 0.0 else self.upper[k]
            if abs(bound) < INFINITY:
                total += multiplier * bound
                terms += abs(multiplier * bound)
            elif multiplier != 0.0:
                noise = largest * min(self.coefficients[k] * PROOF_NOISE / tolerance, 1.0)
                leaning = _worse(leaning, abs(multiplier) / (self.multiplier_scale[k] + noise))
        return Verification(leaning <= tolerance and total > PROOF_MARGIN * terms, 0.0, leaning)

    def unbounded(self, values: Floats, ray: Floats) -> Verification:
        """The point must be feasible, and the ray must improve the objective and never meet a bound."""
        primal = self._infeasibility(values)
        largest = _largest(ray)
        if not 0.0 < largest < INFINITY:
            return Verification(False, 1.0)
        tolerance = min(self.feasibility_tolerance, LOOSEST_PROOF)
        self._set_levels(ray)
        leaving = 0.0
        for k in range(self.size):
            step = self.level[k]
            if step != 0.0 and abs(self.upper[k] if step > 0.0 else self.lower[k]) < INFINITY:
                noise = largest * min(self.coefficients[k] * PROOF_NOISE / tolerance, 1.0)
                leaving = _worse(leaving, abs(step) / (self.level_scale[k] + noise))
        gain = 0.0
        terms = 0.0
        for j in range(self.columns):
            gain -= self.sign * self.cost[j] * ray[j]
            terms += abs(self.cost[j]) * (abs(ray[j]) + (largest if abs(ray[j]) > 0.0 else 0.0))
        passed = primal <= self.feasibility_tolerance and leaving <= tolerance and gain > PROOF_MARGIN * terms
        return Verification(passed, _worse(primal, leaving))

    def _infeasibility(self, values: Floats) -> float:
        self._set_levels(values)
        worst = 0.0
        for k in range(self.size):
            violation = _worse(self.lower[k] - self.level[k], self.level[k] - self.upper[k])
            worst = _worse(worst, violation / (1.0 + self.level_scale[k]))
        return worst

    def _basis_error(self, basis: Codes) -> float:
        _require_length(len(basis), self.size)
        basic = 0
        worst = 0.0
        for k in range(self.size):
            if basis[k] == BASIC:
                basic += 1
            else:
                place = self.lower[k] if basis[k] == LOWER else self.upper[k] if basis[k] == UPPER else 0.0
                worst = _worse(worst, abs(self.level[k] - place) / (1.0 + self.level_scale[k]))
        return worst if basic == self.rows else 1.0

    def _set_levels(self, values: Floats) -> None:
        """Set (x, Ax), with the sum of the sizes of each entry's terms and that of their coefficients."""
        _require_length(len(values), self.columns)
        for k in range(self.columns, self.size):
            self.level[k] = self.level_scale[k] = self.coefficients[k] = 0.0
        for j in range(self.columns):
            value = values[j]
            self.level[j] = value
            self.level_scale[j] = abs(value)
            self.coefficients[j] = 1.0
            if value != 0.0:
                for place in range(self.start[j], self.start[j + 1]):
                    k = self.columns + self.index[place]
                    self.level[k] += self.entry[place] * value
                    self.level_scale[k] += abs(self.entry[place] * value)
                    self.coefficients[k] += abs(self.entry[place])

    def _set_multipliers(self, duals: Floats) -> None:
        """The same for (-A'y, y)."""
        _require_length(len(duals), self.rows)
        for i in range(self.rows):
            self.multiplier[self.columns + i] = duals[i]
            self.multiplier_scale[self.columns + i] = abs(duals[i])
            self.coefficients[self.columns + i] = 1.0
        for j in range(self.columns):
            total = 0.0
            scale = 0.0
            coefficients = 0.0
            for place in range(self.start[j], self.start[j + 1]):
                dual = duals[self.index[place]]
                total -= self.entry[place] * dual
                scale += abs(self.entry[place] * dual)
                coefficients += abs(self.entry[place]) * (dual != 0.0)
            self.multiplier[j] = total
            self.multiplier_scale[j] = scale
            self.coefficients[j] = coefficients


def _worse(first: float, second: float) -> float:
    """The greater, or infinity if either is NaN."""
    return first if first >= second else second if second > first else INFINITY


def _largest(vector: Floats) -> float:
    largest = 0.0
    for k in range(len(vector)):
        largest = _worse(largest, abs(vector[k]))
    return largest


def _require_length(length: int, expected: int) -> int:
    if length != expected:
        raise ValueError(f"a vector has {length} entries where {expected} are needed")
    return 0
