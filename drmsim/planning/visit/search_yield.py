"""What a search with a given filter and exposure would find, and what follow-up would cost."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from drmsim.base.arrays import Array, Floats, Ints
from drmsim.physics.completeness import (
    N_PHASES,
    FirstVisit,
    by_visit,
    detectable_phases,
    phase_histograms,
    phases_by_exposure,
)
from drmsim.physics.observer import Observer, Views
from drmsim.physics.sample import PlanetSample
from drmsim.planning.visit.costs import best_phase_follow_up, follow_up_room_s, median_follow_up
from drmsim.planning.visit.limits import Room

_MOST_KEPT = 8_000_000  # follow-up exposures, of 4 bytes each


@dataclass(frozen=True)
class Assessment:
    """One row a view. The histograms are by number of detectable phases, over the sample's size."""

    views: Callable[[], Views]  # made when asked for, as many exposures' take long
    phases: Array  # (view, planet)
    own_follow_up_s: Array  # (pair, planet): inf if it is out of reach
    longest_follow_up_s: Floats  # a planet counts if its own follow-up exposure is no longer
    planets: Floats
    planet_costs: Floats
    common_cost: Floats  # follow-up exposure that is the same for all planets

    @property
    def counted(self) -> Array:
        """(view, planet), where each pair has one view."""
        return self.own_follow_up_s <= self.longest_follow_up_s[:, None]

    @property
    def ultimate_completeness(self) -> Floats:
        return np.asarray(np.minimum(self.planets[:, 1:].sum(axis=1), 1))

    def completeness(self, n_visits: int) -> Floats:
        """(view, visit): c_ij with independent phases."""
        return by_visit(self.planets, n_visits)

    def follow_up_exposure_s(self, n_visits: int) -> Floats:
        """(view, visit): the mean over the planets found up to that visit."""
        found = np.cumsum(self.completeness(n_visits), axis=1)
        cost = np.cumsum(by_visit(self.planet_costs, n_visits), axis=1)
        return self.common_cost[:, None] + cost / np.maximum(found, 1e-300)


def _calculated(observer: Observer, star: Ints, exposure_s: Floats) -> Floats:
    """NaN for an exposure from the catalog, which is taken to reach delta_mag0."""
    given = np.isfinite(observer.stars.exposure_s[star])
    return np.where(given, np.nan, exposure_s.T).T


def search_views(observer: Observer, star: Ints, band: Ints, exposure_s: Floats) -> Views:
    return observer.views(star, band, _calculated(observer, star, exposure_s))


class Assessor:
    """Counts completeness on one sample of planets, each at `n_phases` places in its orbit."""

    def __init__(
        self, observer: Observer, sample: PlanetSample | None = None, n_phases: int = N_PHASES
    ) -> None:
        self.observer, self.n_phases = observer, n_phases
        self.sample = observer.sample if sample is None else sample
        self.first_visit = FirstVisit(self.sample)
        self._follow_ups: dict[tuple[int, int], Array] = {}  # drafts ask for the same again

    def own_follow_up_s(self, star: Ints, band: Ints) -> Array:
        """(pair, planet) float32: the follow-up exposures that differ from planet to planet."""
        size, pairs = self.sample.orbits["phase"].size, list(zip(star, band, strict=True))
        if not self.observer.mission.survey.at_best_phase:
            return np.zeros((len(star), size), np.float32)
        kept = self._follow_ups
        if (len(kept) + len(pairs)) * size > _MOST_KEPT:
            kept = self._follow_ups = {}
        if new := [pair for pair in pairs if pair not in kept]:
            star, band = np.array(new).T
            rows = best_phase_follow_up(self.observer, self.sample, star, band, self.n_phases)
            kept.update(zip(new, rows, strict=True))
        return np.array([kept[pair] for pair in pairs], np.float32).reshape(-1, size)

    def __call__(
        self,
        star: Ints,
        band: Ints,
        exposure_s: Floats,
        room: Room,
        follow_up_limit_s: float = np.inf,
        own_follow_up_s: Array | None = None,
    ) -> Assessment:
        """exposure_s: (pair,), or (pair, n) for n views of each pair of star and band.

        `follow_up_limit_s` is the longest follow-up exposure that the plan thinks worth taking.
        """
        observer = self.observer
        views = cache(partial(search_views, observer, star, band, exposure_s))
        if exposure_s.ndim == 1:
            phases = detectable_phases(self.sample, views(), self.n_phases)
        else:
            ladder = _calculated(observer, star, exposure_s)
            phases = phases_by_exposure(self.sample, observer, star, band, ladder, self.n_phases)
        pair = np.repeat(np.arange(len(star)), len(phases) // len(star))
        own = self.own_follow_up_s(star, band) if own_follow_up_s is None else own_follow_up_s
        common = observer.stars.follow_up_exposure_s[star[pair]]
        longest = np.zeros(len(pair))
        if observer.mission.survey.at_best_phase:
            common = np.nan_to_num(common)
            fitting = follow_up_room_s(observer, room, star[pair], exposure_s.ravel())
            longest = np.clip(fitting, 0, follow_up_limit_s)
        elif np.isnan(common).any():
            median = median_follow_up(observer, self.first_visit, star[pair], band[pair], views())
            common = np.where(np.isnan(common), median, common)
        planets, costs = phase_histograms(phases, self.n_phases, own, pair, longest)
        size = len(self.sample)
        return Assessment(views, phases, own, longest, planets / size, costs / size, common)
