"""The paper's searches, which expose to delta_mag0 in the filter with the best first-visit rate."""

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
    """The filter and exposure chosen for each star. Each array has one entry per star.

    `planned_visits` is the number of visits that the optimiser allotted. It is 0 in a fixed-depth
    plan, where only the ranking decides.
    """

    star: Ints
    band: Ints
    exposure_s: Floats
    planned_visits: Ints


def star_filter_pairs(observer: Observer, stars: Ints) -> tuple[Ints, Ints, Flags]:
    """Return the star and band of every pair of star and filter, and whether the pair is allowed.

    A star whose filter is given in the catalog is allowed only that filter.
    """
    n_filters = len(observer.filters)
    star, band = np.repeat(stars, n_filters), np.tile(np.arange(n_filters), len(stars))
    given = observer.stars.filter[star]
    return star, band, (given == "") | (given == np.array(observer.filters, object)[band])


def depth_exposure_s(observer: Observer, first: FirstVisit, star: Ints, band: Ints) -> Floats:
    """Return each pair's exposure in seconds for a planet at delta_mag0, or the catalog's exposure.

    A calculated exposure is cut to `instrument.max_exposure`. With no such cap, it is inf if
    delta_mag0 is under the noise floor. If it depends on separation, it is for the median
    separation of the planets that are bright enough.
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
    """Return each star's best search to delta_mag0, and the completeness of its first visit.

    The best search is in the filter with the highest first-visit discovery rate (Z in Eq. 13).
    """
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
    """Drop the stars with no planet between the working angles that is brighter than delta_mag0."""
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
    """Return the best search of each kept star, and drop those that find nothing or never fit."""
    kept = sieve.kept
    band, exposure = np.zeros(len(kept), int), np.zeros(len(kept))
    # A batch allows for three counts per view, and is small enough for the progress bar to move.
    size = min(1024, batch_size(observer.sample, 3 * len(observer.filters)))
    for rows in batches("stars", len(kept), size):
        stars = kept[rows]
        searches, completeness = preferred_searches(observer, first, stars)
        band[rows], exposure[rows] = searches.band, searches.exposure_s
        drop_undetectable(observer, first, stars[completeness == 0], sieve)
        sieve.drop(stars[completeness == 0], cuts.TOO_SHALLOW)
    # For most stars of a large catalog, the search outlasts the window even with no follow-up.
    shortest = visit_clock_s(observer, visit_costs(observer, exposure, np.zeros(len(kept))))
    sieve.drop(kept[shortest > observer.window_s[kept]], cuts.WINDOW_TOO_SHORT)
    return take(Searches(kept, band, exposure, np.zeros_like(kept)), sieve.reasons[kept] == "")
