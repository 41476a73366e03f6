"""The completeness (Eqs. 3-5) of a planet sample, for many views at once.

`observer.Views` defines a view. The kernels hold planets in tiles of `TILE`, so the planet axis of
an array here is padded to a whole number of tiles.
"""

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

N_PHASES = 128  # phases sampled per orbit; a planet visible for under 1/128 of it may be missed
# Planets that `revisit_order` sorts together. With these 16 tiles per block, only 3% of planets are
# followed needlessly after the first visit.
_REVISIT_BLOCK_SIZE = 4096
# Planet positions computed per kernel call. A call then takes a fraction of a second, so that
# Ctrl-C is noticed promptly.
_POSITIONS_PER_CALL = 300_000_000


def batch_size(sample: PlanetSample, positions: int) -> int:
    """Return how many stars or views to pass to a kernel in one call.

    `positions` is the number of positions computed per planet for each star or view.
    """
    return max(1, _POSITIONS_PER_CALL // (max(len(sample), 2048) * positions))


class FirstVisit:
    """The separations and fluxes of a planet sample at the epoch of the first visit."""

    def __init__(self, sample: PlanetSample) -> None:
        self.n_planets = len(sample)
        self.sky = aligned_zeros(len(sample.orbits), SKY)
        kernels.place_all(sample.orbits, 0.0, self.sky)

    def counts(self, views: Views) -> Ints:
        """Return the number of planets that each view detects."""
        out = np.zeros(len(views), np.int64)
        kernels.count_detected(self.sky, views.edges, views.limits, aligned_zeros(1, COUNTS), out)
        return out

    def completeness(self, views: Views) -> Floats:
        """Return the first-visit completeness, c_1, of each view."""
        return self.counts(views) / self.n_planets

    @cached_property
    def _sorted(self) -> dict[str, Array]:
        """Return two copies of the sample's positions, sorted by "separation2" and by "flux"."""
        skies = {}
        for key in ("separation2", "flux"):
            order = np.argsort(self.sky[key].ravel())
            skies[key] = aligned_zeros(len(self.sky), SKY)
            for name in ("separation2", "flux"):
                skies[key][name] = self.sky[name].ravel()[order].reshape(-1, TILE)
        return skies

    def median(self, views: Views, quantity: str) -> Floats:
        """Return the median of a quantity over the planets that each view detects.

        `quantity` is "flux" or "separation2", in the sample's units. The result is NaN for a view
        that detects no planet.
        """
        sky, counts = self._sorted[quantity], self.counts(views)
        index, work = np.zeros(len(views), np.int64), aligned_zeros(1, COUNTS)
        kernels.find_detected(sky, views.edges, views.limits, counts // 2, work, index)
        return np.where(counts > 0, sky[quantity].ravel()[index].astype(float), np.nan)


def revisit_order(sample: PlanetSample, block_size: int) -> Ints:
    """Return an order of the planets that makes counting revisits faster.

    Within each block of `block_size` planets, a tile gets planets of similar separation at the
    first visit, from the faintest to the brightest. Any first visit then detects mostly the planets
    at the end of each tile, and the kernels can skip them on later visits.
    """
    sky = FirstVisit(sample).sky
    by_separation = _ascending(sky["separation2"].ravel(), block_size)
    return by_separation[_ascending(sky["flux"].ravel()[by_separation], TILE)]


def _ascending(values: Array, block_size: int) -> Ints:
    """Return the indices that sort each block of positive float32 values, very nearly.

    The lowest bits of each value are replaced by its index in the block, so values that differ only
    in those bits may be out of order. This is several times faster than argsort.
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
    """Count the orbital phases at which each view detects each planet.

    The phases are `n_phases` evenly spaced mean anomalies. The result is uint8, with shape (view,
    planet).
    """
    out = np.empty((len(views), len(sample.orbits) * TILE), np.uint8)
    threads = thread_count()
    sky = aligned_zeros((threads, n_phases), SKY)
    counts = scratch(threads, 1, COUNTS)
    kernels.count_phases(sample.orbits, views.edges, views.limits, sky, counts, out)
    return out


def phase_histograms(
    phases: Array, n_phases: int, cost: Array, row: Ints, max_cost: Floats
) -> tuple[Floats, Floats]:
    """Bin the planets, and sum their costs, by their number of detectable phases.

    `phases`, with shape (view, planet), comes from `detectable_phases`. `cost` is float32 with
    shape (row, planet), and `row` gives the row of `cost` that each view uses. Planets that cost
    more than a view's `max_cost`, or are never detectable, are left out.

    Returns the planet counts and the summed costs, each with shape (view, n_phases + 1).
    """
    planets, costs = np.zeros((2, len(phases), n_phases + 1))
    kernels.histogram_phases(phases, cost, row.astype(np.int64), max_cost, planets, costs)
    return planets, costs


def by_visit(histogram: Floats, n_visits: int) -> Floats:
    """Return how much of a phase histogram each visit is the first to detect.

    `histogram` comes from `phase_histograms`, and the result has shape (view, visit). If the visits
    have independent phases, a planet that is detectable for a fraction f of its period is first
    seen on visit i with probability f (1 - f)^(i - 1). The sum over planets is Eq. 5 without its
    sampling noise.
    """
    share = np.linspace(0, 1, histogram.shape[1])[:, None]
    # Unlike BLAS, einsum rounds each row the same way whatever other rows are in the array.
    return np.asarray(np.einsum("vf,fi->vi", histogram, share * (1 - share) ** np.arange(n_visits)))


def best_phase_exposures(
    sample: PlanetSample,
    edges: Array,
    sensitivity: Sensitivity,
    flux_ratio_per_flux: Floats,
    n_phases: int = N_PHASES,
) -> Array:
    """Return the exposure time, in seconds, that each planet needs at its best phase.

    The result is float32 with shape (view, planet), and is inf for a planet that is never
    detectable. `edges`, `sensitivity` and `flux_ratio_per_flux` come from the `Observer` methods
    `edges`, `binned_sensitivity` and `flux_ratio_per_flux`.
    """
    terms = _exposure_terms(sensitivity, flux_ratio_per_flux, 0.0)
    out = np.empty((len(edges), len(sample.orbits) * TILE), np.float32)
    threads = thread_count()
    sky = aligned_zeros((threads, n_phases), SKY)
    work = scratch(threads, 1, EXPOSURES), scratch(threads, TILE, TERMS)
    exposures.shortest_exposures(sample.orbits, edges, terms, sky, *work, out)
    return out


def _exposure_terms(sensitivity: Sensitivity, flux_ratio_per_flux: Floats, depth: float) -> Array:
    """Convert a sensitivity from flux ratios to the sample's fluxes, for the kernels.

    The result has shape (view, bin) and dtype `layout.TERMS`. `depth` is the faintest flux ratio
    that counts as detectable.
    """
    k, terms = flux_ratio_per_flux[:, None], np.empty(sensitivity.shot.shape, TERMS)
    largest = 1e30  # finite as a float32
    terms["shot"] = np.minimum(sensitivity.shot / k, largest)
    terms["background"] = np.minimum(sensitivity.background / k**2, largest)
    terms["floor2"] = np.minimum(sensitivity.floor2 / k**2, largest)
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
    """Count each planet's detectable phases for n exposure times per (star, band) pair.

    This matches `detectable_phases` applied to `observer.views`, but is far faster when n is large.
    `exposure_s` has shape (pair, n); a pair with a NaN exposure is limited by delta_mag0 alone. The
    result has shape (pair x n, planet).
    """
    assert n_phases % layout.PHASES_AT_ONCE == 0
    per_flux = observer.flux_ratio_per_flux(star, band)
    terms = _exposure_terms(observer.binned_sensitivity(star, band), per_flux, observer.depth)
    unknown = np.isnan(terms.view(np.float32)).any(axis=1)
    unlimited = np.asarray(np.isnan(exposure_s).any(axis=1) | unknown)
    for name in ("shot", "background", "floor2"):
        terms[name][unlimited] = 0
    exposures_s = np.where(unlimited[:, None], 1, np.minimum(exposure_s, 1e30)).astype(
        np.float32, order="C"
    )
    ladders = layout.Ladders(observer.edges(star, band), terms, exposures_s)
    out = np.empty((*exposures_s.shape, len(sample.orbits) * TILE), np.uint8)
    threads = thread_count()
    sky = aligned_zeros((threads, n_phases), SKY)
    work = scratch(threads, layout.PHASES_AT_ONCE, EXPOSURES), scratch(threads, TILE, TERMS)
    counts = scratch(threads, exposures_s.shape[1], HITS)
    exposures.count_phases_by_exposure(sample.orbits, ladders, sky, *work, counts, out)
    return out.reshape(exposures_s.size, -1)


def dynamic_completeness(
    sample: PlanetSample,
    views: Views,
    years: Floats,
    n_visits: int | None = None,
    counted: Array | None = None,
) -> Floats:
    """Return the completeness c_ij of visits at given epochs, by the direct count of Eq. 5.

    `years` and the result have shape (star, epoch). The epochs are in the sample's years: seconds
    times `Observer.years_per_s`. `views` has one view per star, or one per star and epoch.

    The first `n_visits` epochs (by default, all) are visits that are made, so the planets that they
    detect do not count again. Each later epoch is a separate trial of the next visit. `counted`,
    with shape (star, planet), is False for planets to leave out.
    """
    n_stars, n_epochs = years.shape
    index = np.broadcast_to(np.arange(len(views)).reshape(n_stars, -1), years.shape)
    n_made = n_epochs if n_visits is None else n_visits
    visits = layout.Visits(np.ascontiguousarray(years, np.float64), index.copy(), n_made)
    n_tiles, threads = len(sample.orbits), thread_count()
    order = revisit_order(sample, _REVISIT_BLOCK_SIZE) if n_made else np.arange(n_tiles * TILE)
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
