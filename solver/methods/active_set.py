"""Answers from the active-set method."""

from solver.active_set import solve_active_set
from solver.arrays import Floats
from solver.methods import Answer, Answers
from solver.model import Model
from solver.monitor import Monitor
from solver.options import Options


def active_set_answers(model: Model, options: Options, monitor: Monitor, values: Floats | None) -> Answers:
    yield Answer("active-set", solve_active_set(model, options, monitor, values))
