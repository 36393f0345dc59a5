"""The model that the user named, and its faults in the form that editors follow."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from halfspace.app.cli.solve.outcome import CommandError, Exit, Json

# The reader of files takes only the problem and the name from a JSON request.
_BEYOND_A_FILE = ("options", "start", "priority")


@dataclass(frozen=True)
class Source:
    """`request` is set if the content is a JSON request that says more than a file can."""

    label: str
    content: bytes
    request: Json | None

    @property
    def name(self) -> str:
        return Path(self.label).name

    def fault(self, fault: Json) -> str:
        """From an entry of a 422's `errors`."""
        if fault.get("line"):
            return f"{self.label}:{fault['line']}: {fault['detail']}"
        return ": ".join(filter(None, (self.label, fault.get("pointer"), fault.get("parameter"), fault["detail"])))


def open_source(file: str, options: Json) -> Source:
    """`options` are the flags, which win over a request's own."""
    label = "stdin" if file == "-" else file
    try:
        content = sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    except OSError as error:
        raise CommandError(Exit.BAD_INPUT, f"{label}: {error.strerror}") from None
    request = _request(content)
    if request and isinstance(own := request.get("options") or {}, dict):
        request["options"] = own | options
    return Source(label, content, request)


def _request(content: bytes) -> Json | None:
    """Whatever is not plainly a request is left to the reader of files, which names the line of a fault."""
    if not any(f'"{member}"'.encode() in content for member in _BEYOND_A_FILE) or b'"problem"' not in content:
        return None
    try:
        document = json.loads(content, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError):
        return None
    whole = isinstance(document, dict) and "problem" in document and document.keys() & _BEYOND_A_FILE
    return document if whole else None


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("a key is repeated")
    return members
