"""One step of Mehrotra's predictor-corrector method (1992), with Gondzio's centrality correctors (1996).

Every direction solves the same equations with another `target` t for the change in the complementary products:

    z dx + x dz = t_x     w ds + s dw = t_s     dx + ds = r_u     A dx = r_p     A'dy + dz - dw = r_d

which reduce to the Newton system with 1 / T = z / x + w / s and h = r_d - t_x / x + (t_s - w r_u) / s.
"""

from collections.abc import Callable

import cython

from halfspace.solver.arrays import Floats
from halfspace.solver.interior.point import Residuals, Vectors
from halfspace.solver.interior.standard_form import StandardForm
from halfspace.solver.interior.system import NewtonSystem
from halfspace.solver.linalg.storage import Storage

if not cython.compiled:
    from math import log2, sqrt

# A free column has no barrier. It gets the curvature of one whose bound is this many times its size away.
FREE_DISTANCE = 10.0
# Curvature added to every column, as a proximal term: it keeps T finite on an unbounded optimal face.
# It is relative to the first point's ratio of dual to primal values, and so to the model's units.
PROXIMAL = 1e-14
# The goal is at most this share of mu: the correctors keep the point central enough, and a low goal saves iterations.
MOST_CENTRING = 0.08
# After a step this short, centring matters more.
STUCK_STEP = 0.03
STUCK_CENTRING = 0.5
# A corrector aims at steps so many times and so much longer, and moves the products there into a range around the goal.
STRETCH = 1.5
AMBITION = 0.2
LOW_PRODUCT = 0.1
HIGH_PRODUCT = 10.0
# Another corrector follows only if the last one lengthened the two steps by this much together.
WORTHWHILE_GAIN = 0.04
LONG_ENOUGH = 0.9
# The blocking pair keeps this share of the mean product, and the step goes between these shares of the way.
BLOCKING_SHARE = 0.1
SHORTEST_SHARE = 0.9
LONGEST_SHARE = 0.999999
# A direction may miss its equations by this share of the residual that it is to remove.
INEXACTNESS = 0.01
# For the first point, no upper bound is further than this many times the typical bound or right side.
REACH = 300.0


class Stepper:
    """`stiffness` multiplies the artificial curvature, and `restraint` is the least that any column has."""

    def __init__(self, form: StandardForm, system: NewtonSystem, correctors: int) -> None:
        self.form = form
        self.system = system
        self.correctors = correctors
        self.boxed = form.boxed
        self.pairs = form.boxed + form.bounded
        self.point = Vectors(form)
        self.direction = Vectors(form)
        self.trial = Vectors(form)
        self.residuals = Residuals(form)
        self.inverse = Storage.zero_floats(self.pairs)
        self.dual_inverse = Storage.zero_floats(self.pairs)
        self.target = Storage.zero_floats(self.pairs)
        self.trial_target = Storage.zero_floats(self.pairs)

    def start(self, poll: Callable[[], None], dual_room: float) -> None:
        """Mehrotra's point: the least-squares solutions of the equations, shifted to be positive and balanced.

        `dual_room` multiplies the shift of the multipliers.
        """
        form, system, point, other = self.form, self.system, self.point, self.trial
        self.primal_step = self.dual_step = self.stiffness = 1.0
        self.miss = self.proximal = self.restraint = 0.0
        reach = REACH * _typical(form.right, form.upper)
        nothing = Storage.zero_floats(form.rows)
        for j in range(form.columns):
            system.theta[j] = 0.5 if j < self.boxed else 1.0
            system.h[j] = -min(form.upper[j], reach) if j < self.boxed else 0.0
        system.factorize(poll)
        with cython.nogil:
            system.solve(form.right, point.x, other.y)
            for j in range(form.columns):
                system.h[j] = form.cost[j]
            system.solve(nothing, other.x, point.y)
            for j in range(form.bounded):
                point.z[j] = -other.x[j]
            for j in range(self.boxed):
                point.primal[j] = min(form.upper[j], max(reach, 2.0 * point.x[j])) - point.x[j]
                point.dual[j] = other.x[j]
            self._shift_inside(point, dual_room)
            for j in range(self.boxed):
                if form.upper[j] - point.x[j] > point.primal[j]:
                    point.dual[j] *= point.primal[j] / (form.upper[j] - point.x[j])
                    point.primal[j] = form.upper[j] - point.x[j]
        self.residuals.measure(point)

    def _shift_inside(self, point: Vectors, dual_room: float) -> None:
        primal_shift = 0.0
        dual_shift = 0.0
        largest_cost = 0.0
        for j in range(self.form.columns):
            largest_cost = max(largest_cost, abs(self.form.cost[j]))
        for k in range(self.pairs):
            primal_shift = max(primal_shift, -1.5 * point.primal[k])
            dual_shift = max(dual_shift, -1.5 * point.dual[k])
        # Without these floors a right side of zero, or a cost in the span of the rows, would start on the boundary.
        primal_shift = max(primal_shift, 1.0)
        dual_shift = max(dual_shift, 1e-3 * largest_cost if largest_cost > 0.0 else 1.0)
        products = 0.0
        primal_sum = 0.0
        dual_sum = 0.0
        for k in range(self.pairs):
            products += (point.primal[k] + primal_shift) * (point.dual[k] + dual_shift)
            primal_sum += point.primal[k] + primal_shift
            dual_sum += point.dual[k] + dual_shift
        self.proximal = PROXIMAL * (dual_sum / primal_sum if self.pairs else 1.0)
        for k in range(self.pairs):
            point.primal[k] += primal_shift + 0.5 * products / dual_sum
            point.dual[k] += dual_room * (dual_shift + 0.5 * products / primal_sum)

    def find_direction(self, tolerance: float, poll: Callable[[], None]) -> None:
        """Afterwards `miss` is the direction's residual, as a multiple of what would do no harm."""
        residuals = self.residuals
        with cython.nogil:
            self._linearise(self.point)
        self.system.factorize(poll)
        with cython.nogil:
            self._solve(self.target, self.direction)
            goal = self._aim(self.point, self.direction)
            self._solve(self.target, self.direction)
        for _ in range(self.correctors):
            primal_step = min(self.direction.primal_step, 1.0)
            dual_step = min(self.direction.dual_step, 1.0)
            if min(primal_step, dual_step) >= LONG_ENOUGH:
                break
            poll()
            with cython.nogil:
                self._recentre(self.point, self.direction, goal)
                self._solve(self.trial_target, self.trial)
            gain = min(self.trial.primal_step, 1.0) + min(self.trial.dual_step, 1.0) - primal_step - dual_step
            if gain > 0.0:
                self.direction, self.trial = self.trial, self.direction
                self.target, self.trial_target = self.trial_target, self.target
            if not gain > WORTHWHILE_GAIN:
                break
        self._set_right_side(self.point, self.target)
        primal_target = INEXACTNESS * _harmless(residuals.primal_norm, residuals.primal_error, tolerance)
        dual_target = INEXACTNESS * _harmless(residuals.dual_norm, residuals.dual_error, tolerance)
        self.miss = self.system.refine(residuals.row, self.direction.x, self.direction.y, primal_target, dual_target)
        if self.system.improved:
            self._complete(self.point, self.target, self.direction)

    def _linearise(self, point: Vectors) -> None:
        boxed = self.boxed
        proximal = max(self.stiffness * self.proximal, self.restraint)
        for k in range(self.pairs):
            product = point.primal[k] * point.dual[k]
            inverse = 1.0 / product
            self.inverse[k] = point.dual[k] * inverse
            self.dual_inverse[k] = point.primal[k] * inverse
            self.target[k] = -product
        for j in range(boxed):
            curvature = point.z[j] * self.inverse[boxed + j] + point.dual[j] * self.inverse[j]
            self.system.theta[j] = 1.0 / (curvature + proximal)
        for j in range(boxed, self.form.bounded):
            self.system.theta[j] = 1.0 / (point.z[j] * self.inverse[boxed + j] + proximal)
        if self.form.bounded == self.form.columns:
            return
        roots = 1e-3
        for j in range(self.form.columns):
            roots += sqrt(abs(point.x[j]))
        typical = (roots / self.form.columns) ** 2
        for j in range(self.form.bounded, self.form.columns):
            distance = FREE_DISTANCE * (typical + abs(point.x[j]))
            curvature = max(self.stiffness, 1.0) * self.residuals.mu / (distance * distance)
            self.system.theta[j] = 1.0 / (curvature + proximal)

    def _solve(self, target: Floats, direction: Vectors) -> None:
        self._set_right_side(self.point, target)
        self.system.solve(self.residuals.row, direction.x, direction.y)
        self._complete(self.point, target, direction)

    def _set_right_side(self, point: Vectors, target: Floats) -> None:
        boxed = self.boxed
        for j in range(self.form.bounded):
            self.system.h[j] = self.residuals.column[j] - target[boxed + j] * self.inverse[boxed + j]
        for j in range(boxed):
            self.system.h[j] += (target[j] - point.dual[j] * self.residuals.upper[j]) * self.inverse[j]
        for j in range(self.form.bounded, self.form.columns):
            self.system.h[j] = self.residuals.column[j]

    def _complete(self, point: Vectors, target: Floats, direction: Vectors) -> None:
        """From dx find ds, dz and dw, and the longest steps."""
        for j in range(self.boxed):
            direction.primal[j] = self.residuals.upper[j] - direction.x[j]
        primal_fall = 1e-30
        dual_fall = 1e-30
        for k in range(self.pairs):
            change = (target[k] - point.dual[k] * direction.primal[k]) * self.inverse[k]
            direction.dual[k] = change
            primal_fall = max(primal_fall, -direction.primal[k] * self.inverse[k])
            dual_fall = max(dual_fall, -change * self.dual_inverse[k])
        direction.primal_step = 1.0 / primal_fall
        direction.dual_step = 1.0 / dual_fall

    def _mean_product(self, point: Vectors, direction: Vectors) -> float:
        """After the longest steps of at most one."""
        primal_step = min(direction.primal_step, 1.0)
        dual_step = min(direction.dual_step, 1.0)
        total = 0.0
        for k in range(self.pairs):
            primal = point.primal[k] + primal_step * direction.primal[k]
            total += primal * (point.dual[k] + dual_step * direction.dual[k])
        return max(total, 0.0) / max(self.pairs, 1)

    def _aim(self, point: Vectors, predictor: Vectors) -> float:
        """Set the corrector's target, and return the product that it aims at."""
        if self.pairs == 0:
            return 0.0
        ratio = self._mean_product(point, predictor) / self.residuals.mu
        stuck = min(self.primal_step, self.dual_step) < STUCK_STEP
        goal = min(ratio * ratio * ratio, STUCK_CENTRING if stuck else MOST_CENTRING) * self.residuals.mu
        for k in range(self.pairs):
            self.target[k] += goal - predictor.primal[k] * predictor.dual[k]
        return goal

    def _recentre(self, point: Vectors, direction: Vectors, goal: float) -> None:
        primal_step = min(STRETCH * direction.primal_step + AMBITION, 1.0)
        dual_step = min(STRETCH * direction.dual_step + AMBITION, 1.0)
        low = LOW_PRODUCT * goal
        high = HIGH_PRODUCT * goal
        for k in range(self.pairs):
            primal = point.primal[k] + primal_step * direction.primal[k]
            product = primal * (point.dual[k] + dual_step * direction.dual[k])
            self.trial_target[k] = self.target[k] + max(min(max(product, low), high) - product, -high)

    def move(self) -> None:
        with cython.nogil:
            self._choose_steps(self.point, self.direction)
            for k in range(len(self.point.primal)):
                self.point.primal[k] += self.primal_step * self.direction.primal[k]
                self.point.dual[k] += self.dual_step * self.direction.dual[k]
            for row in range(self.form.rows):
                self.point.y[row] += self.dual_step * self.direction.y[row]
        self.residuals.measure(self.point)

    def _choose_steps(self, point: Vectors, direction: Vectors) -> None:
        """Mehrotra's rule: stop where the blocking pair's product is still a fair share of the mean."""
        floor = BLOCKING_SHARE * self._mean_product(point, direction)
        primal_step = min(direction.primal_step, 1.0)
        dual_step = min(direction.dual_step, 1.0)
        primal_share = LONGEST_SHARE
        dual_share = LONGEST_SHARE
        for k in range(self.pairs):
            if -direction.primal[k] * self.inverse[k] * direction.primal_step > LONGEST_SHARE:
                product = point.primal[k] * (point.dual[k] + dual_step * direction.dual[k])
                primal_share = min(primal_share, 1.0 - floor / max(product, 1e-300))
            if -direction.dual[k] * self.dual_inverse[k] * direction.dual_step > LONGEST_SHARE:
                product = point.dual[k] * (point.primal[k] + primal_step * direction.primal[k])
                dual_share = min(dual_share, 1.0 - floor / max(product, 1e-300))
        self.primal_step = min(max(primal_share, SHORTEST_SHARE) * direction.primal_step, 1.0)
        self.dual_step = min(max(dual_share, SHORTEST_SHARE) * direction.dual_step, 1.0)


def _typical(right: Floats, upper: Floats) -> float:
    """The geometric mean of the sizes that are more than rounding error, and at least one."""
    logs = count = 0.0
    for k in range(len(right) + len(upper)):
        size = abs(right[k] if k < len(right) else upper[k - len(right)])
        if size > 1e-9:
            logs += log2(size)
            count += 1.0
    return float(2.0 ** max(logs / max(count, 1.0), 0.0))


def _harmless(norm: float, error: float, tolerance: float) -> float:
    """The present residual's norm, or that at which its relative error would meet the tolerance if that is more."""
    return max(norm * max(1.0, tolerance / max(error, 1e-300)), tolerance)
