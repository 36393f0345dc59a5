"""The one exception tree. An infeasible or unbounded problem is an answer, never an error."""


class SolverError(Exception):
    """The base of everything that this package raises on purpose."""


class ModelError(SolverError, ValueError):
    """The input is not a valid linear program. `line` places the fault in a file, `pointer` in JSON."""

    def __init__(self, detail: str, *, line: int | None = None, pointer: str | None = None) -> None:
        place = f"line {line}: " if line is not None else f"{pointer}: " if pointer else ""
        super().__init__(place + detail)
        self.detail = detail
        self.line = line
        self.pointer = pointer


class LimitError(ModelError):
    """The input passes a configured limit on its size."""


class OptionsError(SolverError, ValueError):
    """An option has a value that cannot be used."""

    def __init__(self, option: str, detail: str) -> None:
        super().__init__(f"{option}: {detail}")
        self.option = option
        self.detail = detail


class TooLargeError(SolverError):
    """The chosen algorithm cannot hold this problem. The message names the limit and the alternatives."""
