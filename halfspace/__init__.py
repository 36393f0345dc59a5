"""Solve linear and mixed-integer programs, in this process or on a server, and prove the answers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from halfspace import solver

if TYPE_CHECKING:
    from halfspace._scipy.linprog import linprog
    from halfspace._scipy.milp import milp
    from halfspace.client import Client
    from halfspace.client.errors import ServerError
    from halfspace.solver import *  # noqa: F403

__version__ = "0.1.0"
__all__ = ["Client", "ServerError", "linprog", "milp"]
__all__ += solver.__all__

# Loaded on first use, as the solver's own names are.
_HOMES = dict.fromkeys(solver.__all__, "solver") | {
    "Client": "client",
    "ServerError": "client.errors",
    "linprog": "_scipy.linprog",
    "milp": "_scipy.milp",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("arrays", "formats"):
            return getattr(solver, name)
        if name not in _HOMES:
            raise AttributeError(f"module 'halfspace' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"halfspace.{_HOMES[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
