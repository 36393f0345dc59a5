"""Solving on a server, through the public API."""

import json
import os
import time
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import httpx

from halfspace.app.cli.solve.outcome import Answer, CommandError, Exit, Inequality, Json
from halfspace.app.cli.solve.source import Source
from halfspace.app.cli.solve.terminal import Terminal, printable

# Seconds. A poll returns as soon as the job ends; its wait sets how soon progress and Ctrl-C are seen.
POLL_WAIT = 0.25
# An accepted job survives a restart of the server, so the command waits this long for it to come back.
PATIENCE = 60.0
# The server reads a whole model before it answers a submission.
TIMEOUT = httpx.Timeout(600.0, connect=10.0)
CHUNK_BYTES = 1 << 18
ROWS_PER_REQUEST = 100
LONGEST_NAME = 200


def solve_on_server(source: Source, options: Json, terminal: Terminal, url: str) -> Answer:
    key = os.environ.get("HALFSPACE_API_KEY", "").strip()
    if not (key.isascii() and key.isprintable()):
        raise CommandError(Exit.BAD_INPUT, "HALFSPACE_API_KEY holds characters that no key has")
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    try:
        with httpx.Client(
            base_url=url if "://" in url else f"http://{url}", headers=headers, timeout=TIMEOUT
        ) as client:
            return _Session(client, source, terminal).solve(options)
    except (httpx.InvalidURL, httpx.UnsupportedProtocol) as error:
        raise CommandError(Exit.BAD_INPUT, f"--url: {error}") from None
    except httpx.HTTPError as error:
        raise CommandError(Exit.FAILURE, f"cannot reach {url}: {str(error) or type(error).__name__}") from None


class _Session:
    def __init__(self, client: httpx.Client, source: Source, terminal: Terminal) -> None:
        self._client = client
        self._source = source
        self._terminal = terminal
        self._path = ""
        self._last_logged: str | None = None

    def solve(self, options: Json) -> Answer:
        with self._terminal.catching_interrupt():
            job = self._submit(options)
            self._path = f"v1/jobs/{job['id']}"
            job = self._follow(job)
        if job["state"] == "failed":
            raise CommandError(Exit.FAILURE, f"job {job['id']} failed: {job['error']}")
        if job["status"] is None:
            exit = Exit.INTERRUPTED if self._terminal.interrupted else Exit.NO_VERDICT
            raise CommandError(exit, f"job {job['id']} was cancelled before it had an answer")
        solution = self._call("GET", "/solution").json()
        conflict = list(self._inequalities(solution["conflict"])) if solution["conflict"] else []
        return Answer(solution, conflict, list(dict.fromkeys(job["warnings"] + solution["warnings"])))

    def _submit(self, options: Json) -> Json:
        source = self._source
        named = {"name": printable(source.name)[:LONGEST_NAME]}
        if source.request is None:
            path, kind, query, body = "v1/jobs/file", "octet-stream", options | named, source.content
        else:
            path, kind, query, body = "v1/jobs", "json", {}, json.dumps(named | source.request).encode()
        headers = {"Content-Type": f"application/{kind}", "Content-Length": str(len(body))}
        response = self._checked(self._client.post(path, params=query, headers=headers, content=self._chunks(body)))
        try:
            job: Json = response.json()
            job["id"], job["state"]
        except (ValueError, LookupError, TypeError):
            raise CommandError(Exit.FAILURE, f"{self._client.base_url} is not a Halfspace server") from None
        return job

    def _chunks(self, body: bytes) -> Iterator[bytes]:
        # Ctrl-C abandons an upload. Once all is sent there may be a job, whose id is needed to cancel it.
        for start in range(0, len(body), CHUNK_BYTES):
            if self._terminal.interrupted:
                raise KeyboardInterrupt
            self._terminal.say(f"Sending {self._source.name}: {start / len(body):.0%}")
            yield body[start : start + CHUNK_BYTES]
        self._terminal.say(f"The server is reading {self._source.name}")

    def _follow(self, job: Json) -> Json:
        cancelled = False
        while job["state"] in ("queued", "running"):
            if self._terminal.interrupted and not cancelled:
                self._call("POST", "/cancel")
                cancelled = True
            if job["state"] == "running" and job["progress"]:
                self._terminal.progress(job["progress"])
            else:
                self._terminal.say(f"Job {job['id']} is {job['state']}")
            job = self._call("GET", "", wait=POLL_WAIT).json()
            self._relay_log()
        self._relay_log()
        return job

    def _relay_log(self) -> None:
        if self._terminal.show_log:
            lines = self._call("GET", "/log").text.splitlines()
            # The server keeps only the end of a long log, so a line's position is no guide.
            fresh = list(takewhile(lambda line: line != self._last_logged, reversed(lines)))
            for line in reversed(fresh):
                self._terminal.log(line)
                self._last_logged = line

    def _inequalities(self, conflict: Json) -> Iterator[Inequality]:
        for kind, extra in (("constraints", {"terms": True}), ("variables", {})):
            for start in range(0, len(conflict[kind]), ROWS_PER_REQUEST):
                sides = {entry["index"]: entry["side"] for entry in conflict[kind][start : start + ROWS_PER_REQUEST]}
                page = self._call("GET", f"/{kind}", index=list(sides), page_size=len(sides), **extra).json()
                for row in page[kind]:
                    name, terms = (row["name"], row["terms"]) if extra else (None, {row["name"]: 1.0})
                    yield Inequality(name, terms, sides[row["index"]], row["lower"], row["upper"])

    def _call(self, method: str, route: str, **query: Any) -> httpx.Response:
        """A request about the job. Each is safe to repeat."""
        deadline = time.monotonic() + PATIENCE
        while True:
            try:
                response = self._client.request(method, self._path + route, params=query)
                if response.status_code not in (429, 502, 503, 504):
                    return self._checked(response)
                trouble = f"status {response.status_code}"
            except httpx.TransportError as error:
                trouble = str(error) or type(error).__name__
            if time.monotonic() > deadline:
                job = self._client.base_url.join(self._path)
                raise CommandError(Exit.FAILURE, f"lost the server ({trouble}); the job is at {job}")
            self._terminal.say(f"Waiting for the server ({trouble})")
            time.sleep(1)

    def _checked(self, response: httpx.Response) -> httpx.Response:
        if response.is_success:
            return response
        if response.status_code == 401:
            raise CommandError(Exit.FAILURE, "the server needs a valid key in HALFSPACE_API_KEY")
        if not response.headers.get("Content-Type", "").startswith("application/problem+json"):
            raise CommandError(Exit.FAILURE, f"{response.url} answered {response.status_code} {response.reason_phrase}")
        problem = response.json()
        if response.status_code not in (400, 413, 422):
            raise CommandError(Exit.FAILURE, f"the server answered {response.status_code}: {problem['detail']}")
        raise CommandError(Exit.BAD_INPUT, *map(self._source.fault, problem.get("errors") or [problem]))
