"""The choice of an algorithm for the presolved model.

The work of interior point can be predicted from the structure of its factor. That of simplex cannot, but it shows
early. So dual simplex starts, and gives way if it promises to take longer than interior point would. Work is counted
in entries handled, not in seconds, so that the same input always takes the same path.
"""

import math
from contextlib import suppress

from halfspace.solver.core.model import Model
from halfspace.solver.core.monitor import Monitor
from halfspace.solver.errors import TooLargeError
from halfspace.solver.interior import InteriorPoint
from halfspace.solver.methods import Answers
from halfspace.solver.methods.interior import interior_answers
from halfspace.solver.methods.race import race
from halfspace.solver.methods.simplex import simplex_answers
from halfspace.solver.options import Options
from halfspace.solver.simplex import Simplex
from halfspace.solver.simplex.driver import WORK_BETWEEN_POLLS

# A whole interior-point solve, crossover included, in simplex's work for each unit predicted for one iteration.
INTERIOR_ITERATIONS = 27.0
# What it costs even with no fill at all: to start, and for each nonzero, column and row.
INTERIOR_FIXED_WORK = 1e6
INTERIOR_WORK_PER_ENTRY = (1000.0, 3000.0, 10000.0)
# Simplex is expected to need this multiple of its work so far, and this many iterations for each violated row.
SIMPLEX_GROWTH = 2.0
ITERATIONS_PER_VIOLATION = 24.0
# Or, if that is less, this multiple of what it has taken to mend each row so far.
SLOWDOWN = 6.0
# A forecast is not trusted beyond this multiple of the work that it rests on, nor at all on less than this work.
FARTHEST_FORECAST = 50.0
LEAST_EVIDENCE = 250_000
# Starting threads costs about as much as solving a model with this many nonzeros.
SMALLEST_RACE = 2000
# The winner of a race waits for the loser's next pause, so those come often.
RACING_WORK_BETWEEN_POLLS = 2_000_000
# Leaving a race is final, and a forecast has its peaks.
FAR_BEHIND = 1.5
# Threads share only the factorisation. It is worth one if it has this many multiply-adds to a unit of all the work.
PARALLEL_OPERATIONS = 4.0


class Forecast:
    """The work that simplex has yet to do, from the rows that it violates and how fast they have become fewer."""

    def __init__(self) -> None:
        self.most_violated = self.pivots_then = 0

    def __call__(self, simplex: Simplex) -> float:
        violated, pivots = simplex.state.violated_rows(), max(simplex.state.pivots, 1)
        each = ITERATIONS_PER_VIOLATION
        if violated >= self.most_violated:
            self.most_violated, self.pivots_then = violated, pivots
        else:
            each = min(each, SLOWDOWN * (pivots - self.pivots_then) / (self.most_violated - violated))
        return simplex.state.work() * min(SIMPLEX_GROWTH + each * violated / pivots, FARTHEST_FORECAST)


class Referee:
    """Asked at each pause of dual simplex whether interior point would now be quicker."""

    def __init__(self, simplex: Simplex, options: Options) -> None:
        model = simplex.model
        sizes = (model.matrix.nonzeros, model.columns, model.rows)
        self.options = options
        self.interior: InteriorPoint | None = None
        self.gave_way = False
        self.forecast = Forecast()
        # Interior point is known to cost more than this.
        self.floor = INTERIOR_FIXED_WORK + sum(map(math.prod, zip(sizes, INTERIOR_WORK_PER_ENTRY, strict=True)))
        simplex.work_between_polls = min(max(int(self.floor / FARTHEST_FORECAST), LEAST_EVIDENCE), WORK_BETWEEN_POLLS)

    def __call__(self, simplex: Simplex) -> bool:
        simplex.work_between_polls = min(max(simplex.work_between_polls, simplex.state.work() // 4), WORK_BETWEEN_POLLS)
        forecast = self.forecast(simplex)
        if forecast <= self.floor:
            return False
        self.interior = self.interior or InteriorPoint(simplex.model, self.options, simplex.monitor)
        work = INTERIOR_ITERATIONS * self.interior.estimate(forecast / INTERIOR_ITERATIONS)
        # An analysis that gave up is not repeated until the forecast has grown well beyond it.
        self.floor = 3.0 * forecast if self.interior.formulation is None else forecast
        self.gave_way = work < forecast
        return self.gave_way


class Rivals:
    """The runners of a race. Dual simplex leaves its thread to an interior point that is far ahead and can use it."""

    def __init__(self, model: Model, options: Options) -> None:
        self.model = model
        self.options = options
        self.method: InteriorPoint | None = None
        self.dropped_out = False
        self.forecast = Forecast()

    def dual(self, monitor: Monitor) -> Answers:
        simplex = Simplex(self.model, self.options, monitor)
        simplex.work_between_polls = RACING_WORK_BETWEEN_POLLS
        simplex.gives_up = self._is_far_behind
        answers = simplex_answers(simplex, "dual", monitor)
        first = next(answers)
        simplex.gives_up = None
        if not self.dropped_out:
            yield first
            yield from answers

    def interior(self, monitor: Monitor) -> Answers:
        self.method = InteriorPoint(self.model, self.options, monitor)
        self.method.threads = self.options.threads - 1
        with suppress(TooLargeError):
            yield from interior_answers(self.model, self.options, monitor, self.method)

    def _is_far_behind(self, simplex: Simplex) -> bool:
        method = self.method
        formulation = method.formulation if method and method.iterations else None
        if not (method and formulation and formulation.symbolic.operations > PARALLEL_OPERATIONS * formulation.work):
            return False
        if self.forecast(simplex) > FAR_BEHIND * INTERIOR_ITERATIONS * formulation.work:
            method.threads = self.options.threads
            self.dropped_out = True
        return self.dropped_out


def automatic_answers(model: Model, options: Options, monitor: Monitor) -> Answers:
    if options.threads > 1 and model.matrix.nonzeros >= SMALLEST_RACE:
        monitor.log("Racing dual-simplex against interior-point")
        rivals = Rivals(model, options)
        yield from race((rivals.dual, rivals.interior), monitor)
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
        yield from simplex_answers(Simplex(model, options, monitor), "dual", monitor)
