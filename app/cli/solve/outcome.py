"""How the command ends: with an answer or an error, and an exit status for each."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

Json = dict[str, Any]


class Exit(IntEnum):
    OPTIMAL = 0
    FAILURE = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    UNBOUNDED = 4
    NO_VERDICT = 5
    INTERRUPTED = 130


EXIT_FOR_STATUS = {
    "optimal": Exit.OPTIMAL,
    "infeasible": Exit.INFEASIBLE,
    "unbounded": Exit.UNBOUNDED,
    "iteration_limit": Exit.NO_VERDICT,
    "time_limit": Exit.NO_VERDICT,
    "imprecise": Exit.NO_VERDICT,
    "cancelled": Exit.NO_VERDICT,
}


class CommandError(Exception):
    """Ends the command with a line for each fault, and no traceback."""

    def __init__(self, exit: Exit, *lines: str) -> None:
        super().__init__(*lines)
        self.exit = exit
        self.lines = lines


@dataclass(frozen=True)
class Inequality:
    """An entry of a conflict. A variable's bound has no name. Only the limits that `side` names take part."""

    name: str | None
    terms: dict[str, float]
    side: str
    lower: float
    upper: float


@dataclass(frozen=True)
class Answer:
    """`solution` is in the API's form, wherever it was found."""

    solution: Json
    conflict: list[Inequality]
    warnings: list[str]
