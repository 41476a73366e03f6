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
from drmsim.survey.sequence import best_phase_follow_up, median_follow_up


@dataclass(frozen=True)
class Assessment:
    """One row a view. The histograms are by number of detectable phases, over the sample's size."""

    views: Views
    phases: Array  # (view, planet)
    counted: Array  # (pair, planet): whether a planet's follow-up is within reach
    planets: Floats
    planet_costs: Floats
    common_cost: Floats  # follow-up exposure that is the same for all planets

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
    def __init__(
        self, observer: Observer, sample: PlanetSample | None = None, n_phases: int = N_PHASES
    ) -> None:
        self.observer, self.n_phases = observer, n_phases
        self.sample = observer.sample if sample is None else sample
        self.first_visit = FirstVisit(self.sample)

    def __call__(self, star: Ints, band: Ints, exposure_s: Floats) -> Assessment:
        """exposure_s: (pair,), or (pair, n) for n views of each pair of star and band."""
        observer = self.observer
        views = search_views(observer, star, band, exposure_s)
        phases = detectable_phases(self.sample, views, self.n_phases)
        pair = np.repeat(np.arange(len(star)), len(views) // len(star))
        common = observer.stars.follow_up_exposure_s[star[pair]]
        if observer.mission.survey.follow_up_at == "best_phase":
            cost = best_phase_follow_up(observer, self.sample, star, band, self.n_phases)
            common = np.nan_to_num(common)
        else:
            cost = np.zeros((len(star), phases.shape[1]), np.float32)
            if np.isnan(common).any():
                median = median_follow_up(observer, self.first_visit, star[pair], band[pair], views)
                common = np.where(np.isnan(common), median, common)
        planets, costs = phase_histograms(phases, self.n_phases, cost, pair)
        size = len(self.sample)
        return Assessment(views, phases, np.isfinite(cost), planets / size, costs / size, common)
