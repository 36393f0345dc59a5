"""The choice of an algorithm for the presolved model.

The work of interior point can be predicted from the structure of its factor. That of simplex cannot, but it shows
early. So dual simplex starts, and gives way if it promises to take longer than interior point would. Work is counted
in entries handled, not in seconds, so that the same input always takes the same path.
"""

import math

from solver.errors import TooLargeError
from solver.interior import InteriorPoint
from solver.methods import Answers
from solver.methods.interior import interior_answers
from solver.methods.race import race
from solver.methods.simplex import simplex_answers
from solver.model import Model
from solver.monitor import Monitor
from solver.options import Options
from solver.simplex import Simplex
from solver.simplex.driver import WORK_BETWEEN_POLLS

# A whole interior-point solve, crossover included, in units of the predicted work of one of its iterations.
INTERIOR_ITERATIONS = 50.0
# What it costs even with no fill at all: to start, and for each nonzero, column and row.
INTERIOR_FIXED_WORK = 1e6
INTERIOR_WORK_PER_ENTRY = (1000.0, 3000.0, 10000.0)
# Simplex is expected to need this multiple of its work so far, and this many iterations for each violated row.
SIMPLEX_GROWTH = 2.0
ITERATIONS_PER_VIOLATION = 12.0
# A forecast is not trusted beyond this multiple of the work that it rests on.
FARTHEST_FORECAST = 25.0
# Starting threads costs about as much as solving a model with this many nonzeros.
SMALLEST_RACE = 2000


class Referee:
    """Asked at each pause of dual simplex whether interior point would now be quicker."""

    def __init__(self, simplex: Simplex, options: Options) -> None:
        model = simplex.model
        sizes = (model.matrix.nonzeros, model.columns, model.rows)
        self.simplex = simplex
        self.options = options
        self.interior: InteriorPoint | None = None
        self.gave_way = False
        # Interior point is known to cost more than this.
        self.floor = INTERIOR_FIXED_WORK + sum(map(math.prod, zip(sizes, INTERIOR_WORK_PER_ENTRY, strict=True)))
        simplex.work_between_polls = min(int(self.floor / FARTHEST_FORECAST), WORK_BETWEEN_POLLS)

    def __call__(self) -> bool:
        simplex = self.simplex
        spent = simplex.state.work()
        simplex.work_between_polls = min(max(simplex.work_between_polls, spent // 4), WORK_BETWEEN_POLLS)
        violations = simplex.state.violated_rows() / max(simplex.state.pivots, 1)
        forecast = spent * min(SIMPLEX_GROWTH + ITERATIONS_PER_VIOLATION * violations, FARTHEST_FORECAST)
        if forecast <= self.floor:
            return False
        self.interior = self.interior or InteriorPoint(simplex.model, self.options, simplex.monitor)
        work = INTERIOR_ITERATIONS * self.interior.estimate(forecast / INTERIOR_ITERATIONS)
        # An analysis that gave up is not repeated until the forecast has grown well beyond it.
        self.floor = 3.0 * forecast if self.interior.formulation is None else forecast
        self.gave_way = work < forecast
        return self.gave_way


def automatic_answers(model: Model, options: Options, monitor: Monitor) -> Answers:
    if options.threads > 1 and model.matrix.nonzeros >= SMALLEST_RACE:
        monitor.log("Racing dual-simplex against interior-point")
        sources = (lambda branch: _dual(model, options, branch), lambda branch: _interior(model, options, branch))
        yield from race(sources, monitor)
        return
    simplex = Simplex(model, options, monitor)
    referee = simplex.gives_up = Referee(simplex, options)
    answers = simplex_answers(simplex, "dual", monitor)
    answer = next(answers)
    simplex.gives_up = None
    if not referee.gave_way:
        referee.interior = None
        yield answer
        yield from answers
        return
    monitor.log(f"After {monitor.iterations} iterations of dual-simplex, interior-point promises to be quicker")
    interior = referee.interior
    del simplex, referee, answers, answer
    try:
        yield from interior_answers(model, options, monitor, interior)
    except TooLargeError:
        monitor.log("The factor of interior-point would not fit in memory, so dual-simplex goes on")
        yield from _dual(model, options, monitor)


def _dual(model: Model, options: Options, monitor: Monitor) -> Answers:
    yield from simplex_answers(Simplex(model, options, monitor), "dual", monitor)


def _interior(model: Model, options: Options, monitor: Monitor) -> Answers:
    try:
        yield from interior_answers(model, options, monitor)
    except TooLargeError:
        return
