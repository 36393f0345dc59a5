"""What keeps one job from taking the machine."""

import resource
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from threadpoolctl import threadpool_limits


def limit_memory(limit: int) -> None:
    """Make growing by more than `limit` bytes a MemoryError, and this process the kernel's first choice to kill."""
    # Only Linux offers either.
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    with suppress(OSError, ValueError):
        allowed = limit + int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
        _, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
        if ceiling == resource.RLIM_INFINITY or allowed < ceiling:
            resource.setrlimit(resource.RLIMIT_DATA, (allowed, ceiling))


@contextmanager
def blas_threads(threads: int) -> Iterator[None]:
    """A worker starts with one BLAS thread, so the usual job pays nothing here."""
    if threads == 1:
        yield
    else:
        with threadpool_limits(threads, user_api="blas"):
            yield
