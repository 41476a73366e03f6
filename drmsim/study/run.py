"""A run of any length, in memory or streamed to a file."""

import glob
import math
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from drmsim.base.arrays import Array
from drmsim.base.errors import DrmsimError, InputError
from drmsim.base.files import shown
from drmsim.base.maxima import MAX_DRMS, MAX_SEED
from drmsim.base.progress import report_progress
from drmsim.base.threads import use_threads
from drmsim.products.plan import Plan
from drmsim.products.results import Results, Tallies
from drmsim.simulation.scheduler import Scheduler, scheduler_of
from drmsim.store.files import check_hdf5_output, load, writing_results
from drmsim.store.pieces import Arrays
from drmsim.study.resume import working_on

_PIECE_SECONDS = 0.5  # the most work that an interruption loses
_PIECE_DRMS = (16, 1 << 18)  # enough to share among threads; few enough to keep memory flat
_KEEP_ABOVE_PIECES = 4  # a shorter run is quicker to repeat than to save, unless a cluster fails
_SAVING_S = 5e-7  # to write one DRM of a piece and read it back; a quicker DRM is just made again
_MAX_MEMORY_BYTES = 8e9


@dataclass(frozen=True)
class RunJob:
    plan: Plan
    seed: int
    n_drm: int
    size: int

    @classmethod
    def of(cls, plan: Plan, n_drm: int | None, seed: int | None) -> "RunJob":
        """What is not given comes from the mission's `sampling`, or else from the defaults."""
        sampling, scheduler = plan.mission["sampling"], scheduler_of(plan)
        seed = next(x for x in (seed, sampling["drm_seed"], sampling["seed"]) if x is not None)
        if n_drm is None:
            n_drm = sampling["n_drm"] or scheduler.default_n_drm()
        for name, value, low, high in (("n_drm", n_drm, 1, MAX_DRMS), ("seed", seed, 0, MAX_SEED)):
            if not low <= value <= high or value != int(value):
                raise InputError(
                    f"{name} must be a whole number from {low} to {high:,}, not {value}"
                )
        size = int(np.clip(_PIECE_SECONDS / scheduler.seconds_per_drm(), *_PIECE_DRMS))
        return cls(plan, int(seed), int(n_drm), size)

    @property
    def scheduler(self) -> Scheduler:
        return scheduler_of(self.plan)

    def __len__(self) -> int:
        return math.ceil(self.n_drm / self.size)

    def is_worth_keeping(self) -> bool:
        """Whether its pieces would take longer to make again than to save."""
        return len(self) > _KEEP_ABOVE_PIECES and self.scheduler.seconds_per_drm() > _SAVING_S

    def identity(self) -> object:
        return self

    def piece(self, index: int) -> Arrays:
        first = index * self.size
        piece = self.scheduler.run(self.seed, first, min(self.size, self.n_drm - first))
        return {"drms": piece.drms, **vars(piece.tallies)}


def run(
    plan: Plan,
    n_drm: int | None = None,
    *,
    seed: int | None = None,
    threads: int | None = None,
    output: str | Path | None = None,
    force: bool = False,
    cluster: str | None = None,
) -> Results:
    """Simulate DRMs. With `output` they stream to that file, and a slow run can be resumed.

    The arrays depend only on the plan and the seed, and a longer run starts with a shorter one.
    """
    job = RunJob.of(plan, n_drm, seed)
    with use_threads(threads):
        if output is None:
            return _in_memory(job, cluster)
        path, keep = Path(output), job.is_worth_keeping() or cluster is not None
        check_hdf5_output(path, "results", plan.origin.digests, force)
        _check_space(job, path, keep)
        with (
            working_on(job, path if keep else None, cluster) as pieces,
            writing_results(path, plan, job.seed, job.n_drm) as writer,
        ):
            writer.finish(_gather(job, pieces, writer.add))
    results = load(path)
    assert isinstance(results, Results)
    return results


def _check_space(job: RunJob, path: Path, keep: bool) -> None:
    """Pieces take as much room again. What an interrupted run left will be used or removed."""
    needed = job.n_drm * job.scheduler.drm_type.itemsize * (2 if keep else 1)
    room = shutil.disk_usage(path.parent).free
    if needed > room:
        name = glob.escape(path.name)
        left = [*path.parent.glob(f"{name}.pieces/*/*"), *path.parent.glob(f".{name}.*.tmp")]
        room += sum(file.stat().st_size for file in left)
    if needed > room:
        raise DrmsimError(
            f"{shown(path)}: {job.n_drm:,} DRMs need {needed / 1e6:,.0f} MB of disk space, and "
            f"there are {room / 1e6:,.0f} MB; ask for fewer, or give -o another path"
        )


def _in_memory(job: RunJob, cluster: str | None) -> Results:
    if job.n_drm * job.scheduler.drm_type.itemsize > _MAX_MEMORY_BYTES:
        raise InputError(f"{job.n_drm:,} DRMs are too many to hold in memory; give an output file")
    if cluster is None:
        whole = job.scheduler.run(job.seed, 0, job.n_drm)
        return Results(job.plan, job.seed, job.n_drm, whole.tallies, whole.drms)
    drms = np.zeros(job.n_drm, job.scheduler.drm_type)

    def place(first: int, part: Array) -> None:
        drms[first : first + len(part)] = part

    with working_on(job, None, cluster) as pieces:
        return Results(job.plan, job.seed, job.n_drm, _gather(job, pieces, place), drms)


def _gather(
    job: RunJob, pieces: Iterator[tuple[int, Arrays]], place: Callable[[int, Array], None]
) -> Tallies:
    total = None
    for index, arrays in _with_progress(job, pieces):
        drms = arrays.pop("drms")
        place(index * job.size, drms)
        total = Tallies(**arrays) if total is None else total + Tallies(**arrays)
    assert total is not None
    return total


def _with_progress(
    job: RunJob, pieces: Iterator[tuple[int, Arrays]]
) -> Iterator[tuple[int, Arrays]]:
    """The pieces come while the output is open, and their failures must not pass for its own."""
    done = 0
    try:
        for index, arrays in pieces:
            done += len(arrays["drms"])
            yield index, arrays
            report_progress("DRMs", done, job.n_drm)
    except OSError as error:
        raise DrmsimError(f"the run stopped while simulating DRMs ({error})") from error
