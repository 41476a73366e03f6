"""Progress reports from long jobs, passed to a callback that the caller chooses."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str, int, int], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(watcher: Watcher | None) -> Iterator[None]:
    """Report the progress of drmsim's work to a callback, within a `with` block.

    Parameters
    ----------
    watcher : callable or None
        Called as ``watcher(what, done, total)`` as work proceeds. `what` is a str that names the
        things being counted, such as "stars" or "DRMs", and `done` and `total` are ints. None
        turns reports off within the block.

    Returns
    -------
    context manager
        On exit, it restores the previous watcher.

    Examples
    --------
    >>> import drmsim
    >>> reports = []
    >>> with drmsim.watching(lambda what, done, total: reports.append(what)):
    ...     plan = drmsim.precompute(drmsim.load_mission("jwst_starshade"))
    >>> "stars" in reports
    True
    """
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report_progress(what: str, done: int, total: int) -> None:
    """Tell the current watcher, if there is one, that `done` of `total` items are finished."""
    if watcher := _watcher.get():
        watcher(what, done, total)


def batches(what: str, total: int, size: int) -> Iterator[slice]:
    """Yield slices of at most `size` out of `total` items, reporting progress after each."""
    for start in range(0, total, size):
        stop = min(start + size, total)
        yield slice(start, stop)
        report_progress(what, stop, total)
