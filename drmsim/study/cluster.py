"""Sending a job's pieces to a Dask scheduler. Workers need drmsim, but no shared disk."""

import logging
import pickle
from collections.abc import Iterator
from itertools import islice
from typing import Any

from drmsim.base.errors import DrmsimError, InputError
from drmsim.base.threads import granted_cpus, use_threads
from drmsim.store.pieces import Arrays
from drmsim.study.jobs import Job, code_version, quiet_piece

log = logging.getLogger("drmsim")

_CONNECT_S = 10
# An expression, since a worker with another drmsim may not have any function of this one.
_ASK_VERSION = "__import__('drmsim.study.jobs').study.jobs.code_version()"


def pieces_on_cluster(job: Job, indices: list[int], address: str) -> Iterator[tuple[int, Arrays]]:
    """Only a few pieces a worker are in flight, so memory stays bounded. Dask redoes lost ones."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--cluster needs Dask; install drmsim with its cluster extra, "
            "as in `pip install '.[cluster]'`, or `pip install distributed`"
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--cluster {address}: no scheduler answers ({error}); start `dask scheduler` and "
            "give the address that it prints"
        ) from None
    with client:
        _check_workers(client)
        # As a task, not scattered data, so that it outlives any worker.
        shared = client.submit(_unpack, pickle.dumps(job), code_version(), pure=False)
        waiting, running = iter(indices), distributed.as_completed(loop=client.loop)
        try:
            while True:
                room = 2 * max(1, sum(client.nthreads().values())) - running.count()
                for index in islice(waiting, max(0, room)):
                    running.add(client.submit(_compute, shared, index, code_version(), pure=False))
                if running.is_empty():
                    return
                yield next(running).result()
        except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
            raise DrmsimError(
                f"the cluster failed ({error}); run the same command again to go on"
            ) from error


def _check_workers(client: Any) -> None:
    if not client.nthreads():
        log.info("Waiting for a worker to join the cluster")
        client.wait_for_workers(1)
    for worker, version in client.run(eval, _ASK_VERSION, on_error="return").items():
        if not isinstance(version, OSError):  # a worker that has just left
            _require_version(f"worker {worker}", version, code_version())


def _require_version(who: str, found: object, wanted: str) -> None:
    if found != wanted:
        has = f"drmsim {found}" if isinstance(found, str) else "no usable drmsim"
        raise InputError(
            f"{who} has {has}, and this machine has {wanted}; install the same on both"
        )


def _unpack(job: bytes, version: str) -> Any:
    _require_version("a worker", code_version(), version)
    return pickle.loads(job)


def _compute(job: Job, index: int, version: str) -> tuple[int, Arrays]:
    from distributed import get_worker

    _require_version("a worker", code_version(), version)  # it may have joined late
    with use_threads(min(get_worker().state.nthreads, granted_cpus())):
        return index, quiet_piece(job, index)
