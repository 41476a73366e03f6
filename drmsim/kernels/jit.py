"""The JIT options, the machine-code cache, and the lock around every kernel."""

import logging
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import event

from drmsim.base.files import files_digest
from drmsim.base.threads import wanted_threads

P = ParamSpec("P")
R = TypeVar("R")

# Fused multiply-add is the only liberty taken: inf and NaN work, and sums keep their order.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy", "no_cfunc_wrapper": True}
# Kernels allocate nothing, so helpers can drop the reference counts that threads contend for.
_HELPER_OPTIONS = {**_OPTIONS, "_nrt": False, "no_cpython_wrapper": True}
# Numba's workqueue threading layer aborts the process if two threads enter it.
_lock = threading.RLock()

prange = cast(Callable[[int], range], numba.prange)


def thread_count() -> int:
    """The threads that the next parallel kernel will use."""
    return min(wanted_threads(), int(numba.config.NUMBA_NUM_THREADS))


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only kernels call."""
    return cast(Callable[P, R], numba.njit(**_HELPER_OPTIONS)(function))


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a helper into its callers, so that their loops can be vectorised."""
    return cast(Callable[P, R], numba.njit(forceinline=True, **_HELPER_OPTIONS)(function))


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a cached, single-threaded function that Python calls."""
    return _entry_point(function, parallel=False)


def parallel_kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a cached function with a `prange` loop that Python calls."""
    return _entry_point(function, parallel=True)


def _entry_point(function: Callable[P, R], *, parallel: bool) -> Callable[P, R]:
    folder = _cache_folder()
    with _lock:
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            options = {"cache": folder is not None, "parallel": parallel, "nogil": True}
            compiled = numba.njit(**options, **_OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = users_folder

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        with _lock, event.install_listener("numba:compile", _announcer):
            if not parallel:
                return cast(R, compiled(*args, **kwargs))
            users_threads = numba.get_num_threads()
            numba.set_num_threads(thread_count())
            try:
                return cast(R, compiled(*args, **kwargs))
            finally:
                numba.set_num_threads(users_threads)

    return call


@cache
def _cache_folder() -> Path | None:
    """A writable folder named for all kernel sources, or None if there is nowhere to write.

    Numba notices a change only in a kernel's own file, not in its helpers or options.
    """
    name = files_digest(sorted(Path(__file__).parent.glob("*.py")))
    for root in _cache_roots():
        with suppress(OSError):
            folder = root / name
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _cache_roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR) / "drmsim"
    with suppress(RuntimeError):
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "drmsim"
    with suppress(OSError, AttributeError):
        # The cache holds code, so a folder in a shared place must be this user's alone.
        private = Path(tempfile.gettempdir()) / f"drmsim-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says once that this run has to compile."""

    announced = False

    def on_start(self, _: Any) -> None:
        if not self.announced:
            self.announced = True
            logging.getLogger("drmsim").info("Compiling kernels for this machine (first use only)")

    def on_end(self, _: Any) -> None:
        pass


_announcer = _Announcer()
