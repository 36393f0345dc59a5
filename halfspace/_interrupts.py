"""Holding Ctrl-C back while a request is in flight whose answer is needed to undo it."""

import signal
import threading
from typing import Self


class HeldInterrupt:
    """Within `with`, the first Ctrl-C only sets `pending`, and the second raises.

    A handler that the program has installed itself is left alone.
    """

    def __init__(self) -> None:
        self.pending = False
        self._holding = False

    def __enter__(self) -> Self:
        on_main_thread = threading.current_thread() is threading.main_thread()
        self._holding = on_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if self._holding:
            signal.signal(signal.SIGINT, self._note)
        return self

    def __exit__(self, *exception: object) -> None:
        if self._holding:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def raise_if_pending(self) -> None:
        if self.pending:
            raise KeyboardInterrupt

    def _note(self, *arguments: object) -> None:
        self.pending = True
        signal.signal(signal.SIGINT, signal.default_int_handler)
