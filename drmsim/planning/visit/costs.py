"""The observing sequence of Table 2: which exposures follow a discovery, and what it all costs."""

import numpy as np

from drmsim.base.arrays import Array, Flags, Floats, Ints
from drmsim.physics.completeness import FirstVisit, best_phase_exposures
from drmsim.physics.observer import Observer, Views
from drmsim.physics.sample import PlanetSample
from drmsim.planning.visit.limits import LONGEST_MISSION_S, Room
from drmsim.products.plan import Costs

_CHOICE_PLANETS, _CHOICE_PHASES = 256, 16  # enough to tell which spectrum suits a star


def _follow_up_exposures(observer: Observer) -> tuple[int, int]:
    """How many other filters follow a discovery, and how many spectra: one or none."""
    n_filters = len(observer.filters)
    others = n_filters - 1 if observer.mission.survey.images_in_other_filters else 0
    return others, min(len(observer.bands.snr) - n_filters, 1)


def follow_up_bands(observer: Observer, star: Ints, band: Ints) -> Flags:
    """(pair, band): the other filters if the mission uses them, and the star's spectrum."""
    n_filters, every = len(observer.filters), np.arange(len(observer.bands.snr))
    filters = (every < n_filters) & (every != band[:, None])
    spectrum = every == quickest_spectrum(observer, star)[:, None]
    return np.asarray(spectrum | (filters & observer.mission.survey.images_in_other_filters))


def quickest_spectrum(observer: Observer, star: Ints) -> Ints:
    """The band of each star's spectrum, or -1 if none is taken.

    Of several, it is the quickest on average over the star's planets, each at its best phase. A
    planet that is out of reach counts as taking the whole exposure cap.
    """
    offered = np.arange(len(observer.filters), len(observer.bands.snr))
    if len(offered) < 2:
        return np.full(len(star), offered[0] if len(offered) else -1)
    mission, (stars, row) = observer.mission, np.unique(star, return_inverse=True)
    cap_s = mission.instrument.max_exposure_s or LONGEST_MISSION_S
    sample = observer.draw(_CHOICE_PLANETS)
    times = (
        own_exposures(observer, sample, stars, band, _CHOICE_PHASES) for band in offered.tolist()
    )
    means = [np.minimum(own, cap_s).mean(axis=1, dtype=float) for own in times]
    return np.asarray(offered[np.argmin(means, axis=0)][row])


def visit_costs(observer: Observer, exposure_s: Floats, follow_up_exposure_s: Floats) -> Costs:
    """Each step takes an alignment, and each but the last of a follow-up an analysis wait."""
    overheads = observer.mission.overheads
    steps = sum(count > 0 for count in _follow_up_exposures(observer))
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


def takes_spectra(observer: Observer) -> bool:
    return _follow_up_exposures(observer)[1] > 0


def visit_clock_s(observer: Observer, costs: Costs) -> Floats:
    """What the window of a search must hold: its follow-up too, except in a campaign."""
    return costs.search_clock_s if observer.mission.survey.is_campaign else costs.sequence_s


def visit_telescope_s(observer: Observer, costs: Costs) -> Floats:
    """The telescope time of the longest visit. A campaign's spectrum is a visit of its own."""
    if observer.mission.survey.is_campaign:
        return np.maximum(costs.search_s, costs.follow_up_s)
    return costs.search_s + costs.follow_up_s


def longest_visit(observer: Observer) -> tuple[float, float]:
    """The most clock time and telescope time that one visit can take under the exposure cap."""
    stars, cap_s = observer.stars, observer.mission.instrument.max_exposure_s or np.inf
    n_follow_ups = sum(_follow_up_exposures(observer))
    search_s = np.nanmax(stars.exposure_s, initial=cap_s)
    follow_up_s = np.nanmax(stars.follow_up_exposure_s, initial=cap_s * max(n_follow_ups, 1))
    costs = visit_costs(observer, np.array([search_s]), np.array([follow_up_s]))
    margin_s = 1.0  # so that rounding never cuts such a visit
    return costs.sequence_s[0] + margin_s, costs.search_s[0] + costs.follow_up_s[0] + margin_s


def follow_up_room_s(observer: Observer, room: Room, star: Ints, exposure_s: Floats) -> Floats:
    """The longest follow-up exposure that fits after a search, or in a visit of its own.

    It is negative if none does.
    """
    shortest = visit_costs(observer, np.nan_to_num(exposure_s), np.zeros(len(star)))
    if room.spectrum_clock_s is None:
        spare_s = np.minimum(
            room.clock_s[star] - shortest.sequence_s,
            room.telescope_s - shortest.search_s - shortest.follow_up_s,
        )
    else:
        spare_s = np.minimum(room.spectrum_clock_s[star], room.telescope_s) - shortest.follow_up_s
    return np.asarray(spare_s / (1 + observer.mission.overheads.proportional))


def _within_cap(observer: Observer, exposure_s: Floats) -> Floats:
    cap = observer.mission.instrument.max_exposure_s or np.inf
    return np.where(exposure_s <= cap, exposure_s, np.inf)


def median_planet_exposure_s(
    observer: Observer, star: Ints, band: int, flux: Floats, separation2: Floats
) -> Floats:
    """Taken no fainter than delta_mag0; inf outside the working angles or under the floor."""
    bands = np.full(len(star), band)
    ratio = np.maximum(flux * observer.flux_ratio_per_flux(star, bands), observer.depth)
    time = observer.sensitivity(star, bands, separation2[:, None]).exposure_s(ratio[:, None])
    inner, outer = observer.edges(star, bands).T
    return np.where((separation2 > inner) & (separation2 < outer), time[:, 0], np.inf)


def median_follow_up(
    observer: Observer, first: FirstVisit, star: Ints, band: Ints, views: Views
) -> Floats:
    """Follow-up exposures of each view's median planet; inf if one is out of reach."""
    flux, separation2 = (first.median(views, name) for name in ("flux", "separation2"))
    total, used = np.zeros(len(star)), follow_up_bands(observer, star, band)
    for other in np.flatnonzero(used.any(axis=0)).tolist():
        time = median_planet_exposure_s(observer, star, other, flux, separation2)
        total += np.where(used[:, other], _within_cap(observer, time), 0)
    return total


def own_exposures(
    observer: Observer, sample: PlanetSample, star: Ints, band: int, n_phases: int
) -> Array:
    """(star, planet) float32: what each planet needs in one band at its best phase, or inf."""
    bands = np.full(len(star), band)
    return best_phase_exposures(
        sample,
        observer.edges(star, bands),
        observer.binned_sensitivity(star, bands),
        observer.flux_ratio_per_flux(star, bands),
        n_phases,
    )


def best_phase_follow_up(
    observer: Observer, sample: PlanetSample, star: Ints, band: Ints, n_phases: int
) -> Array:
    """(pair, planet) float32: each planet's own follow-up exposures; inf if it cannot be done."""
    total = np.zeros((len(star), sample.orbits["phase"].size), np.float32)
    calculated = np.isnan(observer.stars.follow_up_exposure_s[star])
    used = follow_up_bands(observer, star, band) & calculated[:, None]
    for other in np.flatnonzero(used.any(axis=0)).tolist():
        stars, row = np.unique(star[used[:, other]], return_inverse=True)
        times = own_exposures(observer, sample, stars, other, n_phases)
        total[used[:, other]] += _within_cap(observer, times)[row]
    return total
