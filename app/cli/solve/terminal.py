"""The user's side of a running solve: a line of progress and the log on standard error, and Ctrl-C."""

import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from halfspace.app.cli.solve.outcome import Json

_ERASE_LINE = "\r\x1b[K"


def printable(text: str) -> str:
    """Escape control characters, which would let a name in a model drive the terminal."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


class Terminal:
    """Progress is shown only on a terminal, and is erased at the end."""

    def __init__(self, *, show_log: bool) -> None:
        self.show_log = show_log
        self.interrupted = False
        self._live = sys.stderr.isatty()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.say("")

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """The first Ctrl-C only sets `interrupted`, so that the solve can end in order. The second raises."""

        def note(*arguments: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        previous = signal.signal(signal.SIGINT, note)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)

    def say(self, status: str) -> None:
        if self._live:
            # A line that wraps could not be erased.
            sys.stderr.write(_ERASE_LINE + printable(status)[: shutil.get_terminal_size().columns - 1])
            sys.stderr.flush()

    def progress(self, progress: Json) -> None:
        parts = [f"{progress['elapsed']:.1f} s", progress["phase"], f"iteration {progress['iteration']:,}"]
        if progress["objective"] is not None:
            parts.append(f"objective {progress['objective']:.8g}")
        measures = [progress["primal_infeasibility"], progress["dual_infeasibility"]]
        if known := [measure for measure in measures if measure is not None]:
            parts.append(f"infeasibility {max(known):.1e}")
        self.say("  ".join(parts))

    def log(self, line: str) -> None:
        self.say("")
        print(printable(line), file=sys.stderr, flush=True)
