"""The kernels against NumPy, in process."""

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
from drmsim.planning.inputs import read_inputs

_AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}

_EXOSIMS_MISSION_S = 35  # the median of three EAC1 missions of about 460 observations, on one core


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
    yield _kepler("e to 0.35", 0.35)
    yield _kepler("e to 0.95", 0.95)
    if os.uname().machine == "x86_64":
        done = subprocess.run(
            [sys.executable, "-m", "benchmarks.kernels"],
            env=os.environ | _AVX2,
            capture_output=True,
            text=True,
            check=True,
        )
        yield Row(*done.stdout.splitlines()[:4])


@numba.njit(parallel=True)  # type: ignore[untyped-decorator]
def _spin(values: Floats) -> None:
    """Vector arithmetic in the first-level cache, which shows how far the machine itself scales."""
    for row in numba.prange(len(values)):
        own = values[row].copy()
        for _ in range(300_000):
            for k in range(len(own)):
                own[k] = own[k] * 0.5 + 1.0
        values[row] = own


def _spin_on(threads: int) -> None:
    numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
    _spin(np.ones((2, 1024)))


def ensembles() -> Iterator[Row]:
    plan, n = drmsim.precompute(drmsim.load_mission("jwst_starshade")), 500_000
    (theirs, tallies), ours = ranked_drms(plan, n), drmsim.run(plan, n)
    require_agreement("tallies", np.abs(tallies.by_visit - ours.tallies.by_visit).max() / n, 0.005)
    for name, values in theirs.items():
        difference = abs(values.mean(dtype=float) - ours[name].mean(dtype=float))
        require_agreement(name, difference, 5 * values.std(dtype=float) * np.sqrt(2 / n) + 1e-9)
    one_thread, two_threads = (partial(drmsim.run, plan, n, threads=count) for count in (1, 2))
    plain, two = best_times(partial(ranked_drms, plan, n), two_threads, rounds=15, at_least_s=0.5)
    work = "500,000 ranked DRMs, in process"
    result = f"{plain / two:.1f} x faster; {n / two / 1e6:.1f} million a second"
    yield Row(
        f"{work}, two threads", f"NumPy {seconds(plain)}", seconds(two), result, "10; 2 million"
    )
    for label, calls, target in (
        (work, (one_thread, two_threads), "1.8"),
        (
            "For comparison: a bare arithmetic loop",
            (partial(_spin_on, 1), partial(_spin_on, 2)),
            "",
        ),
    ):
        one, two = typical_times(*calls)
        result = f"{one / two:.2f} x faster"
        yield Row(f"{label}, two threads against one", seconds(one), seconds(two), result, target)

    dated = drmsim.precompute(
        drmsim.load_mission("jwst_starshade", {"survey.scheduler": "calendar"})
    )
    (elapsed,) = best_times(lambda: drmsim.run(dated, 2000, threads=2))
    rate = f"{2000 / elapsed:,.0f} a second"
    yield Row(
        "Calendar DRMs, two threads",
        "EXOSIMS reports 2 to 5 s",
        seconds(elapsed / 2000),
        rate,
        "2,000",
    )


def campaigns() -> Iterator[Row]:
    plan = drmsim.precompute(drmsim.load_mission("hwo_campaign"))
    visits = drmsim.run(plan, 1000)["visits"].mean()
    (elapsed,) = best_times(lambda: drmsim.run(plan, 1000, threads=1))
    each = elapsed / 1000
    yield Row(
        f"A DRM of `hwo_campaign`, {visits:.0f} visits, one core",
        f"EXOSIMS {_EXOSIMS_MISSION_S} s, not in this run",
        seconds(each),
        f"{round(_EXOSIMS_MISSION_S / each, -3):,.0f} x faster",
        "25,000",
    )


if __name__ == "__main__":
    print(*vars(_kepler("e to 0.35, AVX2 only", 0.35)).values(), sep="\n")
