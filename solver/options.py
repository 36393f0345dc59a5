"""What a caller may choose. The wire schema and the command line's flags derive from these fields."""

from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from halfspace.solver.errors import OptionsError

Algorithm = Literal["auto", "dual-simplex", "primal-simplex", "interior-point", "active-set"]
Dualize = Literal["auto", "always", "never"]

ALGORITHM_ALIASES: dict[str, Algorithm] = {"simplex": "primal-simplex"}
# Below this range rounding error decides; above it a verdict would mean little.
TOLERANCE_RANGE = {"ge": 1e-10, "le": 1e-3}


def _about(description: str, **limits: float) -> dict[str, Any]:
    return {"description": description, **limits}


@dataclass(frozen=True, kw_only=True, slots=True)
class Options:
    """Each field's metadata holds its `description` and its limits `gt`, `ge` and `le`."""

    algorithm: Algorithm = field(default="auto", metadata=_about("The method; auto chooses from the structure."))
    presolve: bool = field(default=True, metadata=_about("Shrink the problem before solving it."))
    crossover: bool = field(default=True, metadata=_about("After interior point, move to a vertex with a basis."))
    dualize: Dualize = field(default="auto", metadata=_about("Solve the dual problem instead."))
    time_limit: float | None = field(default=None, metadata=_about("Seconds, every phase included.", gt=0))
    iteration_limit: int | None = field(default=None, metadata=_about("Iterations of all methods together.", ge=0))
    feasibility_tolerance: float = field(
        default=1e-7, metadata=_about("The violation of a bound that counts as none.", **TOLERANCE_RANGE)
    )
    optimality_tolerance: float = field(
        default=1e-7, metadata=_about("The wrong-signed multiplier that counts as zero.", **TOLERANCE_RANGE)
    )
    threads: int = field(default=1, metadata=_about("With 2 or more, auto races two algorithms.", ge=1))
    relax_integrality: bool = field(default=False, metadata=_about("Treat integer variables as continuous."))
    ranging: bool = field(default=False, metadata=_about("Add sensitivity ranges to an optimal solution."))
    conflict: bool = field(default=True, metadata=_about("If infeasible, find an irreducible conflict."))
    exact: bool = field(default=False, metadata=_about("Prove an LP's verdict in rational arithmetic."))
    relative_gap: float = field(
        default=1e-4, metadata=_about("With integers, stop when the bound is within this share of the objective.", ge=0)
    )
    absolute_gap: float = field(
        default=1e-6, metadata=_about("With integers, stop when the bound is this close to the objective.", ge=0)
    )
    node_limit: int | None = field(default=None, metadata=_about("With integers, the nodes to search at most.", ge=0))
    fixed_duals: bool = field(
        default=False, metadata=_about("With integers, give the duals of the LP that is left when they are fixed.")
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "algorithm", ALGORITHM_ALIASES.get(self.algorithm, self.algorithm))
        for name, choices in (("algorithm", get_args(Algorithm)), ("dualize", get_args(Dualize))):
            if getattr(self, name) not in choices:
                raise OptionsError(name, f"must be one of {', '.join(choices)}")
        for name, option in self.__dataclass_fields__.items():
            value, limits = getattr(self, name), option.metadata
            if value is None:
                continue
            if "gt" in limits and not value > limits["gt"]:
                raise OptionsError(name, f"must be greater than {limits['gt']}")
            if "ge" in limits and not value >= limits["ge"]:
                raise OptionsError(name, f"must be at least {limits['ge']}")
            if "le" in limits and not value <= limits["le"]:
                raise OptionsError(name, f"must be at most {limits['le']}")
        if self.ranging and not self.crossover:
            raise OptionsError("ranging", "ranges come from an optimal basis, and crossover=false gives none")
