"""What a callback hears while a solve runs."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """A measure is None in a phase that has none. The objective is in the problem's own sense."""

    phase: str
    iteration: int
    objective: float | None
    primal_infeasibility: float | None
    dual_infeasibility: float | None
    elapsed: float


Callback = Callable[[Progress], bool | None]
