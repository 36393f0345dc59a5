"""A job's record. The store holds it as a hash, and only transitions.lua changes it."""

import json
import secrets
from dataclasses import dataclass
from typing import Any, Literal, Self, cast

from halfspace.worker.errors import FormatVersionError

State = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Priority = Literal["high", "normal", "low"]

FINAL_STATES = ("succeeded", "failed", "cancelled")
RECORD_VERSION = 2
# What a report of format 1 leaves out.
_NO_SEARCH = dict.fromkeys(("bound", "gap", "nodes"))


def new_job_id() -> str:
    return secrets.token_hex(16)


@dataclass(frozen=True, kw_only=True)
class Request:
    """What was asked for. It never changes."""

    name: str
    priority: Priority
    parent_id: str | None
    sense: str
    size: dict[str, int]
    options: dict[str, Any]
    warnings: list[str]


@dataclass(frozen=True)
class Idempotency:
    """A client's key, and a digest of the request that it came with."""

    key: str
    fingerprint: str


@dataclass(frozen=True, kw_only=True)
class Job:
    """Times are seconds since the epoch, by the store's clock. A `status` means that there is a solution."""

    id: str
    tenant: str
    request: Request
    state: State
    attempts: int
    created_at: float
    started_at: float | None
    finished_at: float | None
    expires_at: float | None
    progress: dict[str, Any] | None
    status: str | None
    objective: float | None
    error: str | None

    @property
    def finished(self) -> bool:
        return self.state in FINAL_STATES

    @classmethod
    def from_reply(cls, reply: list[bytes]) -> Self:
        """Read the hash's fields and values, which alternate."""
        record = {field.decode(): value.decode() for field, value in zip(reply[::2], reply[1::2], strict=True)}
        if int(record["version"]) > RECORD_VERSION:
            raise FormatVersionError(f"The job's record has format {record['version']}, which this server cannot read.")

        def time(field: str) -> float | None:
            return int(record[field]) / 1000 if field in record else None

        return cls(
            id=record["id"],
            tenant=record["tenant"],
            request=Request(**json.loads(record["request"])),
            state=cast(State, record["state"]),
            attempts=int(record["attempts"]),
            created_at=int(record["created_at"]) / 1000,
            started_at=time("started_at"),
            finished_at=time("finished_at"),
            expires_at=time("expires_at"),
            progress=_NO_SEARCH | json.loads(record["progress"]) if "progress" in record else None,
            status=record.get("status"),
            objective=float(record["objective"]) if "objective" in record else None,
            error=record.get("error"),
        )


@dataclass(frozen=True)
class Event:
    """`kind` is `state` or `progress`, and `data` is JSON."""

    id: str
    kind: str
    data: str
