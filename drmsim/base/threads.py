"""How many threads the kernels may use."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from drmsim.base.errors import InputError

_requested: ContextVar[int | None] = ContextVar("threads", default=None)
_CPU_VARIABLES = ("SLURM_CPUS_PER_TASK", "NCPUS", "NSLOTS", "LSB_DJOB_NUMPROC")
_CGROUP = Path("/sys/fs/cgroup")


@cache
def granted_cpus() -> int:
    """Return the number of CPUs that the affinity mask, container and batch system allow."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    for variable in _CPU_VARIABLES:
        if os.environ.get(variable, "").isdecimal():
            limits.append(int(os.environ[variable]))
    # A container's quota is in one file under version 2 of cgroups, and in two under version 1.
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = " ".join((_CGROUP / name).read_text() for name in names).split()
            limits.append(math.ceil(int(quota) / int(period)))
    return min(limit for limit in limits if limit > 0)


def default_threads() -> int:
    """Return the default number of threads: the granted CPUs, capped by OMP_NUM_THREADS.

    If OMP_NUM_THREADS is a list, its first number is used.
    """
    limit = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if limit.isdecimal() and int(limit) > 0:
        return min(int(limit), granted_cpus())
    return granted_cpus()


def requested_threads() -> int | None:
    """Return the number of threads that `use_threads` has set, or None."""
    return _requested.get()


@contextmanager
def use_threads(count: int | None) -> Iterator[None]:
    """Set the number of threads that drmsim computes with, within a `with` block.

    By default drmsim uses every CPU granted to the process, or OMP_NUM_THREADS if that is fewer.

    Parameters
    ----------
    count : int or None
        The number of threads, which Numba's NUMBA_NUM_THREADS caps. None changes nothing.

    Returns
    -------
    context manager
        On exit, it restores the previous setting.

    Raises
    ------
    InputError
        On entering the block, if `count` is less than 1.

    Examples
    --------
    >>> import drmsim
    >>> with drmsim.use_threads(1):
    ...     plan = drmsim.precompute(drmsim.load_mission("jwst_starshade"))
    """
    if count is not None and count < 1:
        raise InputError(f"threads must be 1 or more, not {count}")
    token = _requested.set(count or _requested.get())
    try:
        yield
    finally:
        _requested.reset(token)
