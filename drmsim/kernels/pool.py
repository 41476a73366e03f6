"""The threads that share a parallel kernel's work. They are Python's own, and start on demand."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue

import numba

from drmsim.base.threads import default_threads, requested_threads

Work = Callable[[int], None]


def thread_count() -> int:
    """The threads that the next parallel kernel should use."""
    wanted = requested_threads() or min(default_threads(), _hosts_numba_threads())
    return min(wanted, int(numba.config.NUMBA_NUM_THREADS))


def _hosts_numba_threads() -> int:
    """What the calling program gave `numba.set_num_threads`, if it has called that."""
    try:
        numba.threading_layer()
    except ValueError:  # Numba's own pool has not started, and asking its size would start it
        return int(numba.config.NUMBA_NUM_THREADS)
    return int(numba.get_num_threads())


def share_out(work: Work, threads: int) -> None:
    """Call `work(0)` to `work(threads - 1)` side by side, and wait for them all."""
    if threads == 1:
        work(0)
    else:
        _pool.run(work, threads)


class _Pool:
    """Unlike a ThreadPoolExecutor, it still takes work once the main thread has ended."""

    def __init__(self) -> None:
        self._size = 0
        self._shares: SimpleQueue[tuple[Work, int, Future[None]]] = SimpleQueue()
        self._turn = threading.Lock()  # callers take turns, or together they would crowd the CPUs

    def run(self, work: Work, threads: int) -> None:
        outcomes: list[Future[None]] = [Future() for _ in range(threads)]
        with self._turn:
            self._grow(threads - 1)
            for thread, outcome in enumerate(outcomes):
                self._shares.put((work, thread, outcome))
            with suppress(Empty):  # the caller works too, on whatever no other thread has taken
                while True:
                    _do(*self._shares.get_nowait())
            for outcome in outcomes:
                outcome.result()

    def _grow(self, size: int) -> None:
        with suppress(RuntimeError):  # the system allows no more threads, so fewer do the work
            while self._size < size:
                threading.Thread(target=self._serve, name="drmsim", daemon=True).start()
                self._size += 1

    def _serve(self) -> None:
        while True:
            _do(*self._shares.get())


def _do(work: Work, thread: int, outcome: Future[None]) -> None:
    try:
        work(thread)
    except Exception as error:
        outcome.set_exception(error)
    else:
        outcome.set_result(None)


def _start_afresh() -> None:
    """A forked process has none of its parent's threads."""
    global _pool
    _pool = _Pool()


_pool = _Pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
