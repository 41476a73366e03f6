"""What a search with a given filter and exposure would find, and what follow-up would cost."""

from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Array, Floats, Ints
from drmsim.physics.completeness import (
    N_PHASES,
    FirstVisit,
    by_visit,
    detectable_phases,
    phase_histograms,
)
from drmsim.physics.observer import Observer, Views
from drmsim.physics.sample import PlanetSample
from drmsim.planning.limits import Room
from drmsim.planning.sequence import best_phase_follow_up, follow_up_room_s, median_follow_up


@dataclass(frozen=True)
class Assessment:
    """One row a view. The histograms are by number of detectable phases, over the sample's size."""

    views: Views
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


def search_views(observer: Observer, star: Ints, band: Ints, exposure_s: Floats) -> Views:
    """An exposure from the catalog reaches delta_mag0, whatever the calculator would say."""
    given = np.isfinite(observer.stars.exposure_s[star])
    return observer.views(star, band, np.where(given, np.nan, exposure_s.T).T)


class Assessor:
    """Counts completeness on one sample of planets, each at `n_phases` places in its orbit."""

    def __init__(
        self, observer: Observer, sample: PlanetSample | None = None, n_phases: int = N_PHASES
    ) -> None:
        self.observer, self.n_phases = observer, n_phases
        self.sample = observer.sample if sample is None else sample
        self.first_visit = FirstVisit(self.sample)

    def own_follow_up_s(self, star: Ints, band: Ints) -> Array:
        """(pair, planet) float32: the follow-up exposures that differ from planet to planet."""
        if self.observer.mission.survey.at_best_phase:
            return best_phase_follow_up(self.observer, self.sample, star, band, self.n_phases)
        return np.zeros((len(star), self.sample.orbits["phase"].size), np.float32)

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
        views = search_views(observer, star, band, exposure_s)
        phases = detectable_phases(self.sample, views, self.n_phases)
        pair = np.repeat(np.arange(len(star)), len(views) // len(star))
        own = self.own_follow_up_s(star, band) if own_follow_up_s is None else own_follow_up_s
        common = observer.stars.follow_up_exposure_s[star[pair]]
        longest = np.zeros(len(pair))
        if observer.mission.survey.at_best_phase:
            common = np.nan_to_num(common)
            fitting = follow_up_room_s(observer, room, star[pair], exposure_s.ravel())
            longest = np.clip(fitting, 0, follow_up_limit_s)
        elif np.isnan(common).any():
            median = median_follow_up(observer, self.first_visit, star[pair], band[pair], views)
            common = np.where(np.isnan(common), median, common)
        planets, costs = phase_histograms(phases, self.n_phases, own, pair, longest)
        size = len(self.sample)
        return Assessment(views, phases, own, longest, planets / size, costs / size, common)
