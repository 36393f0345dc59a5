"""Problems that share a matrix, solved one after another on one scaled matrix and one simplex."""

from halfspace.solver.core.monitor import Monitor
from halfspace.solver.linear.attempts import Attempts
from halfspace.solver.linear.own_scale import OwnScale
from halfspace.solver.linear.scaling import ScaledMatrix
from halfspace.solver.linear.verdicts import first_verified
from halfspace.solver.options import Options
from halfspace.solver.problem import Problem
from halfspace.solver.simplex import Simplex
from halfspace.solver.solution import Solution, Start


class LiveSolver:
    def __init__(self, options: Options) -> None:
        self.options = options
        self._scaled: ScaledMatrix | None = None
        self._simplex: Simplex | None = None

    def scale_of(self, problem: Problem) -> OwnScale:
        scale = OwnScale(problem, self._scaled)
        self._scaled = scale.scaled
        return scale

    def solve(self, scale: OwnScale, start: Start | None, monitor: Monitor) -> Solution:
        """From the start's basis, or else from the last one. No bounds may cross."""
        if self._simplex is None:
            self._simplex = Simplex(scale.model, self.options, monitor)
        else:
            self._simplex.restate(scale.model, self.options, monitor)
        attempts = Attempts(scale, self.options, monitor)
        return first_verified(attempts, attempts.answers(start, self._simplex))
