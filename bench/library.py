"""Whole calls through the library, each as a share of the time of the same tool's HiGHS route.

python -m bench.library [FOLDER]

`linprog` solves small random problems and a folder of models. Each plug-in solves a production plan, from the tool's
finished model to the values in its variables. Each time is the least of the repeats, on a model built afresh.
"""

import argparse
import gc
import logging
import warnings
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse as sp

import halfspace
from bench.growth import production_plan
from bench.report import shifted_mean, table
from bench.suites import folder_of, models_in, name_of

# A call returns the objective. A route builds a model and returns the call, ours if it is given True.
Call = Callable[[], float]
Route = Callable[[halfspace.Problem, bool], Call]

SMALL_PROBLEMS = 200
AGREEMENT = 1e-6
# A pair of calls that takes this many seconds is not repeated.
LONG_ENOUGH = 4.0


def timed(makers: tuple[Callable[[], Call], Callable[[], Call]], repeats: int, what: str) -> tuple[float, float]:
    """Our seconds and theirs. The two take turns, so that a change in the machine's load meets both."""
    seconds: list[list[float]] = [[], []]
    for _ in range(repeats):
        objectives = []
        for side, make in enumerate(makers):
            call = make()
            gc.collect()
            began = perf_counter()
            objectives.append(call())
            seconds[side].append(perf_counter() - began)
        if not abs(objectives[0] - objectives[1]) <= AGREEMENT * (1 + abs(objectives[1])):
            raise SystemExit(f"{what}: our objective is {objectives[0]}, and theirs {objectives[1]}")
        if seconds[0][-1] + seconds[1][-1] > LONG_ENOUGH:
            break
    return min(seconds[0]), min(seconds[1])


def linprog_times(problems: list[tuple[Any, ...]], repeats: int, what: str) -> tuple[float, float]:
    def total(linprog: Any) -> float:
        results = [linprog(*arguments) for arguments in problems]
        return float(sum(result.fun if result.success else np.nan for result in results))

    return timed(
        (lambda: partial(total, halfspace.linprog), lambda: partial(total, scipy.optimize.linprog)), repeats, what
    )


def one_sided(problem: halfspace.Problem) -> tuple[Any, ...]:
    """The arguments of `linprog`."""
    rows, lower, upper = problem.matrix.tocsr(), problem.constraint_lower, problem.constraint_upper
    equal = lower == upper
    below, above = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    costs = problem.objective if problem.sense == "minimize" else -problem.objective
    inequalities = sp.vstack([rows[below], -rows[above]], format="csr"), np.concatenate([upper[below], -lower[above]])
    bounds = np.column_stack([problem.variable_lower, problem.variable_upper])
    return costs, *inequalities, rows[equal], upper[equal], bounds


def terms(matrix: Any, variables: list[Any]) -> list[list[tuple[Any, float]]]:
    pairs = list(zip((variables[column] for column in matrix.indices), matrix.data.tolist(), strict=True))
    return [pairs[start:end] for start, end in zip(matrix.indptr, matrix.indptr[1:], strict=False)]


def finite_bounds(bounds: Any) -> list[list[float | None]]:
    return [[bound if np.isfinite(bound) else None for bound in pair] for pair in bounds.tolist()]


def with_pulp(problem: halfspace.Problem, ours: bool) -> Call:
    import pulp

    from halfspace.pulp import Halfspace

    costs, inequalities, ceilings, equalities, levels, bounds = one_sided(problem)
    model = pulp.LpProblem("plan")
    variables = [model.add_variable(f"x{index}", *pair) for index, pair in enumerate(finite_bounds(bounds))]
    model += pulp.lpDot(costs.tolist(), variables)
    for row, ceiling in zip(terms(inequalities, variables), ceilings.tolist(), strict=True):
        model += pulp.lpSum(value * variable for variable, value in row) <= ceiling
    for row, level in zip(terms(equalities, variables), levels.tolist(), strict=True):
        model += pulp.lpSum(value * variable for variable, value in row) == level

    def call() -> float:
        model.solve(Halfspace(msg=False) if ours else pulp.HiGHS(msg=False, threads=1))
        return float(pulp.value(model.objective))

    return call


def with_pyomo(problem: halfspace.Problem, ours: bool) -> Call:
    import pyomo.environ as pyo

    import halfspace.pyomo  # noqa: F401

    costs, inequalities, ceilings, equalities, levels, bounds = one_sided(problem)
    model, pairs = pyo.ConcreteModel(), finite_bounds(bounds)
    model.x = pyo.Var(range(len(costs)), bounds=lambda _, index: tuple(pairs[index]))
    variables = list(model.x.values())
    model.cost = pyo.Objective(expr=pyo.quicksum(c * x for c, x in zip(costs.tolist(), variables, strict=True)))
    model.rows = pyo.ConstraintList()
    for row, ceiling in zip(terms(inequalities, variables), ceilings.tolist(), strict=True):
        model.rows.add(pyo.quicksum(value * variable for variable, value in row) <= ceiling)
    for row, level in zip(terms(equalities, variables), levels.tolist(), strict=True):
        model.rows.add(pyo.quicksum(value * variable for variable, value in row) == level)
    solver = pyo.SolverFactory("halfspace" if ours else "highs")
    return lambda: float(solver.solve(model, options={"threads": 1}).problem.upper_bound)


def with_cvxpy(problem: halfspace.Problem, ours: bool) -> Call:
    import cvxpy as cp

    from halfspace.cvxpy import Halfspace

    costs, inequalities, ceilings, equalities, levels, bounds = one_sided(problem)
    x = cp.Variable(len(costs), bounds=list(bounds.T))
    model = cp.Problem(cp.Minimize(costs @ x), [inequalities @ x <= ceilings, equalities @ x == levels])
    return lambda: float(model.solve(solver=Halfspace() if ours else cp.HIGHS, threads=1))


def with_linopy(problem: halfspace.Problem, ours: bool) -> Call:
    import linopy
    import pandas as pd
    import xarray as xr

    import halfspace.linopy

    costs, inequalities, ceilings, equalities, levels, bounds = one_sided(problem)
    model, columns = linopy.Model(), [pd.RangeIndex(len(costs), name="column")]
    x = model.add_variables(*(xr.DataArray(side, columns) for side in bounds.T), name="x")
    model.add_objective((xr.DataArray(costs, columns) * x).sum())
    for matrix, sign, sides in ((inequalities, "<=", ceilings), (equalities, "=", levels)):
        # linopy pads rows to one length, so those of each length are a block of their own.
        lengths = np.diff(matrix.indptr)
        for length in np.unique(lengths):
            block, axes = (
                matrix[lengths == length],
                (f"row{sign}{length}".replace("<=", "u").replace("=", "e"), "_term"),
            )
            parts = {
                "coeffs": (axes, block.data.reshape(-1, length)),
                "vars": (axes, block.indices.reshape(-1, length)),
            }
            sums = linopy.LinearExpression(xr.Dataset(parts), model)
            model.add_constraints(sums, sign, xr.DataArray(sides[lengths == length], dims=axes[0]))

    def call() -> float:
        if ours:
            halfspace.linopy.solve(model)
        else:
            model.solve("highs", io_api="direct", threads=1, output_flag=False)
        return float(model.objective.value)

    return call


ROUTES: dict[str, Route] = {"PuLP": with_pulp, "Pyomo": with_pyomo, "CVXPY": with_cvxpy, "linopy": with_linopy}


def plan_of(nonzeros: int) -> halfspace.Problem:
    periods = 10
    return production_plan(max(round(periods * nonzeros / production_plan(periods).nonzeros), 2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", default="netlib", help="a path, or a suite under HALFSPACE_CORPUS")
    parser.add_argument("--match", default="*", help="only these models, such as 'afiro,pilot*'")
    parser.add_argument("--nonzeros", type=int, default=100_000, help="of the plug-ins' model")
    parser.add_argument("--repeats", type=int, default=2)
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    repeats, figures = arguments.repeats, {}

    random = np.random.default_rng(0)
    small = [(-random.random(10), random.random((8, 10)), 1 + random.random(8)) for _ in range(SMALL_PROBLEMS)]
    bounded = [(*problem, np.ones((1, 10)), [1.0], [(0, 5)] * 10) for problem in small]
    for what, problems in (("10 variables", small), ("10 variables, an equality and bounds", bounded)):
        figures[f"linprog, {what}"] = np.divide(linprog_times(problems, 3 * repeats, what), len(problems))
    times = [
        linprog_times([one_sided(halfspace.read(path, relax_integrality=True))], repeats, name_of(path))
        for path in models_in(folder_of(arguments.folder), arguments.match)
    ]
    figures[f"linprog, {len(times)} models, total"] = np.sum(times, axis=0)
    figures[f"linprog, {len(times)} models, shifted mean"] = np.array(
        [shifted_mean(list(side)) for side in zip(*times, strict=True)]
    )
    plan = plan_of(arguments.nonzeros)
    for tool, route in ROUTES.items():
        makers = partial(route, plan, True), partial(route, plan, False)
        figures[f"{tool}, {plan.nonzeros:,} nonzeros"] = np.array(timed(makers, repeats, tool))
    rows = [
        [what, f"{1000 * ours:,.2f}", f"{1000 * theirs:,.2f}", f"{ours / theirs:.2f}"]
        for what, (ours, theirs) in figures.items()
    ]
    print(table([["Call", "Halfspace, ms", "HiGHS route, ms", "Share"], *rows]))


if __name__ == "__main__":
    main()
