"""A job: work in independent pieces, which any machine with the same code can do."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import groupby
from queue import SimpleQueue
from typing import Protocol

from drmsim.base.bundled import PACKAGE
from drmsim.base.errors import DrmsimError
from drmsim.base.files import source_digest
from drmsim.base.progress import watching
from drmsim.base.threads import use_threads
from drmsim.base.version import __version__
from drmsim.store.pieces import Arrays

_FEWEST_TO_PAIR = 4  # groups of pieces; with fewer, cores would idle through much of the job


class ClusterError(DrmsimError):
    """A cluster stopped giving pieces, through no fault of the job."""


class Job(Protocol):
    """Can be pickled, and gives the same piece wherever and whenever it is asked."""

    def __len__(self) -> int: ...

    def piece(self, index: int) -> Arrays: ...

    def identity(self) -> object:
        """Everything that the pieces depend on, but for the code."""


@cache
def code_version() -> str:
    """The version, and a hash of the source and data that tells two builds of it apart."""
    return f"{__version__}+{source_digest(PACKAGE, '**/*.py', 'data/**/[!.]*')[:12]}"


def quiet_piece(job: Job, index: int) -> Arrays:
    with watching(None):
        return job.piece(index)


def pieces_in_turn(job: Job, indices: list[int]) -> Iterator[tuple[int, Arrays]]:
    return ((index, quiet_piece(job, index)) for index in indices)


def pieces_in_pairs(job: Job, indices: list[int], keys: list[str]) -> Iterator[tuple[int, Arrays]]:
    """Two at a time with half the threads each, for pieces that spend much of their time in NumPy.

    Neighbouring pieces with the same key share their work, so one thread does them all.
    """
    from drmsim.kernels.pool import thread_count

    threads, stopped = thread_count(), threading.Event()
    waiting = deque(list(group) for _, group in groupby(indices, keys.__getitem__))
    if threads == 1 or len(waiting) < _FEWEST_TO_PAIR:
        yield from pieces_in_turn(job, indices)
        return
    finished: SimpleQueue[tuple[int, Arrays] | Exception] = SimpleQueue()

    def claimed() -> Iterator[int]:
        with suppress(IndexError):  # none is left
            while True:
                yield from waiting.popleft()

    def do(index: int, threads: int) -> None:
        try:
            with use_threads(threads):
                finished.put((index, quiet_piece(job, index)))
        except Exception as error:
            finished.put(error)

    def help_out() -> None:
        for index in claimed():
            if stopped.is_set():
                return
            do(index, threads // 2)

    with suppress(RuntimeError):  # the system allows no more threads, so this one does all
        threading.Thread(target=help_out, name="drmsim", daemon=True).start()
    own = claimed()
    try:
        for _ in indices:
            if finished.empty() and (index := next(own, None)) is not None:
                do(index, threads - threads // 2)
            if isinstance(outcome := finished.get(), Exception):
                raise outcome
            yield outcome
    finally:
        stopped.set()
