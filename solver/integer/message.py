"""The outcome of a search in a sentence or two, with what is proved and what is not."""

from halfspace.solver.analysis.message import STOPS, describe
from halfspace.solver.problem import Problem
from halfspace.solver.solution import Solution

UNPROVED = "The point was checked against the model; the bound comes from the search and is not independently proved."


def describe_search(problem: Problem, solution: Solution) -> str:
    status, objective, bound = solution.status, solution.objective, solution.bound
    if status == "infeasible" and solution.verification.proof == "search":
        reason = describe(problem, solution).removeprefix("The problem is infeasible: ")
        if solution.conflict is None or "lower bound of" in reason:
            reason = "no point satisfies all of its constraints and bounds."
        return f"The problem is infeasible because of its integer variables: with whole values, {reason}"
    if status in ("infeasible", "unbounded", "imprecise"):
        return describe(problem, solution)
    gap = "" if solution.gap is None else f", a gap of {100.0 * solution.gap:.3g}%"
    limit = "" if bound is None else f", and none is better than {bound:.12g}{gap}"
    if status == "optimal":
        if bound == objective:
            return f"{describe(problem, solution)} {UNPROVED}"
        return f"An optimal solution was found, within the gap allowed: its objective is {objective:.12g}{limit}. {UNPROVED}"
    nodes = f"{solution.nodes:,} node{'' if solution.nodes == 1 else 's'}"
    stop = f"{STOPS.get(status, 'The node limit was reached')} after {nodes}"
    if objective is None:
        return f"{stop}, before any point with whole values was found."
    return f"{stop}; the best point found has objective {objective:.12g}{limit}. {UNPROVED}"
