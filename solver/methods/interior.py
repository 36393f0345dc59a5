"""Answers from the interior-point method."""

from solver.methods import Answers
from solver.model import Model
from solver.monitor import Monitor
from solver.options import Options


def interior_answers(model: Model, options: Options, monitor: Monitor) -> Answers:
    yield from ()
