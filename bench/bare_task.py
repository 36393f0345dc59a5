"""A Celery task that does nothing: the floor under what a job can cost on a given store."""

import sys
from typing import Any

from celery import Celery


def nothing() -> None:
    pass


def bare_task(socket_path: str) -> Any:
    """It has Celery's defaults, and a database of its own in the store."""
    url = f"redis+socket://{socket_path}?virtual_host=1"
    return Celery("bare", broker=url, backend=url).task(nothing, name="nothing")


if __name__ == "__main__":
    bare_task(sys.argv[1]).app.worker_main(["--quiet", "worker", "--concurrency=2", "--loglevel=error"])
