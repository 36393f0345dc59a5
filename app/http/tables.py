"""A solution as rows, one for each variable or constraint. A page reads only the chunks that hold its rows."""

import csv
import io
import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from halfspace.app.http.wire import basis_names, numbers, to_json
from halfspace.worker.bundle import Array, Bundle
from halfspace.worker.codec import stored_names
from halfspace.worker.job import Job
from halfspace.worker.store import Store

Kind = Literal["variable", "constraint"]
Columns = dict[str, list[Any]]

# Each column, and the array of the problem or of the solution that it shows.
_SOURCES = {
    "variable": {
        "value": "values",
        "lower": "variable_lower",
        "upper": "variable_upper",
        "cost": "objective",
        "reduced_cost": "reduced_costs",
        "basis": "variable_basis",
        "cost_lower": "cost_lower",
        "cost_upper": "cost_upper",
        "ray": "ray",
        "integer": "variable_integer",
    },
    "constraint": {
        "activity": "activities",
        "lower": "constraint_lower",
        "upper": "constraint_upper",
        "slack": "activities",
        "dual": "duals",
        "basis": "constraint_basis",
        "bound_lower": "bound_lower",
        "bound_upper": "bound_upper",
        "farkas": "farkas",
    },
}
# A CSV file has these columns only when they have something to say.
_OCCASIONAL = ("cost_lower", "cost_upper", "ray", "integer", "bound_lower", "bound_upper", "farkas")
CSV_BATCH = 50_000
# What a spreadsheet takes for the start of a formula, and the apostrophe itself so that the escape can be undone.
_FORMULA = re.compile(r"[\t\r\n']|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")


@dataclass(frozen=True)
class Selection:
    """A row must pass every filter that is set."""

    kind: Kind
    search: str = ""
    nonzero: bool = False
    indices: tuple[int, ...] = ()


def table_page(store: Store, job: Job, selection: Selection, offset: int, size: int, terms: bool) -> bytes:
    problem, solution = store.problem(job), store.solution(job)
    chosen = _choose(problem, solution, selection)
    indices = np.asarray(chosen[offset : offset + size], dtype=np.int64)
    columns = _columns(problem, solution, selection.kind, indices)
    if selection.kind == "constraint":
        columns["terms"] = _terms(problem, indices) if terms else [None] * len(indices)
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    token = str(offset + size) if offset + size < len(chosen) else None
    return to_json({f"{selection.kind}s": rows, "total": len(chosen), "next_page_token": token})


def table_csv(store: Store, job: Job, selection: Selection) -> bytes:
    """With a byte-order mark, without which Excel misreads UTF-8. An infinite number is an empty cell."""
    problem, solution = store.problem(job), store.solution(job)
    chosen = _choose(problem, solution, selection)
    sources = _SOURCES[selection.kind]
    # A name comes first and in quotes, so it stays one cell even where a spreadsheet splits at semicolons.
    header = ["name", "index", *(name for name in sources if name not in _OCCASIONAL or sources[name] in solution)]
    if selection.kind == "variable" and "variable_integer" in problem and problem.array("variable_integer").any():
        header.append("integer")
    parts = [("\ufeff" + ",".join(header) + "\r\n").encode()]
    for first in range(0, len(chosen), CSV_BATCH):
        columns = _columns(problem, solution, selection.kind, np.asarray(chosen[first : first + CSV_BATCH]))
        columns["name"] = [f"'{name}" if _FORMULA.match(name) else name for name in columns["name"]]
        text = io.StringIO()
        csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(zip(*(columns[name] for name in header), strict=True))
        parts.append(text.getvalue().encode())
    return b"".join(parts)


def _choose(problem: Bundle, solution: Bundle, selection: Selection) -> range | Array:
    """The ascending indices of the rows that match."""
    count: int = problem.facts[f"{selection.kind}s"]
    chosen: Array | None = None
    if selection.indices:
        chosen = np.array(sorted({index for index in selection.indices if index < count}), dtype=np.int64)
    if selection.nonzero:
        field = f"nonzero_{selection.kind}s"
        nonzero = solution.array(field) if field in solution else np.empty(0, dtype=np.int64)
        chosen = nonzero if chosen is None else np.intersect1d(chosen, nonzero)
    if selection.search:
        wanted, names = selection.search.casefold(), stored_names(problem, selection.kind, chosen)
        found = np.array([place for place, name in enumerate(names) if wanted in name.casefold()], dtype=np.int64)
        chosen = found if chosen is None else chosen[found]
    return range(count) if chosen is None else chosen


def _columns(problem: Bundle, solution: Bundle, kind: Kind, indices: Array) -> Columns:
    columns: Columns = {"index": indices.tolist(), "name": stored_names(problem, kind, indices)}
    arrays: dict[str, Array] = {}
    for column, field in _SOURCES[kind].items():
        bundle = problem if field in problem else solution
        if field not in bundle:
            columns[column] = [False if column == "integer" else None] * len(indices)
        elif column == "integer":
            columns[column] = bundle.take(field, indices).astype(bool).tolist()
        elif column == "basis":
            columns[column] = basis_names(bundle.take(field, indices)) or []
        elif column == "slack":
            activity = arrays["activity"]
            with np.errstate(invalid="ignore"):
                columns[column] = numbers(np.minimum(activity - arrays["lower"], arrays["upper"] - activity))
        else:
            arrays[column] = bundle.take(field, indices)
            columns[column] = numbers(arrays[column])
    return columns


def _terms(problem: Bundle, rows: Array) -> list[dict[str, float]]:
    """The matrix is stored by columns, so this scans its row indices."""
    row_of_entry = problem.array("matrix.index")
    entries = np.flatnonzero(np.isin(row_of_entry, rows))
    columns, places = np.unique(
        np.searchsorted(problem.array("matrix.start"), entries, "right") - 1, return_inverse=True
    )
    names, values = stored_names(problem, "variable", columns), problem.take("matrix.value", entries)
    terms: dict[int, dict[str, float]] = {row: {} for row in rows.tolist()}
    for row, place, value in zip(row_of_entry[entries].tolist(), places.tolist(), values.tolist(), strict=True):
        terms[row][names[place]] = value
    return list(terms.values())
