"""Solve linear and mixed-integer programs, in this process or on a server, and prove the answers."""

from typing import TYPE_CHECKING, Any

from halfspace import solver

if TYPE_CHECKING:
    from halfspace.solver import *  # noqa: F403

__version__ = "0.1.0"
__all__ = list(solver.__all__)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in solver.__all__:
            raise AttributeError(f"module 'halfspace' has no attribute {name!r}")
        return getattr(solver, name)
