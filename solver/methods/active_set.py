"""Answers from the active-set method."""

from halfspace.solver.active_set import solve_active_set
from halfspace.solver.arrays import Floats
from halfspace.solver.core.model import Model
from halfspace.solver.core.monitor import Monitor
from halfspace.solver.methods import Answer, Answers
from halfspace.solver.options import Options


def active_set_answers(model: Model, options: Options, monitor: Monitor, values: Floats | None) -> Answers:
    yield Answer("active-set", solve_active_set(model, options, monitor, values))
