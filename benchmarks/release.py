"""Against the last release, which is taken from git and run with the same libraries."""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

import drmsim
from benchmarks.timing import Row, process, require_agreement, seconds
from drmsim.physics.completeness import revisit_order

RELEASE = "6c8a092"
_COMMAND = [sys.executable, "-m", "drmsim"]
_TREE = tempfile.TemporaryDirectory()
_TIME_DRMS = """
import sys, time, drmsim
plan, n_drm, best = drmsim.load(sys.argv[1]), int(sys.argv[2]), float("inf")
for _ in range(4):
    start = time.perf_counter()
    drmsim.run(plan, n_drm, threads=2)
    best = min(best, time.perf_counter() - start)
open("seconds", "w").write(str(best / n_drm))
"""


@cache
def released() -> dict[str, str]:
    """The environment in which Python imports the release."""
    root = Path(__file__).parents[1]
    archive = subprocess.run(["git", "archive", RELEASE], cwd=root, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(_TREE.name, filter="data")
    return {"PYTHONPATH": _TREE.name}


def _row(work: str, before: float, now: float, target: str, *, as_share: bool = False) -> Row:
    result = f"{now / before:.2f} x the time" if as_share else f"{before / now:.1f} x faster"
    return Row(work, f"release {seconds(before)}", seconds(now), result, target)


def _same_drms(folder: str) -> None:
    """Those of old.h5 and new.h5, to the last bit."""
    old, new = (drmsim.load(Path(folder, name)) for name in ("old.h5", "new.h5"))
    assert isinstance(old, drmsim.Results) and isinstance(new, drmsim.Results)
    with old, new:
        for theirs, ours in zip(old.chunks(), new.chunks(), strict=True):
            differing = [name for name in theirs if theirs[name].tobytes() != ours[name].tobytes()]
            require_agreement(f"the columns {differing}", len(differing), 0)


def calendars() -> Iterator[Row]:
    """Both run the release's plan. Ours has its planets in the order that a new plan has."""
    for name, n_drm in (("jwst_starshade", 4000), ("hwo_6m", 300)):
        with tempfile.TemporaryDirectory() as folder:
            words = f"precompute {name} --set survey.scheduler=calendar -o old_plan.h5"
            process([*_COMMAND, *words.split()], folder, released())
            plan = drmsim.load(Path(folder, "old_plan.h5"))
            assert isinstance(plan, drmsim.Plan) and plan.calendar is not None
            sample, phases = plan.calendar.sample, plan.calendar.phases
            order = revisit_order(sample, plan.calendar.block_size)
            ordered = replace(
                plan.calendar, sample=sample.reordered(order), phases=phases.take(order, axis=1)
            )
            drmsim.save(replace(plan, calendar=ordered), Path(folder, "new_plan.h5"))
            times: dict[str, list[float]] = {"old": [], "new": []}
            for side, env in 3 * [("old", released()), ("new", {})]:
                process(
                    [sys.executable, "-c", _TIME_DRMS, f"{side}_plan.h5", str(n_drm)], folder, env
                )
                times[side].append(float(Path(folder, "seconds").read_text()))
            for side, env in (("old", released()), ("new", {})):
                words = f"run {side}_plan.h5 --n-drm {n_drm} -o {side}.h5"
                process([*_COMMAND, *words.split()], folder, env)
            _same_drms(folder)
        work = f"A calendar DRM of `{name}`, two threads"
        yield _row(work, min(times["old"]), min(times["new"]), "3")


def long_run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        times = []
        for side, env in (("old", released()), ("new", {})):
            process([*_COMMAND, "run", "-o", f"{side}.h5"], folder, env)  # compiles
            time, memory = process(
                [*_COMMAND, "run", "--n-drm", "5e7", "-o", f"{side}.h5"], folder, env
            )
            times.append(time)
        _same_drms(folder)
    work = f"50 million ranked DRMs to a file, in {memory:.0f} MB"
    yield _row(work, times[0], times[1], "0.5", as_share=True)


def first_runs() -> Iterator[Row]:
    for label, words in (
        ("`drmsim run`", "run"),
        ("calendar run", "run --set survey.scheduler=calendar --n-drm 1000"),
    ):
        times: dict[str, list[float]] = {"old": [], "new": []}
        with tempfile.TemporaryDirectory() as folder:
            for side, env in 3 * [("old", released()), ("new", {})]:
                empty = {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)}
                command = [*_COMMAND, *words.split(), "-o", f"{side}.h5"]
                times[side].append(process(command, folder, env | empty)[0])
            _same_drms(folder)
        work = f"First {label}, which compiles"
        yield _row(work, min(times["old"]), min(times["new"]), "0.6", as_share=True)


def hwo_sweep() -> Iterator[Row]:
    """Agreement is checked with the release's starlight, and like it with no companions."""
    keys = "instrument.diameter", "instrument.coronagraph.contrast"

    def sweep(
        folder: str, count: int, env: dict[str, str], *more: str
    ) -> tuple[float, list[float]]:
        grid = (
            f"--vary={keys[0]}=linear(5m,9m,{count})",
            f"--vary={keys[1]}=log(3e-11,1e-9,{count})",
        )
        time, _ = process([*_COMMAND, "sweep", "hwo_6m", "--force", *grid, *more], folder, env)
        process([*_COMMAND, "report", "sweep.h5", "--force", "-o", "sweep.json"], folder)
        points = json.loads(Path(folder, "sweep.json").read_text())["points"]
        return time, [point["discoveries"]["mean"] for point in points]

    with tempfile.TemporaryDirectory() as folder:
        for env in (released(), {}):  # compiles
            process(
                [*_COMMAND, "run", "hwo_6m", "--set=catalog.max_distance=5pc", "--force"],
                folder,
                env,
            )
        (before, theirs), (now, _) = sweep(folder, 5, released()), sweep(folder, 5, {})
        as_before = "--set=catalog.photometry=linear", "--set=backgrounds.companions=false"
        corners = np.array(sweep(folder, 2, {}, *as_before)[1])
    require_agreement(
        "the sweep", np.abs(corners / np.array(theirs)[[0, 4, 20, 24]] - 1).max(), 0.02
    )
    yield _row("5 x 5 sweep of `hwo_6m` over aperture and contrast", before, now, "5")
