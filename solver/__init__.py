"""A linear program in, a verified solution out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from halfspace.solver.errors import (
    LimitError,
    ModelError,
    NoResultError,
    OptionsError,
    SolverError,
    TooLargeError,
    UnknownNameError,
)
from halfspace.solver.options import Options

if TYPE_CHECKING:
    from halfspace.solver.arrays import Basis
    from halfspace.solver.formats import read, write
    from halfspace.solver.pipeline import solve
    from halfspace.solver.problem import Problem
    from halfspace.solver.progress import Progress
    from halfspace.solver.solution import Solution, Start

__all__ = [
    "Basis",
    "LimitError",
    "ModelError",
    "NoResultError",
    "Options",
    "OptionsError",
    "Problem",
    "Progress",
    "Solution",
    "SolverError",
    "Start",
    "TooLargeError",
    "UnknownNameError",
    "read",
    "solve",
    "write",
]

# Loaded on first use, so that reading the options does not cost the import of SciPy.
_HOMES = {
    "Basis": "arrays",
    "Problem": "problem",
    "Progress": "progress",
    "Solution": "solution",
    "Start": "solution",
    "read": "formats",
    "solve": "pipeline",
    "write": "formats",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("arrays", "formats"):
            return import_module(f"{__name__}.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]


if __name__ == "solver":
    import_module("halfspace._alias").install()
