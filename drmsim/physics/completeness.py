"""Completeness (Eqs. 3-5) of a planet sample under many views."""

import math
from functools import cached_property

import numpy as np

from drmsim.base.arrays import Array, Floats, Ints
from drmsim.kernels.layout import aligned_zeros, scratch
from drmsim.kernels.orbits import completeness as kernels
from drmsim.kernels.orbits import exposures, layout, revisits
from drmsim.kernels.orbits.layout import COUNTS, EXPOSURES, HITS, IN_PLAY, SKY, TERMS, TILE
from drmsim.kernels.runtime.threads import thread_count
from drmsim.physics.exposure import Sensitivity
from drmsim.physics.observer import Observer, Views
from drmsim.physics.sample import PlanetSample

N_PHASES = 128  # a planet seen for less than one part in this of its period may be missed
_SORTED_PLANETS = 4096  # at a time, for revisits; their 16 tiles leave 3% needlessly in play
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


def revisit_order(sample: PlanetSample, block_size: int) -> Ints:
    """An order, within each block, in which any first visit finds mostly the last of each tile.

    Kernels then leave those out of later visits. Each tile gets planets of like separation at the
    first visit, from the faintest to the brightest.
    """
    sky = FirstVisit(sample).sky
    by_separation = _ascending(sky["separation2"].ravel(), block_size)
    return by_separation[_ascending(sky["flux"].ravel()[by_separation], TILE)]


def _ascending(values: Array, block_size: int) -> Ints:
    """The order that sorts each block of positive float32 values, or very nearly.

    It is several times quicker than argsort: a value's lowest bits give way to its place.
    """
    mask = np.uint32(2 ** (block_size - 1).bit_length() - 1)
    padded = np.full(math.ceil(len(values) / block_size) * block_size, np.inf, np.float32)
    padded[: len(values)] = np.abs(values)  # rounding can leave a zero just negative
    keys = padded.view(np.uint32).reshape(-1, block_size) & ~mask
    keys |= np.arange(block_size, dtype=np.uint32)
    keys.sort(axis=1)
    starts = block_size * np.arange(len(keys))[:, None]
    return np.asarray((keys & mask) + starts).ravel()[: len(values)]


def detectable_phases(sample: PlanetSample, views: Views, n_phases: int = N_PHASES) -> Array:
    """(view, planet) uint8: at how many of `n_phases` evenly spaced mean anomalies each is seen."""
    out = np.empty((len(views), len(sample.orbits) * TILE), np.uint8)
    threads = thread_count()
    sky = aligned_zeros((threads, n_phases), SKY)
    counts = scratch(threads, 1, COUNTS)
    kernels.count_phases(sample.orbits, views.edges, views.limits, sky, counts, out)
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
    terms = _terms(sensitivity, flux_ratio_per_flux, 0.0)
    out = np.empty((len(edges), len(sample.orbits) * TILE), np.float32)
    threads = thread_count()
    sky = aligned_zeros((threads, n_phases), SKY)
    work = scratch(threads, 1, EXPOSURES), scratch(threads, TILE, TERMS)
    exposures.shortest_exposures(sample.orbits, edges, terms, sky, *work, out)
    return out


def _terms(sensitivity: Sensitivity, flux_ratio_per_flux: Floats, depth: float) -> Array:
    """(view, bin) of layout.TERMS, for the sample's fluxes. `depth` is the least flux ratio."""
    k, terms = flux_ratio_per_flux[:, None], np.empty(sensitivity.shot.shape, TERMS)
    most = 1e30  # finite as a float32
    terms["shot"] = np.minimum(sensitivity.shot / k, most)
    terms["background"] = np.minimum(sensitivity.background / k**2, most)
    terms["floor2"] = np.minimum(sensitivity.floor2 / k**2, most)
    terms["faintest"] = depth / k
    return terms


def phases_by_exposure(
    sample: PlanetSample,
    observer: Observer,
    star: Ints,
    band: Ints,
    exposure_s: Floats,
    n_phases: int,
) -> Array:
    """As `detectable_phases` of `observer.views`, but far quicker for many exposures of a pair.

    exposure_s: (pair, n), where NaN reaches delta_mag0. Returns (pair x n, planet).
    """
    assert n_phases % layout.PHASES_AT_ONCE == 0
    per_flux = observer.flux_ratio_per_flux(star, band)
    terms = _terms(observer.binned_sensitivity(star, band), per_flux, observer.depth)
    unknown = np.isnan(terms.view(np.float32)).any(axis=1)
    unlimited = np.asarray(np.isnan(exposure_s).any(axis=1) | unknown)
    for name in ("shot", "background", "floor2"):
        terms[name][unlimited] = 0
    rungs = np.where(unlimited[:, None], 1, np.minimum(exposure_s, 1e30)).astype(
        np.float32, order="C"
    )
    ladders = layout.Ladders(observer.edges(star, band), terms, rungs)
    out = np.empty((*rungs.shape, len(sample.orbits) * TILE), np.uint8)
    threads = thread_count()
    sky = aligned_zeros((threads, n_phases), SKY)
    work = scratch(threads, layout.PHASES_AT_ONCE, EXPOSURES), scratch(threads, TILE, TERMS)
    counts = scratch(threads, rungs.shape[1], HITS)
    exposures.count_phases_by_exposure(sample.orbits, ladders, sky, *work, counts, out)
    return out.reshape(rungs.size, -1)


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
    n_made = n_epochs if n_visits is None else n_visits
    visits = layout.Visits(np.ascontiguousarray(years, np.float64), index.copy(), n_made)
    n_tiles, threads = len(sample.orbits), thread_count()
    order = revisit_order(sample, _SORTED_PLANETS) if n_made else np.arange(n_tiles * TILE)
    in_play = np.ones((1, len(order)), bool) if counted is None else counted.take(order, axis=1)
    by_tile = np.ascontiguousarray(in_play.reshape(-1, n_tiles, TILE).transpose(1, 0, 2))
    work = layout.Follower(
        scratch(threads, 1, layout.ORBITS),
        scratch(threads, 2, SKY),
        scratch(threads, 1, COUNTS),
        scratch(threads, 2, IN_PLAY),
    )
    out = np.zeros((threads, n_stars, n_epochs), np.int64)
    revisits.count_first_detections(
        sample.orbits, order, visits, views.edges, views.limits, by_tile, work, out
    )
    return np.asarray(out.sum(axis=0) / len(sample))
