"""`solver` as a second name for `halfspace.solver`, submodules included, so that nothing loads twice.

A wheel installs this file as the package `solver` too. In a checkout, `solver/__init__.py` calls `install`.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

HOME = "halfspace.solver"
# Modules that a release had at the root of `solver`.
MOVED = {
    "attempts": "linear.attempts",
    "changes": "revisions.changes",
    "dualize": "linear.dualize",
    "model": "core.model",
    "monitor": "core.monitor",
    "scaling": "linear.scaling",
    "starts": "core.starts",
    "verify": "proof.verify",
}


class _Alias(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name.startswith("solver.") and sys.modules.get("solver") is sys.modules[HOME]:
            inner = name.removeprefix("solver.")
        elif (inner := name.removeprefix(f"{HOME}.")) == name or inner not in MOVED:
            return None
        true_name = f"{HOME}.{MOVED.get(inner, inner)}"
        return ModuleSpec(name, self, loader_state=true_name) if find_spec(true_name) else None

    def exec_module(self, module: ModuleType) -> None:
        """An import gives whatever stands in `sys.modules` afterwards."""
        assert module.__spec__ is not None
        sys.modules[module.__name__] = import_module(module.__spec__.loader_state)


def install() -> None:
    sys.modules["solver"] = import_module(HOME)
    sys.meta_path.insert(0, _Alias())


if __name__ == "solver":
    install()
