"""The choice of an algorithm from the structure of the presolved model."""

from solver.methods import Answers
from solver.methods.simplex import simplex_answers
from solver.model import Model
from solver.monitor import Monitor
from solver.options import Options
from solver.simplex import Simplex


def automatic_answers(model: Model, options: Options, monitor: Monitor) -> Answers:
    return simplex_answers(Simplex(model, options, monitor), "dual", monitor)
