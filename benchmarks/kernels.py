"""Time the Numba kernels against plain NumPy, within one process."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import numba
import numpy as np

import drmsim
from benchmarks.plain_numpy import Orbits, ranked_drms
from benchmarks.timing import Row, best_times, require_agreement, seconds, typical_times
from drmsim.base.arrays import Floats
from drmsim.physics.completeness import dynamic_completeness
from drmsim.planning.inputs.read import read_inputs

_AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
}


def _kepler(label: str, eccentricity: float) -> Row:
    mission = drmsim.load_mission("jwst_starshade", {"planets.eccentricity": [0, eccentricity]})
    observer = read_inputs(mission).observer()
    ((star,),) = observer.stars.indices(["HIP 29271"])
    stars, sample, epochs_s = observer.stars, observer.sample, np.linspace(1e6, 1e10, 20)
    orbits, views = Orbits.of(sample), observer.views(np.array([star]), np.array([0]))
    years = epochs_s[None] * observer.years_per_s[star]

    def plain() -> Floats:
        shares = []
        for epoch in epochs_s:
            au, flux = orbits.observed(epoch, stars.luminosity[star], stars.mass[star])
            shares.append(
                np.mean((au > 0.085 * stars.distance_pc[star]) & (0.232 * flux > 10**-10.4))
            )
        return np.array(shares)

    def ours() -> Floats:
        with drmsim.use_threads(1):
            return dynamic_completeness(sample, views, years, 0).ravel()

    require_agreement(label, np.abs(plain() - ours()).max(), 1e-4)
    slow, fast = (t / len(sample) / len(epochs_s) for t in best_times(plain, ours, rounds=5))
    work = f"Kepler and detection, a planet and epoch, one core: {label}"
    return Row(work, f"NumPy {seconds(slow)}", seconds(fast), f"{slow / fast:.0f} x faster", "60")


def kepler() -> Iterator[Row]:
    """Time orbit propagation and detection per planet and epoch, at low and high eccentricity."""
    yield _kepler("e to 0.35", 0.35)
    yield _kepler("e to 0.95", 0.95)


def with_avx2() -> Iterator[Row]:
    """Repeat two benchmarks in a new process, where Numba and NumPy may use nothing beyond AVX2."""
    if os.uname().machine == "x86_64":
        done = subprocess.run(
            [sys.executable, "-m", "benchmarks.kernels"],
            env=os.environ | _AVX2,
            capture_output=True,
            text=True,
            check=True,
        )
        yield from (Row(*line.split("|")) for line in done.stdout.splitlines())


@numba.njit(parallel=True)  # type: ignore[untyped-decorator]
def _spin(values: Floats) -> None:
    """Do vector arithmetic within the L1 cache, to show how well the machine itself scales."""
    for row in numba.prange(len(values)):
        scratch = values[row].copy()
        for _ in range(300_000):
            for k in range(len(scratch)):
                scratch[k] = scratch[k] * 0.5 + 1.0
        values[row] = scratch


def _spin_on(threads: int) -> None:
    numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
    _spin(np.ones((2, 1024)))


def _ranked(label: str) -> Row:
    plan, n = drmsim.precompute(drmsim.load_mission("jwst_starshade")), 500_000
    (theirs, tallies), ours = ranked_drms(plan, n), drmsim.run(plan, n)
    require_agreement("tallies", np.abs(tallies.by_visit - ours.tallies.by_visit).max() / n, 0.005)
    for name, values in theirs.items():
        difference = abs(values.mean(dtype=float) - ours[name].mean(dtype=float))
        require_agreement(name, difference, 5 * values.std(dtype=float) * np.sqrt(2 / n) + 1e-9)
    calls = partial(ranked_drms, plan, n), partial(drmsim.run, plan, n, threads=2)
    plain, two = best_times(*calls, rounds=15, at_least_s=0.5)
    work = f"500,000 ranked DRMs, in process, two threads{label}"
    return Row(work, f"NumPy {seconds(plain)}", seconds(two), f"{plain / two:.1f} x faster", "10")


def ensembles() -> Iterator[Row]:
    """Time 500,000 ranked DRMs against NumPy, and on two threads against one."""
    yield _ranked("")
    plan = drmsim.precompute(drmsim.load_mission("jwst_starshade"))
    for label, call, target in (
        ("The same", lambda threads: drmsim.run(plan, 500_000, threads=threads), "1.8"),
        ("For comparison: a bare arithmetic loop", _spin_on, ""),
    ):
        one, two = typical_times(partial(call, 1), partial(call, 2))
        result = f"{one / two:.2f} x faster"
        yield Row(f"{label}, two threads against one", seconds(one), seconds(two), result, target)


if __name__ == "__main__":
    for row in (_kepler("e to 0.35, AVX2 only", 0.35), _ranked(", AVX2 only")):
        print(*vars(row).values(), sep="|")
