"""The observing sequence of Table 2: which exposures follow a discovery, and what it all costs."""

import numpy as np

from drmsim.base.arrays import Array, Flags, Floats, Ints
from drmsim.physics.completeness import FirstVisit, best_phase_exposures
from drmsim.physics.observer import Observer, Views
from drmsim.physics.sample import PlanetSample
from drmsim.planning.limits import Room
from drmsim.products.plan import Costs


def follow_up_bands(observer: Observer) -> Flags:
    """(search filter, band): the other filters if the mission uses them, and the spectrograph."""
    n_filters = len(observer.filters)
    used = ~np.eye(n_filters, len(observer.bands.snr), dtype=bool)
    used[:, :n_filters] &= observer.mission.survey.follow_up_filters
    return used


def visit_costs(observer: Observer, exposure_s: Floats, follow_up_exposure_s: Floats) -> Costs:
    """Each step takes an alignment, and each but the last of a follow-up an analysis wait."""
    overheads, used = observer.mission.overheads, follow_up_bands(observer)[0]
    n_filters = len(observer.filters)
    steps = int(used[:n_filters].any()) + int(used[n_filters:].any())
    n_steps = np.where(follow_up_exposure_s > 0, max(steps, 1), steps)  # the catalog may give one
    search = overheads.alignment_s + (1 + overheads.proportional) * exposure_s
    follow_up = (
        n_steps * overheads.alignment_s + (1 + overheads.proportional) * follow_up_exposure_s
    )
    return Costs(
        exposure_s,
        search,
        search + overheads.analysis_s,
        follow_up_exposure_s,
        follow_up,
        follow_up + np.maximum(n_steps - 1, 0) * overheads.analysis_s,
    )


def longest_visit(observer: Observer) -> tuple[float, float]:
    """The most clock time and telescope time that one visit can take under the exposure cap."""
    stars, cap_s = observer.stars, observer.mission.instrument.max_exposure_s or np.inf
    n_follow_ups = follow_up_bands(observer)[0].sum()
    search_s = np.nanmax(stars.exposure_s, initial=cap_s)
    follow_up_s = np.nanmax(stars.follow_up_exposure_s, initial=cap_s * max(n_follow_ups, 1))
    costs = visit_costs(observer, np.array([search_s]), np.array([follow_up_s]))
    margin_s = 1.0  # so that rounding never cuts such a visit
    return costs.sequence_s[0] + margin_s, costs.search_s[0] + costs.follow_up_s[0] + margin_s


def follow_up_room_s(observer: Observer, room: Room, star: Ints, exposure_s: Floats) -> Floats:
    """The longest follow-up exposure that fits after a search; negative if none does."""
    shortest = visit_costs(observer, np.nan_to_num(exposure_s), np.zeros(len(star)))
    spare_s = np.minimum(
        room.clock_s[star] - shortest.sequence_s,
        room.telescope_s - shortest.search_s - shortest.follow_up_s,
    )
    return np.asarray(spare_s / (1 + observer.mission.overheads.proportional))


def _within_cap(observer: Observer, exposure_s: Floats) -> Floats:
    cap = observer.mission.instrument.max_exposure_s or np.inf
    return np.where(exposure_s <= cap, exposure_s, np.inf)


def median_follow_up(
    observer: Observer, first: FirstVisit, star: Ints, band: Ints, views: Views
) -> Floats:
    """Follow-up exposures of each view's median planet, taken no fainter than delta_mag0.

    inf if that planet is outside a band's working angles, under its floor or over the cap.
    """
    flux, separation2 = (first.median(views, name) for name in ("flux", "separation2"))
    total, used = np.zeros(len(star)), follow_up_bands(observer)[band]
    for other in np.flatnonzero(used.any(axis=0)):
        others = np.full(len(star), other)
        ratio = np.maximum(flux * observer.flux_ratio_per_flux(star, others), observer.depth)
        time = observer.sensitivity(star, others, separation2[:, None]).exposure_s(ratio[:, None])
        inner, outer = observer.edges(star, others).T
        time = np.where((separation2 > inner) & (separation2 < outer), time[:, 0], np.inf)
        total += np.where(used[:, other], _within_cap(observer, time), 0)
    return total


def best_phase_follow_up(
    observer: Observer, sample: PlanetSample, star: Ints, band: Ints, n_phases: int
) -> Array:
    """(pair, planet) float32: each planet's own follow-up exposures; inf if it cannot be done."""
    total = np.zeros((len(star), sample.orbits["phase"].size), np.float32)
    used = (
        follow_up_bands(observer)[band]
        & np.isnan(observer.stars.follow_up_exposure_s[star])[:, None]
    )
    stars, row = np.unique(star, return_inverse=True)
    for other in np.flatnonzero(used.any(axis=0)):
        others = np.full(len(stars), other)
        times = best_phase_exposures(
            sample,
            observer.edges(stars, others),
            observer.binned_sensitivity(stars, others),
            observer.flux_ratio_per_flux(stars, others),
            n_phases,
        )
        total[used[:, other]] += _within_cap(observer, times)[row[used[:, other]]]
    return total
