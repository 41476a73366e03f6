"""Numba's thread pool: which threading layer it has, how many threads work, and who may enter."""

import multiprocessing
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numba

from drmsim.base.threads import default_threads, requested_threads

# Python threads take turns to call a kernel. Numba's `workqueue` layer aborts the process if two
# enter it at once, and on any layer two callers together would use more CPUs than the job has.
kernel_lock = threading.RLock()
if hasattr(os, "register_at_fork"):  # a child must not inherit a kernel call that is half done
    os.register_at_fork(
        before=kernel_lock.acquire,
        after_in_parent=kernel_lock.release,
        after_in_child=kernel_lock.release,
    )


def thread_count() -> int:
    """Return the number of threads that the next parallel kernel will use."""
    most = int(numba.config.NUMBA_NUM_THREADS)
    callers_count = int(numba.get_num_threads()) if _pool_has_started() else most
    return min(requested_threads() or min(default_threads(), callers_count), most)


@contextmanager
def numba_threads() -> Iterator[None]:
    """Within the block, `prange` loops use `thread_count()` threads. Hold `kernel_lock` first."""
    if not _pool_has_started():
        _start_pool()
    callers_count = numba.get_num_threads()
    numba.set_num_threads(thread_count())
    try:
        yield
    finally:
        numba.set_num_threads(callers_count)


def _pool_has_started() -> bool:
    try:
        numba.threading_layer()
    except ValueError:
        return False
    return True


def _start_pool() -> None:
    """Start Numba's pool on a layer that survives a fork, unless the user has chosen a layer.

    Numba's default on Linux is usually GNU OpenMP, which kills a forked process that uses it.
    """
    config = numba.config
    has_own_order = list(config.THREADING_LAYER_PRIORITY) != ["tbb", "omp", "workqueue"]
    if config.THREADING_LAYER == "default" and not has_own_order:
        config.THREADING_LAYER = "forksafe"
    # Starting the pool fixes multiprocessing's start method, which the caller may yet want to set.
    start_method = multiprocessing.get_start_method(allow_none=True)
    numba.get_num_threads()
    multiprocessing.set_start_method(start_method, force=True)
