"""Whole commands, against a script that only loads the same libraries."""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import DRMSIM, Row, process, seconds

_SCRIPT = """
import click, h5py, numba, numpy

@numba.njit(cache=True, parallel=True)
def double(values):
    for i in numba.prange(len(values)):
        values[i] *= 2

double(numpy.ones(1000))
"""
_TARGETS = {"precompute": "2", "run --n-drm 500000": "1.5", "report": "0.6", "--help": "0.2"}


def warm() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "script.py").write_text(_SCRIPT)
        commands = [
            [sys.executable, "script.py"],
            *([DRMSIM, *words.split()] for words in _TARGETS),
        ]
        rounds = [[process(command, folder)[0] for command in commands] for _ in range(10)]
    script, *times = map(min, zip(*rounds, strict=True))
    for (words, target), time in zip(_TARGETS.items(), times, strict=True):
        ratio = f"{time / script:.2f} x the script"
        yield Row(
            f"`drmsim {words}`, warm", f"script {seconds(script)}", seconds(time), ratio, target
        )


def cold() -> Iterator[Row]:
    for words, target in (("run", "20 s"), ("run --set survey.scheduler=calendar --n-drm 100", "")):
        with tempfile.TemporaryDirectory() as folder:
            time, _ = process([DRMSIM, *words.split()], folder, {"NUMBA_CACHE_DIR": folder})
        yield Row(f"First `drmsim {words}`, which compiles", "", seconds(time), "", target)


def large_jobs() -> Iterator[Row]:
    grid = "--vary=instrument.iwa=linear(50mas,120mas,20)"
    grid += " --vary=instrument.delta_mag0=linear(24,27,20)"
    jobs = {
        "`drmsim precompute hwo_6m`": ("precompute hwo_6m", "15 s"),
        "20 x 20 sweep of IWA and delta_mag0": (f"sweep {grid}", "60 s"),
        "50 million ranked DRMs to a file": ("run --n-drm 5e7", "500 MB"),
        "Their HTML report": ("report -o report.html", ""),
    }
    if data := os.environ.get("DRMSIM_REFERENCE_DATA"):
        hpic = f"--set=catalog.path={Path(data, 'catalogs/hpic_30pc.txt').resolve()}"
        words = f"precompute hwo_6m {hpic} --set=catalog.min_companion_separation=null"
        jobs["The same on the HPIC's 3,998 stars within 30 pc"] = (words, "30 s, 2 GB")
        jobs = dict(sorted(jobs.items(), key=lambda job: "hwo_6m" not in job[1][0]))
    with tempfile.TemporaryDirectory() as folder:
        process([DRMSIM, "precompute", "hwo_6m"], folder)  # compiles
        for work, (words, target) in jobs.items():
            Path(folder, "plan.h5").unlink(missing_ok=True)
            time, memory = process([DRMSIM, *words.split()], folder)
            yield Row(work, "", f"{seconds(time)}, {memory:.0f} MB", "", target)
