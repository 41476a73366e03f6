"""The paper's searches: expose to delta_mag0, in the filter with the highest first-visit rate."""

from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Flags, Floats, Ints, take
from drmsim.base.progress import batches
from drmsim.physics.completeness import FirstVisit, batch_size
from drmsim.physics.observer import Observer, Views
from drmsim.planning.targets import cuts
from drmsim.planning.visit.costs import visit_clock_s, visit_costs
from drmsim.planning.visit.search_yield import search_views


@dataclass(frozen=True)
class Searches:
    """How each chosen star is searched. `planned_visits` is 0 where only the ranking decides."""

    star: Ints
    band: Ints
    exposure_s: Floats
    planned_visits: Ints


def star_filter_pairs(observer: Observer, stars: Ints) -> tuple[Ints, Ints, Flags]:
    """Every star with every filter, and whether the catalog's own choice allows the pair."""
    n_filters = len(observer.filters)
    star, band = np.repeat(stars, n_filters), np.tile(np.arange(n_filters), len(stars))
    given = observer.stars.filter[star]
    return star, band, (given == "") | (given == np.array(observer.filters, object)[band])


def depth_exposure_s(observer: Observer, first: FirstVisit, star: Ints, band: Ints) -> Floats:
    """The exposure for a source at delta_mag0, up to the cap; inf if that is under the floor.

    Where it depends on separation, it is for the median of the planets that are bright enough.
    """
    separation2 = observer.edges(star, band)[:, 0].astype(float)
    if observer.n_bins > 1:
        separation2 = np.fmax(separation2, first.median(observer.views(star, band), "separation2"))
    time = observer.sensitivity(star, band, separation2[:, None]).exposure_s(observer.depth)[:, 0]
    time = np.minimum(time, observer.mission.instrument.max_exposure_s or np.inf)
    given = observer.stars.exposure_s[star]
    return np.where(np.isnan(given), time, given)


def preferred_searches(
    observer: Observer, first: FirstVisit, stars: Ints
) -> tuple[Searches, Floats]:
    """Each star's search with the highest Z_1, and its c_1."""
    star, band, allowed = star_filter_pairs(observer, stars)
    exposure = depth_exposure_s(observer, first, star, band)
    completeness = first.completeness(search_views(observer, star, band, exposure))
    completeness[~allowed | np.isinf(exposure)] = 0
    search_s = visit_costs(observer, exposure, np.zeros_like(completeness)).search_s
    rate = np.where(allowed, completeness / search_s, -1).reshape(len(stars), -1)
    best = np.arange(len(stars)) * len(observer.filters) + rate.argmax(axis=1)
    return Searches(stars, band[best], exposure[best], np.zeros_like(stars)), completeness[best]


def drop_undetectable(
    observer: Observer, first: FirstVisit, stars: Ints, sieve: cuts.Sieve
) -> None:
    """Drop stars with no planet inside the working angles, or none there within delta_mag0."""
    star, band, _ = star_filter_pairs(observer, stars)
    deep = observer.views(star, band)
    any_flux = np.zeros_like(deep.limits)
    no_owa = np.maximum(deep.edges, np.array([0, 1e30], np.float32))
    for views, reason in (
        (Views(no_owa, any_flux), cuts.INSIDE_IWA),
        (Views(deep.edges, any_flux), cuts.OUTSIDE_OWA),
        (deep, cuts.TOO_FAINT),
    ):
        seen = first.counts(views).reshape(len(stars), len(observer.filters)).any(axis=1)
        sieve.drop(stars[~seen], reason)


def fixed_depth_searches(observer: Observer, first: FirstVisit, sieve: cuts.Sieve) -> Searches:
    kept = sieve.kept
    band, exposure = np.zeros(len(kept), int), np.zeros(len(kept))
    # Three counts of each view, and few enough stars that the progress bar moves.
    size = min(1024, batch_size(observer.sample, 3 * len(observer.filters)))
    for rows in batches("stars", len(kept), size):
        stars = kept[rows]
        searches, completeness = preferred_searches(observer, first, stars)
        band[rows], exposure[rows] = searches.band, searches.exposure_s
        drop_undetectable(observer, first, stars[completeness == 0], sieve)
        sieve.drop(stars[completeness == 0], cuts.TOO_SHALLOW)
    # The search alone rules out most of a large catalog.
    shortest = visit_clock_s(observer, visit_costs(observer, exposure, np.zeros(len(kept))))
    sieve.drop(kept[shortest > observer.window_s[kept]], cuts.WINDOW_TOO_SHORT)
    return take(Searches(kept, band, exposure, np.zeros_like(kept)), sieve.reasons[kept] == "")
