"""A linear program in, a verified solution out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from solver.errors import LimitError, ModelError, OptionsError, SolverError, TooLargeError
from solver.options import Options

if TYPE_CHECKING:
    from solver.formats import read, write
    from solver.monitor import Progress
    from solver.pipeline import solve
    from solver.problem import Problem
    from solver.solution import Solution, Start

__all__ = [
    "LimitError",
    "ModelError",
    "Options",
    "OptionsError",
    "Problem",
    "Progress",
    "Solution",
    "SolverError",
    "Start",
    "TooLargeError",
    "read",
    "solve",
    "write",
]

# Loaded on first use, so that reading the options does not cost the import of SciPy.
_HOMES = {
    "Problem": "problem",
    "Progress": "monitor",
    "Solution": "solution",
    "Start": "solution",
    "read": "formats",
    "solve": "pipeline",
    "write": "formats",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'solver' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"solver.{_HOMES[name]}"), name)
        return globals()[name]
