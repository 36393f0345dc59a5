"""Warn of numbers so far apart that accuracy is at risk."""

import numpy as np

from halfspace.solver.arrays import Floats
from halfspace.solver.formats.hints import quote
from halfspace.solver.problem import Problem

# A double has 16 digits and the default tolerances ask for 7. Scaling wins back some of the rest, but not reliably.
WIDEST_RATIO = 1e10
# Rounding a number this large already moves it by a thousand times the default tolerance.
LARGEST_BOUND = 1e12


def magnitude_warnings(problem: Problem) -> list[str]:
    def coefficient(entry: int) -> str:
        column = int(np.searchsorted(problem.matrix.indptr, entry, side="right")) - 1
        return f"{variable(column)} in {constraint(int(problem.matrix.indices[entry]))}"

    def variable(index: int) -> str:
        return quote(problem.variable_name(index))

    def constraint(index: int) -> str:
        return quote(problem.constraint_name(index))

    warnings = []
    for what, values, place in (
        ("coefficients", problem.matrix.data, coefficient),
        ("costs", problem.objective, variable),
    ):
        if extremes := _extremes(values):
            ends = " to ".join(f"{abs(values[index]):.3g} ({place(index)})" for index in extremes)
            warnings.append(f"the {what} range from {ends}, so widely that accuracy is at risk; consider other units")
    for bounds, place in (
        (problem.variable_lower, variable),
        (problem.variable_upper, variable),
        (problem.constraint_lower, constraint),
        (problem.constraint_upper, constraint),
    ):
        huge = np.isfinite(bounds) & (np.abs(bounds) > LARGEST_BOUND)
        if huge.any():
            index = int(huge.argmax())
            warnings.append(
                f"the bound {bounds[index]:.3g} on {place(index)} is so large that accuracy is at risk; "
                "if it stands for no bound, leave it out"
            )
            break
    return warnings


def _extremes(values: Floats) -> tuple[int, int] | None:
    """Return where the smallest and the largest nonzero magnitude are, if they are too far apart."""
    if not len(values):
        return None
    sizes = np.abs(values)
    largest = int(sizes.argmax())
    threshold = float(sizes[largest]) / WIDEST_RATIO
    sizes[sizes == 0] = np.inf
    smallest = int(sizes.argmin())
    return (smallest, largest) if sizes[smallest] < threshold else None
