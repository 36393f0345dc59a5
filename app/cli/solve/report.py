"""A solution in a few lines for a person."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from halfspace.app.cli.solve.outcome import Answer, Inequality, Json
from halfspace.app.cli.solve.terminal import printable

MOST_ROWS = 20
MOST_TERMS = 8
# Rounding leaves specks of about this size where the value is zero, and smaller ones if all values are small.
SPECK = 1e-11


@dataclass(frozen=True)
class _Column:
    heading: str
    cell: Callable[[int], str]
    matters_at_zero: bool = False


def report(answer: Answer, *, everything: bool) -> str:
    """Without `everything`, a table has only its first rows that are not zero, and says what it leaves out."""
    solution = answer.solution
    sections = [_summary(solution)]
    if solution["conflict"]:
        sections.append(_conflict(answer.conflict, solution["conflict"]["irreducible"], everything))
    if solution["status"] != "infeasible":
        sections += [_variables(solution, everything), _constraints(solution, everything)]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _number(value: float, digits: int = 8) -> str:
    return f"{value + 0.0:.{digits}g}"


def _plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _summary(solution: Json) -> list[str]:
    status, check, seconds = solution["status"], solution["verification"], solution["timings"]["total"]
    facts = {"Status": status.replace("_", " ")}
    if solution["objective"] is not None and status not in ("infeasible", "unbounded"):
        facts["Objective"] = _number(solution["objective"], 12)
    if status == "optimal":
        errors = (_number(check[name], 2) for name in ("primal_infeasibility", "dual_infeasibility", "gap"))
        facts["Verified"] = "primal error {}, dual error {}, gap {}".format(*errors)
    else:
        facts["Reason"] = printable(solution["message"])
    if status in ("infeasible", "unbounded"):
        facts["Verified"] = "the proof holds for the model as stated"
    time = f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"
    effort = (solution["algorithm"], _plural(solution["iterations"], "iteration"), time)
    facts["Effort"] = ", ".join(filter(None, effort))
    return [f"{label:<11}{text}" for label, text in facts.items()]


def _figures(heading: str, values: Sequence[float] | None) -> list[_Column]:
    return [_Column(heading, lambda index: _number(values[index]))] if values else []


def _ranges(heading: str, ranging: Json | None, prefix: str) -> list[_Column]:
    def cell(index: int) -> str:
        assert ranging is not None
        lower, upper = ranging[f"{prefix}_lower"][index], ranging[f"{prefix}_upper"][index]
        return (
            f"{_number(-math.inf if lower is None else lower, 6)} to {_number(math.inf if upper is None else upper, 6)}"
        )

    return [_Column(heading, cell, matters_at_zero=True)] if ranging else []


def _variables(solution: Json, everything: bool) -> list[str]:
    variables, ray = solution["variables"], solution["ray"]
    if not variables or not variables["values"]:
        return []
    columns = _figures("Value", variables["values"]) + _figures("Ray", ray)
    if solution["status"] == "optimal" and (everything or solution["ranging"]):
        columns += _figures("Reduced cost", variables["reduced_costs"])
        columns += _ranges("Cost range", solution["ranging"], "cost")
    weights, zero = (ray, "outside the ray") if ray else (variables["values"], "at zero")
    return _table("Variable", variables["names"], columns, weights, zero, everything)


def _constraints(solution: Json, everything: bool) -> list[str]:
    constraints = solution["constraints"]
    if not constraints or not constraints["activities"] or not (everything or solution["ranging"]):
        return []
    columns = _figures("Activity", constraints["activities"]) + _figures("Dual", constraints["duals"])
    columns += _ranges("Bound range", solution["ranging"], "bound")
    return _table("Constraint", constraints["names"], columns, constraints["duals"], "with a zero dual", everything)


def _table(
    title: str, names: Sequence[str], columns: list[_Column], weights: Sequence[float], zero: str, everything: bool
) -> list[str]:
    """The rows whose weight is not zero, or all rows if they are few and have ranges to show."""
    whole = everything or (len(names) <= MOST_ROWS and any(column.matters_at_zero for column in columns))
    speck = SPECK * min(max(map(abs, weights or ()), default=0.0), 1.0)
    chosen = range(len(names)) if whole else [index for index, weight in enumerate(weights) if abs(weight) > speck]
    shown = chosen if whole else chosen[:MOST_ROWS]
    rows = [[title, *(column.heading for column in columns)]]
    rows += [[printable(names[index]), *(column.cell(index) for column in columns)] for index in shown]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
    left_out = [(len(chosen) - len(shown), "more"), (len(names) - len(chosen), zero)]
    if notes := [f"{count:,} {what}" for count, what in left_out if count]:
        lines.append(f"({' and '.join(notes)} not shown; --all shows them)")
    return lines


def _conflict(entries: list[Inequality], irreducible: bool, everything: bool) -> list[str]:
    shown = entries if everything else entries[:MOST_ROWS]
    labels = ["bound" if entry.name is None else printable(entry.name) + ":" for entry in shown]
    width = max(map(len, labels), default=0)
    lines = ["Conflict (irreducible)" if irreducible else "Conflict (the search ran out of time; it may be reducible)"]
    lines += [
        f"  {label:<{width}} {_inequality(entry, everything)}" for label, entry in zip(labels, shown, strict=True)
    ]
    if len(shown) < len(entries):
        lines.append(f"({len(entries) - len(shown):,} more not shown; --all shows them)")
    return lines


def _inequality(entry: Inequality, everything: bool) -> str:
    terms = list(entry.terms.items())
    shown = terms if everything else terms[:MOST_TERMS]
    words = [
        f"{'-' if value < 0 else '+'} {'' if abs(value) == 1 else _number(abs(value)) + ' '}{printable(name)}"
        for name, value in shown
    ]
    if len(shown) < len(terms):
        words.append(f"+ ({_plural(len(terms) - len(shown), 'more term')})")
    expression = " ".join(words).removeprefix("+ ") or "0"
    if entry.side == "lower":
        return f"{expression} >= {_number(entry.lower, 12)}"
    start = f"{_number(entry.lower, 12)} <= " if entry.side == "both" else ""
    return f"{start}{expression} <= {_number(entry.upper, 12)}"
