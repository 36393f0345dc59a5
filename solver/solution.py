"""What comes back, in the terms of the problem as it was stated.

Multipliers satisfy `objective = matrix' duals + reduced_costs` in the problem's own sense.
A basis holds the codes of `solver.arrays`.
"""

from dataclasses import dataclass, field
from typing import Literal

from halfspace.solver.arrays import Codes, Floats

Status = Literal[
    "optimal", "infeasible", "unbounded", "iteration_limit", "time_limit", "cancelled", "imprecise", "node_limit"
]
Proof = Literal["exact", "strict", "tolerance", "search"]
Side = Literal["lower", "upper", "both"]


@dataclass(frozen=True, kw_only=True)
class Start:
    """A basis for either simplex method, or values for active set.

    With integer variables, `values` is a first incumbent, and the search completes the entries that are NaN.
    """

    values: Floats | None = None
    variable_basis: Codes | None = None
    constraint_basis: Codes | None = None


@dataclass(frozen=True)
class Verification:
    """The worst relative errors that the check against the stated problem found, and what stands behind the verdict."""

    passed: bool
    primal_infeasibility: float = 0.0
    dual_infeasibility: float = 0.0
    gap: float = 0.0
    proof: Proof | None = None


@dataclass(frozen=True, kw_only=True)
class Exact:
    """A proof in rational numbers, each as text such as "-406659/875". It has the parts that the status calls for."""

    objective: str | None = None
    values: list[str] | None = None
    duals: list[str] | None = None
    farkas: list[str] | None = None
    ray: list[str] | None = None


@dataclass(frozen=True)
class ConflictEntry:
    index: int
    name: str
    side: Side


@dataclass(frozen=True)
class Conflict:
    """Bounds that are infeasible by themselves. If `irreducible`, dropping any one entry makes them feasible."""

    irreducible: bool
    constraints: list[ConflictEntry]
    variables: list[ConflictEntry]


@dataclass(frozen=True)
class Ranging:
    """Where each variable's cost and each constraint's active bound may lie while the basis stays optimal."""

    cost_lower: Floats
    cost_upper: Floats
    bound_lower: Floats
    bound_upper: Floats


@dataclass(frozen=True)
class PresolveSummary:
    variables_removed: int = 0
    constraints_removed: int = 0
    nonzeros_removed: int = 0


@dataclass
class Timings:
    """Seconds. `analysis` is what follows the verdict: an exact proof, a conflict or ranges."""

    presolve: float = 0.0
    solve: float = 0.0
    postsolve: float = 0.0
    total: float = 0.0
    analysis: float = 0.0


@dataclass(kw_only=True)
class Solution:
    """`optimal`, `infeasible` and `unbounded` are said only when `verification.passed`."""

    status: Status
    message: str = ""
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    nodes: int | None = None
    algorithm: str = ""
    iterations: int = 0
    warnings: list[str] = field(default_factory=list)
    values: Floats | None = None
    reduced_costs: Floats | None = None
    variable_basis: Codes | None = None
    activities: Floats | None = None
    duals: Floats | None = None
    constraint_basis: Codes | None = None
    verification: Verification = Verification(passed=False)
    farkas: Floats | None = None
    ray: Floats | None = None
    exact: Exact | None = None
    conflict: Conflict | None = None
    ranging: Ranging | None = None
    presolve: PresolveSummary = PresolveSummary()
    timings: Timings = field(default_factory=Timings)
