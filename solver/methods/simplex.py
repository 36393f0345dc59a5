"""Answers from the simplex methods."""

from halfspace.solver.core.monitor import Monitor
from halfspace.solver.methods import Answer, Answers
from halfspace.solver.simplex import Simplex
from halfspace.solver.simplex.driver import Method


def simplex_answers(simplex: Simplex, method: Method, monitor: Monitor, phase: str | None = None) -> Answers:
    result = simplex.solve(method, phase)
    yield Answer(f"{simplex.method}-simplex", result)
