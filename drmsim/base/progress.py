"""Progress reports from long jobs to whoever is watching."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str, int, int], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(watcher: Watcher | None) -> Iterator[None]:
    """Within the block, call `watcher(what, done, total)` as work proceeds."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report_progress(what: str, done: int, total: int) -> None:
    if watcher := _watcher.get():
        watcher(what, done, total)


def batches(what: str, total: int, size: int) -> Iterator[slice]:
    """Slices of at most `size` items, reporting progress after each."""
    for start in range(0, total, size):
        stop = min(start + size, total)
        yield slice(start, stop)
        report_progress(what, stop, total)
