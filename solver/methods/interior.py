"""Answers from the interior-point method: its own point, or the vertex that crossover and a clean-up make of it."""

from dataclasses import replace

from halfspace.solver.core.model import Model, Result
from halfspace.solver.core.monitor import Monitor
from halfspace.solver.interior import InteriorPoint, crossover
from halfspace.solver.methods import Answer, Answers
from halfspace.solver.methods.simplex import simplex_answers
from halfspace.solver.options import Options
from halfspace.solver.simplex import Simplex

NAME = "interior-point"
# Scaling and postsolve magnify errors, so a point that fails verification is pursued to these tolerances in turn.
# So is one that would leave crossover guessing: an iteration or two saves hundreds of pivots in the clean-up.
TIGHTER_TOLERANCES = (1e-10, 1e-12)
# A point that stalled with less error than this may still pass verification, and leads crossover to the optimum.
NEARLY_OPTIMAL = 1e-5
# One with less error than this is still a better start for simplex than none.
USEFUL_START = 1e-1


def interior_answers(model: Model, options: Options, monitor: Monitor, method: InteriorPoint | None = None) -> Answers:
    """`method` is one for the same model and monitor, whose analysis is then not repeated."""
    method = method or InteriorPoint(model, options, monitor)
    result = method.solve()
    for tolerance in TIGHTER_TOLERANCES:
        if not (options.crossover and result.status == "optimal" and method.is_undecided()):
            break
        result = method.solve(tolerance)
    if result.status not in ("optimal", "imprecise"):
        yield Answer(NAME, result)
    elif method.error < NEARLY_OPTIMAL and not options.crossover:
        yield Answer(NAME, replace(result, status="optimal"))
        for tolerance in TIGHTER_TOLERANCES:
            error = method.error
            result = method.solve(tolerance)
            if result.status not in ("optimal", "imprecise"):
                yield Answer(NAME, result)
            elif method.error < error:
                yield Answer(NAME, replace(result, status="optimal"))
    error = method.error
    # The factor is often the largest thing in memory, and nothing from here on needs it.
    method.release()

    if error < NEARLY_OPTIMAL and options.crossover and result.values is not None:
        yield from (Answer(NAME, answer.result) for answer in _from_vertex(model, result, options, monitor, "clean-up"))
        return
    monitor.warn(f"{NAME} reached no answer that it could prove, so simplex took over.")
    if error < USEFUL_START and result.values is not None:
        yield from _from_vertex(model, result, options, monitor, None)
    else:
        yield from simplex_answers(Simplex(model, options, monitor), "dual", monitor)


def _from_vertex(model: Model, point: Result, options: Options, monitor: Monitor, phase: str | None) -> Answers:
    vertex = crossover(model, point, options, monitor)
    if vertex.column_basis is None or vertex.row_basis is None:
        yield Answer(NAME, vertex)
        return
    simplex = Simplex(model, options, monitor)
    simplex.set_basis(vertex.column_basis, vertex.row_basis)
    yield from simplex_answers(simplex, "auto", monitor, phase)
