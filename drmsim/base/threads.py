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
    """The CPUs given to this job by its affinity mask, container quota and batch system."""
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
    """The job's CPUs, or fewer if OMP_NUM_THREADS says so. Of a list there, the first counts."""
    limit = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if limit.isdecimal() and int(limit) > 0:
        return min(int(limit), granted_cpus())
    return granted_cpus()


def requested_threads() -> int | None:
    """The count that `use_threads` has set, if any."""
    return _requested.get()


@contextmanager
def use_threads(count: int | None) -> Iterator[None]:
    """Within the block, kernels use `count` threads at most. None changes nothing."""
    if count is not None and count < 1:
        raise InputError(f"threads must be 1 or more, not {count}")
    token = _requested.set(count or _requested.get())
    try:
        yield
    finally:
        _requested.reset(token)
