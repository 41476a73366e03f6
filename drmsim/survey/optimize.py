"""Choosing each star's filter, exposure and number of visits under a time budget."""

from dataclasses import dataclass, fields

import numpy as np

from drmsim.base.arrays import Floats, Ints, take
from drmsim.base.progress import report_progress
from drmsim.mission.rules import observing_budget_s
from drmsim.physics.completeness import batch_size
from drmsim.physics.observer import Observer
from drmsim.physics.planets import draw_planets
from drmsim.survey import cuts
from drmsim.survey.assess import Assessor, search_views
from drmsim.survey.fixed_depth import Searches, drop_undetectable, star_filter_pairs
from drmsim.survey.knapsack import Knapsack
from drmsim.survey.sequence import best_phase_follow_up, visit_costs

_STARS_A_ROUND = 256
_MOST_VISITS = 40  # to one star, unless the mission demands more
# Exposures tried, planets and phases. Few stars need a fine grid to spend the budget fully; among
# many, a coarse one loses only at second order.
_FINE, _COARSE, _FEW_PAIRS = (256, 16384, 64), (40, 2048, 32), 24
_LEAST_ETA = 1e-9  # the limit of a small eta_ops still has a best plan


@dataclass(frozen=True)
class Options:
    """Ways to search stars, each with its expected discoveries, telescope time and visits."""

    star: Ints
    band: Ints
    exposure_s: Floats
    n_visits: Ints
    gain: Floats
    time_s: Floats
    visits: Floats


def _joined(parts: list[Options]) -> Options:
    names = [field.name for field in fields(Options)]
    return Options(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


class Optimizer:
    def __init__(self, observer: Observer, eta_ops: float, sieve: cuts.Sieve) -> None:
        self.observer, self.eta, self.sieve = observer, max(eta_ops, _LEAST_ETA), sieve
        mission = observer.mission
        self.survey = mission.survey
        self.budget_s = observing_budget_s(mission) or np.inf
        self.max_visits = self.survey.max_visits or np.inf
        few = len(sieve.kept) * len(observer.filters) <= _FEW_PAIRS
        self.n_exposures, n_planets, n_phases = _FINE if few else _COARSE
        n_planets = min(n_planets, mission.sampling.n_planets)
        sample = draw_planets(mission.planets, n_planets, mission.sampling.seed)
        self.assess = Assessor(observer, sample, n_phases)
        self.sampled = np.zeros(len(observer.stars), bool)

    def searches(self) -> Searches:
        """Sample the most promising stars first, until a bound rules out all the others."""
        waiting = self.sieve.kept
        bound, cost = self._bounds(waiting)
        parts: list[Options] = []
        solved, prices = None, (0.0, 0.0)
        while True:
            worth = bound > prices[0] * cost / self.budget_s + prices[1] / self.max_visits
            promise = np.where(worth, bound / cost, 0).max(axis=1) * ~self.sampled[waiting]
            best = np.argsort(-promise, kind="stable")[:_STARS_A_ROUND]
            stars = waiting[best[promise[best] > 0]]
            if not len(stars):
                break
            done, total = self.sampled.sum(), self.sampled.sum() + np.count_nonzero(promise)
            self.sampled[stars] = True
            stars = self._with_follow_up(stars)
            views = len(self.observer.filters) * self.n_exposures
            size = batch_size(self.assess.sample, views * self.assess.n_phases)
            for start in range(0, len(stars), size):
                parts.append(self.options(stars[start : start + size]))
                report_progress("stars", int(done + min(start + size, len(stars))), int(total))
            if any(len(part.star) for part in parts):
                options = _joined(parts)
                shares = options.time_s / self.budget_s, options.visits / self.max_visits
                solved = Knapsack(options.star, options.gain, *shares)
                prices = solved.prices()
        report_progress("stars", int(self.sampled.sum()), int(self.sampled.sum()))

        unseen = waiting[bound.max(axis=1) == 0]
        drop_undetectable(self.observer, self.assess.first_visit, unseen, self.sieve)
        self.sieve.drop(unseen, cuts.TOO_SHALLOW)
        searches = Searches(waiting[:0], waiting[:0], np.zeros(0), waiting[:0])
        if solved is not None:
            chosen = take(options, solved.solve(prices))
            chosen = take(chosen, np.argsort(chosen.star))
            searches = Searches(chosen.star, chosen.band, chosen.exposure_s, chosen.n_visits)
        self.sieve.drop(np.setdiff1d(waiting, searches.star), cuts.NOT_WORTH_IT)
        return searches

    def _with_follow_up(self, stars: Ints) -> Ints:
        """Drop the stars where no planet could be followed up, before trying exposures on them."""
        if self.survey.follow_up_at != "best_phase":
            return stars
        star, band, _ = star_filter_pairs(self.observer, stars)
        cost = best_phase_follow_up(
            self.observer, self.assess.sample, star, band, self.assess.n_phases
        )
        possible = np.isfinite(cost).reshape(len(stars), -1).any(axis=1)
        self.sieve.drop(stars[~possible], cuts.NO_FOLLOW_UP)
        return np.asarray(stars[possible])

    def exposures(self, star: Ints, band: Ints, count: int) -> Floats:
        """(pair, count): from what the brightest planet needs to what all do, or the cap."""
        observer, overheads = self.observer, self.observer.mission.overheads
        sensitivity = observer.binned_sensitivity(star, band)
        flux = self.assess.first_visit.sky["flux"].max() * observer.flux_ratio_per_flux(star, band)
        room = np.minimum(self.budget_s, observer.window_s[star]) - overheads.alignment_s
        longest = np.minimum(
            np.minimum(sensitivity.exposure_s(observer.depth).max(axis=1), room.clip(1e-3)),
            observer.mission.instrument.max_exposure_s or np.inf,
        )
        shortest = sensitivity.exposure_s(flux[:, None]).min(axis=1)
        shortest = np.minimum(np.maximum(shortest, overheads.alignment_s / 300), longest)
        given = observer.stars.exposure_s[star]
        first, last = (np.where(np.isnan(given), end, given) for end in (shortest, longest))
        return np.asarray(np.geomspace(first, last, count, axis=1))

    def _bounds(self, stars: Ints) -> tuple[Floats, Floats]:
        """(star, option): for spans of exposure, the most that a visit can find and least it costs.

        No visit is better than the first, and it finds no more planets than are bright enough, or
        than are far enough out.
        """
        observer, sky, size = self.observer, self.assess.first_visit.sky, len(self.assess.sample)
        fluxes, separations = (
            np.sort(sky[name].ravel()[:size]) for name in ("flux", "separation2")
        )
        count = 16
        bound, cost = np.zeros((2, len(stars), len(observer.filters) * count))
        for start in range(0, len(stars), 512):
            star, band, allowed = star_filter_pairs(observer, stars[start : start + 512])
            exposures = self.exposures(star, band, count)
            views = search_views(observer, star, band, exposures)
            too_faint = np.searchsorted(fluxes, views.limits.min(axis=1))
            too_close = np.searchsorted(separations, views.edges[:, 0])
            most = (size - np.maximum(too_faint, too_close)).reshape(-1, count) * allowed[:, None]
            least = np.pad(exposures[:, :-1], ((0, 0), (1, 0)), mode="edge")
            rows = slice(start, start + 512)
            bound[rows] = (self.eta * most / size).reshape(-1, bound.shape[1])
            cost[rows] = visit_costs(observer, least, 0 * least).search_s.reshape(
                -1, bound.shape[1]
            )
        return bound, cost

    def options(self, stars: Ints) -> Options:
        """The feasible options of some stars, less those that another beats on time and gain."""
        observer, survey = self.observer, self.survey
        star, band, allowed = star_filter_pairs(observer, stars)
        exposures = self.exposures(star, band, self.n_exposures)
        assessed = self.assess(star, band, exposures)
        most = survey.max_visits_per_star or _MOST_VISITS
        most = max(min(most, _MOST_VISITS), survey.min_visits_per_star)
        shape = (len(stars), -1, most)  # star, view, number of visits

        completeness = assessed.completeness(most).reshape(shape)
        gain = self.eta * np.cumsum(completeness, axis=2)
        visits = np.cumsum(1 - gain + self.eta * completeness, axis=2)
        follow_up = assessed.follow_up_exposure_s(most).reshape(shape)
        costs = visit_costs(observer, exposures.reshape(len(stars), -1, 1), follow_up)
        n = np.arange(1, most + 1)
        usable = (gain > 0) & np.repeat(allowed, self.n_exposures).reshape(len(stars), -1, 1)
        usable &= (n == survey.min_visits_per_star) | (
            (n > survey.min_visits_per_star) & (completeness > 1e-4 * completeness[:, :, :1])
        )
        with np.errstate(invalid="ignore"):
            time = visits * costs.search_s + gain * costs.follow_up_s
        for fits, reason in (
            (np.isfinite(follow_up), cuts.NO_FOLLOW_UP),
            (costs.sequence_s <= observer.window_s[stars, None, None], cuts.WINDOW_TOO_SHORT),
            (
                np.maximum(time, costs.search_s + costs.follow_up_s) <= self.budget_s,
                cuts.OVER_BUDGET,
            ),
        ):
            usable &= fits
            self.sieve.drop(stars[~usable.any(axis=(1, 2))], reason)

        time, gain = np.where(usable, time, np.inf), np.where(usable, gain, 0)
        # More visits are a cost of their own only under a visit limit.
        rivals = gain.shape if survey.max_visits else (len(stars), -1, 1)
        order = np.argsort(time.reshape(rivals), axis=1, kind="stable")
        record = np.maximum.accumulate(np.take_along_axis(gain.reshape(rivals), order, 1), axis=1)
        unbeaten = np.zeros(order.shape, bool)
        np.put_along_axis(unbeaten, order, np.diff(record, axis=1, prepend=0) > 0, axis=1)
        kept = row, view, visit = np.nonzero(unbeaten.reshape(gain.shape))
        return Options(
            stars[row],
            view // self.n_exposures,
            exposures.reshape(len(stars), -1)[row, view],
            visit + 1,
            gain[kept],
            time[kept],
            visits[kept],
        )
