"""Completeness (Eqs. 3-5) of a planet sample under many views."""

from functools import cached_property

import numpy as np

from drmsim.base.arrays import Array, Floats, Ints
from drmsim.kernels import completeness as kernels
from drmsim.kernels.layout import COUNTS, EXPOSURES, SKY, TILE, aligned_zeros, scratch
from drmsim.kernels.pool import thread_count
from drmsim.physics.exposure import Sensitivity
from drmsim.physics.observer import Views
from drmsim.physics.sample import PlanetSample

N_PHASES = 128  # a planet seen for less than one part in this of its period may be missed
_WORK_A_CALL = 300_000_000  # planet positions; a fraction of a second, so that Ctrl-C is seen


def batch_size(sample: PlanetSample, positions: int) -> int:
    """How many stars or views to give a kernel at once, if each takes `positions` a planet."""
    return max(1, _WORK_A_CALL // (max(len(sample), 2048) * positions))


class FirstVisit:
    """The sample as a first visit finds it."""

    def __init__(self, sample: PlanetSample) -> None:
        self.n_planets = len(sample)
        self.sky = aligned_zeros(len(sample.orbits), SKY)
        kernels.place_all(sample.orbits, 0.0, self.sky)

    def counts(self, views: Views) -> Ints:
        out = np.zeros(len(views), np.int64)
        kernels.count_detected(self.sky, views.edges, views.limits, aligned_zeros(1, COUNTS), out)
        return out

    def completeness(self, views: Views) -> Floats:
        """c_1 of each view."""
        return self.counts(views) / self.n_planets

    @cached_property
    def _sorted(self) -> dict[str, Array]:
        skies = {}
        for key in ("separation2", "flux"):
            order = np.argsort(self.sky[key].ravel())
            skies[key] = aligned_zeros(len(self.sky), SKY)
            for name in ("separation2", "flux"):
                skies[key][name] = self.sky[name].ravel()[order].reshape(-1, TILE)
        return skies

    def median(self, views: Views, quantity: str) -> Floats:
        """The median "flux" or "separation2" of the planets that each view detects; NaN if none."""
        sky, counts = self._sorted[quantity], self.counts(views)
        index, work = np.zeros(len(views), np.int64), aligned_zeros(1, COUNTS)
        kernels.find_detected(sky, views.edges, views.limits, counts // 2, work, index)
        return np.where(counts > 0, sky[quantity].ravel()[index].astype(float), np.nan)


def detectable_phases(sample: PlanetSample, views: Views, n_phases: int = N_PHASES) -> Array:
    """(view, planet) uint8: at how many of `n_phases` evenly spaced mean anomalies each is seen."""
    out = np.empty((len(views), len(sample.orbits) * TILE), np.uint8)
    threads = thread_count()
    sky = aligned_zeros((threads, n_phases), SKY)
    counts = scratch(threads, 1, COUNTS)
    kernels.count_phases(threads, sample.orbits, views.edges, views.limits, sky, counts, out)
    return out


def phase_histograms(
    phases: Array, n_phases: int, cost: Array, row: Ints, most: Floats
) -> tuple[Floats, Floats]:
    """Planets, and their summed costs, by number of detectable phases: each (view, phases + 1).

    cost: (row, planet) float32. row: (view,). most: (view,), the highest cost that counts.
    """
    planets, costs = np.zeros((2, len(phases), n_phases + 1))
    kernels.histogram_phases(phases, cost, row.astype(np.int64), most, planets, costs)
    return planets, costs


def by_visit(histogram: Floats, n_visits: int) -> Floats:
    """(view, visit): the part of a phase histogram that each visit is the first to find.

    With independent phases, a planet that is detectable for a share f of its period is first seen
    on visit i with probability f (1 - f)^(i - 1). Summing that is Eq. 5 without the noise.
    """
    share = np.linspace(0, 1, histogram.shape[1])[:, None]
    # einsum, unlike BLAS, gives a row the same bits whatever rows are beside it.
    return np.asarray(np.einsum("vf,fi->vi", histogram, share * (1 - share) ** np.arange(n_visits)))


def best_phase_exposures(
    sample: PlanetSample,
    edges: Array,
    sensitivity: Sensitivity,
    flux_ratio_per_flux: Floats,
    n_phases: int = N_PHASES,
) -> Array:
    """(view, planet) float32: the exposure that each planet needs at its best phase, or inf."""
    k = flux_ratio_per_flux[:, None]
    terms = [sensitivity.shot / k, sensitivity.background / k**2, sensitivity.floor2 / k**2]
    packed = np.minimum(np.stack(terms, axis=1), 1e30).astype(np.float32)
    out = np.empty((len(edges), len(sample.orbits) * TILE), np.float32)
    threads = thread_count()
    sky = aligned_zeros((threads, n_phases), SKY)
    work = scratch(threads, 1, EXPOSURES)
    kernels.shortest_exposures(threads, sample.orbits, edges, packed, sky, work, out)
    return out


def dynamic_completeness(
    sample: PlanetSample,
    views: Views,
    years: Floats,
    n_visits: int | None = None,
    counted: Array | None = None,
) -> Floats:
    """c_ij by the direct count of Eq. 5, (star, epoch), at `years` on the sample's own clock.

    There is one view a star, or one a star and epoch. Epochs after the first `n_visits` are each a
    trial of the next visit. counted: (star, planet), False for planets that do not count.
    """
    n_stars, n_epochs = years.shape
    index = np.broadcast_to(np.arange(len(views)).reshape(n_stars, -1), years.shape)
    threads = thread_count()
    out = np.zeros((threads, n_stars, n_epochs), np.int64)
    kernels.count_first_detections(
        threads,
        sample.orbits,
        np.ascontiguousarray(years, np.float64),
        index.copy(),
        n_epochs if n_visits is None else n_visits,
        views.edges,
        views.limits,
        np.ones((1, len(sample.orbits) * TILE), bool) if counted is None else counted,
        scratch(threads, 2, SKY),
        scratch(threads, 2, COUNTS),
        out,
    )
    return np.asarray(out.sum(axis=0) / len(sample))
