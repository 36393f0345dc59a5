"""Answers from the simplex methods."""

from halfspace.solver.core.monitor import Monitor
from halfspace.solver.methods import Answer, Answers
from halfspace.solver.simplex import Simplex
from halfspace.solver.simplex.driver import Method

# Scaling and postsolve magnify errors, so an answer that fails is pursued to these tolerances in turn.
TIGHTER_TOLERANCES = (1e-9, 1e-11)


def simplex_answers(simplex: Simplex, method: Method, monitor: Monitor, phase: str | None = None) -> Answers:
    result = simplex.solve(method, phase)
    algorithm = f"{simplex.method}-simplex"
    yield Answer(algorithm, result)
    for tolerance in TIGHTER_TOLERANCES:
        if result.status == "imprecise":
            return
        monitor.log(f"Going on with simplex to a tolerance of {tolerance:g}")
        simplex.set_tolerances(*(min(tolerance, before) for before in simplex.tolerances))
        result = simplex.solve("auto", phase)
        yield Answer(algorithm, result)
