"""A revision: a problem with some numbers changed and some entries added, and its parent's basis carried over.

    {"variables":       [{name or index, lower?, upper?, cost?, integer?}],
     "constraints":     [{name or index, lower?, upper?, terms?}],
     "add_variables":   [{name?, lower?, upper?, cost?, integer?}],
     "add_constraints": [{name?, lower?, upper?, terms?}]}

A field that is left out stays as it is, and a bound of None is infinite. `terms` sets the coefficients that it
names and leaves the others; zero removes one. Additions come first, so a change may refer to an added entry.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
import scipy.sparse as sp

from halfspace.solver.arrays import BASIC, FREE, LOWER, UPPER, Codes, Floats
from halfspace.solver.errors import ModelError
from halfspace.solver.problem import INFINITE_BOUND, Problem
from halfspace.solver.solution import Start

Entry = Mapping[str, Any]

FIELDS = {
    "variables": ("name", "index", "lower", "upper", "cost", "integer"),
    "constraints": ("name", "index", "lower", "upper", "terms"),
    "add_variables": ("name", "lower", "upper", "cost", "integer"),
    "add_constraints": ("name", "lower", "upper", "terms"),
}
# The search for a name like a mistyped one is slow, and is left out among more names than this.
MOST_NAMES_COMPARED = 5000
LONGEST_QUOTE = 80


def apply_changes(
    problem: Problem,
    changes: Mapping[str, Any],
    variable_basis: Codes | None = None,
    constraint_basis: Codes | None = None,
) -> tuple[Problem, Start | None]:
    """Return the revised problem and, given the parent's basis, a start in which added constraints are basic.

    A ModelError's pointer is relative to `changes`.
    """
    _check_fields(changes, tuple(FIELDS), "")
    variables = _Axis("variable", problem.variable_names, problem.variable_lower, problem.variable_upper)
    constraints = _Axis("constraint", problem.constraint_names, problem.constraint_lower, problem.constraint_upper)
    variable_edits = variables.edit(changes, default_lower=0.0)
    constraint_edits = constraints.edit(changes, default_lower=-math.inf)

    objective = np.concatenate([problem.objective, np.zeros(variables.size - problem.variables)])
    integer = np.pad(problem.variable_integer, (0, variables.size - problem.variables))
    for column, entry, pointer in variable_edits:
        if "integer" in entry:
            integer[column] = _flag(entry["integer"], f"{pointer}/integer")
        if "cost" in entry:
            objective[column] = _finite(entry["cost"], f"{pointer}/cost")

    coefficients: dict[tuple[int, int], float] = {}
    for row, entry, pointer in constraint_edits:
        terms = entry.get("terms")
        if terms is not None and not isinstance(terms, Mapping):
            raise ModelError("must map the names of variables to coefficients", pointer=f"{pointer}/terms")
        for name, value in (terms or {}).items():
            place = f"{pointer}/terms/{_escaped(name)}"
            coefficients[row, variables.find(name, place)] = _finite(value, place)

    revised = Problem(
        objective,
        _with_coefficients(problem, constraints.size, variables.size, coefficients),
        constraint_lower=constraints.lower,
        constraint_upper=constraints.upper,
        variable_lower=variables.lower,
        variable_upper=variables.upper,
        variable_integer=integer,
        sense=problem.sense,
        objective_constant=problem.objective_constant,
        variable_names=variables.names,
        constraint_names=constraints.names,
        name=problem.name,
        warnings=problem.warnings,
    )
    if variable_basis is None or constraint_basis is None:
        return revised, None
    return revised, Start(
        variable_basis=_carried(variable_basis, LOWER, revised.variable_lower, revised.variable_upper),
        constraint_basis=_carried(constraint_basis, BASIC, revised.constraint_lower, revised.constraint_upper),
    )


class _Axis:
    """The names and bounds of the variables, or of the constraints, while they are edited."""

    def __init__(self, kind: str, names: list[str] | None, lower: Floats, upper: Floats) -> None:
        self.kind = kind
        self.names = names
        self.lower = lower
        self.upper = upper
        self.size = len(lower)

    @cached_property
    def places(self) -> dict[str, int]:
        names = self.names if self.names is not None else map(self._made_up_name, range(self.size))
        return {name: index for index, name in enumerate(names)}

    def edit(self, changes: Mapping[str, Any], default_lower: float) -> list[tuple[int, Entry, str]]:
        """Add and change entries, set their bounds, and return the index, fields and pointer of each."""
        added = list(_entries(changes, f"add_{self.kind}s"))
        edits = [(self._add(entry, pointer), entry, pointer) for entry, pointer in added]
        if added and (self.names is not None or any(entry.get("name") is not None for entry, _ in added)):
            self.names = list(self.places)
        edits += [(self._pick(entry, at), entry, at) for entry, at in _entries(changes, f"{self.kind}s")]
        self.lower = np.concatenate([self.lower, np.full(len(added), default_lower)])
        self.upper = np.concatenate([self.upper, np.full(len(added), np.inf)])
        for index, entry, pointer in edits:
            if "lower" in entry:
                self.lower[index] = _bound(entry["lower"], -1.0, f"{pointer}/lower")
            if "upper" in entry:
                self.upper[index] = _bound(entry["upper"], 1.0, f"{pointer}/upper")
        return edits

    def find(self, name: Any, pointer: str) -> int:
        name = _text(name, pointer)
        if name in self.places:
            return self.places[name]
        hint = _hint(name, list(self.places)) if self.size <= MOST_NAMES_COMPARED else ""
        raise ModelError(f"no {self.kind} is named {name[:LONGEST_QUOTE]!r}{hint}", pointer=pointer)

    def _made_up_name(self, index: int) -> str:
        return f"{'x' if self.kind == 'variable' else 'c'}{index}"

    def _add(self, entry: Entry, pointer: str) -> int:
        if entry.get("name") is None:
            name = self._made_up_name(self.size)
            while name in self.places:
                name += "_"
        else:
            name = _text(entry["name"], f"{pointer}/name")
            if name in self.places:
                detail = f"there already is a {self.kind} named {name[:LONGEST_QUOTE]!r}"
                raise ModelError(detail, pointer=f"{pointer}/name")
        self.places[name] = self.size
        self.size += 1
        return self.size - 1

    def _pick(self, entry: Entry, pointer: str) -> int:
        name, index = entry.get("name"), entry.get("index")
        if index is None:
            if name is None:
                raise ModelError(f"give the name or the index of the {self.kind}", pointer=pointer)
            return self.find(name, f"{pointer}/name")
        if isinstance(index, bool) or not isinstance(index, Integral) or not 0 <= int(index) < self.size:
            detail = f"must be a whole number from 0 and below {self.size}, the number of {self.kind}s"
            raise ModelError(detail, pointer=f"{pointer}/index")
        if name is not None and self.find(name, f"{pointer}/name") != int(index):
            raise ModelError(f"the name and the index are of different {self.kind}s", pointer=pointer)
        return int(index)


def _entries(changes: Mapping[str, Any], section: str) -> Iterator[tuple[Entry, str]]:
    entries = changes.get(section)
    if entries is not None and not isinstance(entries, list | tuple):
        raise ModelError("must be a list", pointer=f"/{section}")
    for position, entry in enumerate(entries or ()):
        _check_fields(entry, FIELDS[section], f"/{section}/{position}")
        yield entry, f"/{section}/{position}"


def _check_fields(entry: Any, known: Sequence[str], pointer: str) -> None:
    if not isinstance(entry, Mapping):
        raise ModelError("must be an object", pointer=pointer)
    for field in entry:
        if field not in known:
            raise ModelError(f"unknown field{_hint(str(field), known)}", pointer=f"{pointer}/{_escaped(field)}")


def _hint(name: str, known: Sequence[str]) -> str:
    close = get_close_matches(name[:LONGEST_QUOTE], known, n=1)
    return f"; did you mean {close[0][:LONGEST_QUOTE]!r}?" if close else ""


def _escaped(key: Any) -> str:
    """A key as one step of a JSON pointer (RFC 6901)."""
    return str(key).replace("~", "~0").replace("/", "~1")


def _text(name: Any, pointer: str) -> str:
    if not isinstance(name, str):
        raise ModelError("a name must be a string", pointer=pointer)
    return name


def _number(given: Any) -> float:
    """NaN stands for anything that is not a number."""
    try:
        return math.nan if isinstance(given, bool) else float(given)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _finite(given: Any, pointer: str) -> float:
    number = _number(given)
    if not math.isfinite(number):
        raise ModelError("must be a finite number", pointer=pointer)
    return number


def _flag(given: Any, pointer: str) -> bool:
    if not isinstance(given, Integral | np.bool_) or given not in (0, 1):
        raise ModelError("must be true or false", pointer=pointer)
    return bool(given)


def _bound(given: Any, outward: float, pointer: str) -> float:
    bound = outward * math.inf if given is None else _number(given)
    if math.isnan(bound):
        raise ModelError("a bound must be a number or null", pointer=pointer)
    if outward * bound <= -INFINITE_BOUND:
        detail = "an upper bound cannot be minus infinity" if outward > 0 else "a lower bound cannot be plus infinity"
        raise ModelError(detail, pointer=pointer)
    return bound


def _with_coefficients(problem: Problem, rows: int, columns: int, coefficients: dict[tuple[int, int], float]) -> Any:
    old = problem.matrix
    start = np.pad(old.indptr, (0, columns - problem.variables), mode="edge")
    matrix = sp.csc_array((old.data, old.indices, start), shape=(rows, columns))
    if not coefficients:
        return matrix
    row, column = np.array(list(coefficients), dtype=np.int32).T
    named = sp.csc_array((np.ones(len(row)), (row, column)), shape=(rows, columns))
    given = sp.csc_array((np.array(list(coefficients.values())), (row, column)), shape=(rows, columns))
    # The old coefficients cancel exactly before the new ones are added, so nothing is rounded.
    return (matrix - matrix.multiply(named)) + given


def _carried(basis: Codes, code_of_added: int, lower: Floats, upper: Floats) -> Codes:
    """Extend a basis, and move each nonbasic entry to a bound that it has."""
    codes = np.full(len(lower), code_of_added, dtype=np.int8)
    codes[: len(basis)] = basis
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    at_upper = has_upper & ((codes == UPPER) | ~has_lower)
    return np.select([codes == BASIC, at_upper, has_lower], [BASIC, UPPER, LOWER], FREE).astype(np.int8)
