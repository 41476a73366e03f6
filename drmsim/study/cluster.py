"""Sending a job's pieces to a Dask scheduler. Workers need drmsim, but no shared disk."""

import logging
import pickle
import time
from collections.abc import Iterator
from itertools import islice
from typing import Any

from drmsim.base.errors import InputError
from drmsim.base.threads import granted_cpus, use_threads
from drmsim.store.pieces import Arrays
from drmsim.study.jobs import ClusterError, Job, code_version, quiet_piece

log = logging.getLogger("drmsim")

_CONNECT_S = 10
_PATIENCE_S = 300.0  # with no workers: time for a batch system to start others
_POLL_S = 0.01  # far less than a piece takes
_COUNT_EVERY_S = 1.0  # asking after the workers is a call to the scheduler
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
        try:
            _check_workers(client)
            yield from _pieces(client, job, indices)
        except distributed.KilledWorker as error:
            raise ClusterError(
                "one piece was lost with every worker that tried it; the workers' logs say why, "
                "and too little memory is a common cause"
            ) from error
        except Exception as error:
            if _answers(client):
                raise
            raise ClusterError(
                f"the Dask scheduler at {address} was lost; start it and its workers again"
            ) from error


def _pieces(client: Any, job: Job, indices: list[int]) -> Iterator[tuple[int, Arrays]]:
    import distributed

    # As a task, not scattered data, so that it outlives any worker.
    shared = client.submit(_unpack, pickle.dumps(job), code_version(), pure=False)
    # Results are fetched in the background, as a fetch from a lost worker may never end.
    running = distributed.as_completed(loop=client.loop, with_results=True, raise_errors=False)
    waiting, workers = iter(indices), _Workers(client)
    while True:
        room = 2 * max(1, workers.threads()) - running.count()
        for index in islice(waiting, max(0, room)):
            running.add(client.submit(_compute, shared, index, code_version(), pure=False))
        if running.is_empty():
            return
        if running.has_ready():
            yield _piece(*next(running))
        else:
            workers.check_patience()
            time.sleep(_POLL_S)


def _piece(future: Any, result: Any) -> tuple[int, Arrays]:
    if future.status == "cancelled":
        raise ClusterError("the Dask scheduler cancelled the work, as it does when it restarts")
    if future.status == "error":
        _, error, _ = result
        if isinstance(error, OSError):
            raise ClusterError(f"a worker failed on its own machine ({error})") from error
        raise error
    index, arrays = result
    return index, arrays


class _Workers:
    """Keeps count of the workers' threads, and of how long there have been none."""

    def __init__(self, client: Any) -> None:
        self._client, self._threads = client, 0
        self._counted_at = -_COUNT_EVERY_S
        self._lost_at: float | None = None

    def threads(self) -> int:
        if time.monotonic() - self._counted_at >= _COUNT_EVERY_S:
            self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return self._threads

    def check_patience(self) -> None:
        if self._threads:
            if self._lost_at is not None:
                log.info("A worker has joined the cluster, and the work goes on")
            self._lost_at = None
        elif self._lost_at is None:
            self._lost_at = time.monotonic()
            log.warning("the cluster has lost all its workers; waiting %g s for one", _PATIENCE_S)
        elif time.monotonic() - self._lost_at > _PATIENCE_S:
            raise ClusterError(
                f"the cluster lost all its workers, and none joined in {_PATIENCE_S:g} s; "
                "start some with `dask worker`"
            )


def _answers(client: Any) -> bool:
    """Whether the scheduler is still there. Without it, Dask raises errors of many kinds."""
    try:
        client.nthreads()
    except Exception:
        return False
    return True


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
