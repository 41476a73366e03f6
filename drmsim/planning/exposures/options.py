"""Listing the options for searching each star: a filter, an exposure and a number of visits."""

from dataclasses import dataclass, fields

import numpy as np

from drmsim.base.arrays import Array, Flags, Floats, Ints
from drmsim.physics.exposure import Sensitivity
from drmsim.planning.targets import cuts
from drmsim.planning.targets.fixed_depth import star_filter_pairs
from drmsim.planning.visit.costs import visit_clock_s, visit_costs, visit_telescope_s
from drmsim.planning.visit.limits import Room
from drmsim.planning.visit.search_yield import Assessment, Assessor

_MOST_VISITS = 40  # per star, unless the mission requires more; later visits find almost nothing
_LEAST_USEFUL = 1e-4  # a visit must add this fraction of the first visit's completeness
_SHORTEST = 1 / 300  # the shortest exposure over the alignment time; a shorter one saves nothing
# The lowest assumed chance of seeing a detected planet again. A campaign would give up on a planet
# rather than spend over ten searches per sighting, and the sample estimates a lower chance poorly.
_LEAST_CHANCE_AGAIN = 0.1
_SPANS = 16  # the ranges of exposure per filter in `Menu.bounds`
_BOUND_BATCH = 512  # stars per batch; the arrays for more would not fit in the CPU cache


@dataclass(frozen=True)
class Options:
    """Ways to search stars. Each array has one entry per option.

    An option is up to `n_visits` searches of `star` in `band`, each exposed for `exposure_s`.
    `longest_follow_up_s` is the longest follow-up exposure of any planet that it counts.

    The other fields are expected values. `gain` is the number of discoveries. `time_s` is the
    telescope time, of which `follow_up_s` is spent on follow-up. `visits` is the number of
    searches, which includes a campaign's confirming visits but not its spectra.
    """

    star: Ints
    band: Ints
    exposure_s: Floats
    n_visits: Ints
    longest_follow_up_s: Floats
    gain: Floats
    time_s: Floats
    visits: Floats
    follow_up_s: Floats

    @classmethod
    def joined(cls, parts: list["Options"]) -> "Options":
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


@dataclass(frozen=True)
class Menu:
    """Lists the options for searching stars whose visits fit in `room`.

    `eta` is the assumed occurrence rate, and `n_exposures` is the number of exposures tried per
    filter. A planet counts only if its follow-up exposures take at most `follow_up_limit_s`.
    `visits_cost` is true if some budget is charged per visit, and not only per second.
    """

    assess: Assessor
    eta: float
    room: Room
    follow_up_limit_s: float
    n_exposures: int
    visits_cost: bool

    def exposures(self, star: Ints, band: Ints, sensitivity: Sensitivity, count: int) -> Floats:
        """Return the exposures to try in seconds, spaced logarithmically, with shape (pair, count).

        They run from what the brightest planet needs to what reaches delta_mag0 at every
        separation, but stay within the exposure cap and the room. An exposure from the catalog
        replaces them all.
        """
        observer, overheads = self.assess.observer, self.assess.observer.mission.overheads
        flux = self.assess.first_visit.sky["flux"].max() * observer.flux_ratio_per_flux(star, band)
        room_s = np.minimum(self.room.telescope_s, self.room.clock_s[star]) - overheads.alignment_s
        longest = np.minimum(
            np.minimum(sensitivity.exposure_s(observer.depth).max(axis=1), room_s.clip(1e-3)),
            observer.mission.instrument.max_exposure_s or np.inf,
        )
        shortest = sensitivity.exposure_s(flux[:, None]).min(axis=1)
        shortest = np.minimum(np.maximum(shortest, _SHORTEST * overheads.alignment_s), longest)
        given = observer.stars.exposure_s[star]
        first, last = (np.where(np.isnan(given), end, given) for end in (shortest, longest))
        return np.asarray(np.geomspace(first, last, count, axis=1))

    def bounds(self, stars: Ints) -> tuple[Floats, Floats]:
        """Return an upper bound on a visit's discoveries, and a lower bound on its time in seconds.

        Both have shape (star, span), where a span is a range of exposures in one filter. They are
        quick to calculate, and rule out most stars before their options are listed.
        """
        gain, cost_s = np.zeros((2, len(stars), len(self.assess.observer.filters) * _SPANS))
        for start in range(0, len(stars), _BOUND_BATCH):
            rows = slice(start, start + _BOUND_BATCH)
            star, band, allowed = star_filter_pairs(self.assess.observer, stars[rows])
            sensitivity = self.assess.observer.binned_sensitivity(star, band)
            ends = self.exposures(star, band, sensitivity, _SPANS)
            most = self._most_completeness(star, band, sensitivity, ends) * allowed[:, None]
            starts = np.pad(ends[:, :-1], ((0, 0), (1, 0)), mode="edge")
            least_s = visit_costs(self.assess.observer, starts, np.zeros_like(starts)).search_s
            gain[rows] = self.eta * most.reshape(-1, gain.shape[1])
            cost_s[rows] = least_s.reshape(-1, gain.shape[1])
        return gain, cost_s

    def _most_completeness(
        self, star: Ints, band: Ints, sensitivity: Sensitivity, exposures: Floats
    ) -> Floats:
        """Return an upper bound on a visit's completeness, with shape (pair, exposure).

        A visit cannot find more planets than are bright enough, or than are outside the IWA.
        """
        observer, sky = self.assess.observer, self.assess.first_visit.sky
        size = len(self.assess.sample)
        reached = sensitivity.at_best().faintest(exposures)
        reached[np.isfinite(observer.stars.exposure_s[star])] = 0  # these reach delta_mag0
        faintest = (
            np.fmax(reached, observer.depth) / observer.flux_ratio_per_flux(star, band)[:, None]
        )
        too_faint = np.searchsorted(np.sort(sky["flux"].ravel()[:size]), faintest)
        inner = observer.edges(star, band)[:, :1]
        too_close = np.searchsorted(np.sort(sky["separation2"].ravel()[:size]), inner)
        return np.asarray(1 - np.maximum(too_faint, too_close) / size)

    def options(self, stars: Ints, sieve: cuts.Sieve) -> Options | None:
        """Return the feasible options of these stars, omitting any that another option beats.

        A star with no option is dropped in `sieve`, with the reason. The result is None if no star
        has a planet that can be followed up.
        """
        star, band, _ = star_filter_pairs(self.assess.observer, stars)
        per_planet_s = self.assess.planet_follow_up_s(star, band).reshape(len(stars), -1)
        followed = (per_planet_s <= min(self.follow_up_limit_s, self.room.telescope_s)).any(axis=1)
        reachable = np.isfinite(per_planet_s).any(axis=1)
        sieve.drop(stars[~reachable], cuts.NO_FOLLOW_UP)
        sieve.drop(stars[~followed], cuts.NOT_WORTH_IT)
        if not followed.any():
            return None
        per_planet_s = per_planet_s[followed].reshape(-1, per_planet_s.size // len(star))
        return self._followed_options(stars[followed], per_planet_s, sieve)

    def _followed_options(self, stars: Ints, per_planet_s: Array, sieve: cuts.Sieve) -> Options:
        """Return the options of stars that have at least one planet that can be followed up.

        `per_planet_s` is each planet's follow-up exposure in seconds, with shape (pair, planet).
        """
        observer, survey = self.assess.observer, self.assess.observer.mission.survey
        star, band, allowed = star_filter_pairs(observer, stars)
        exposures = self.exposures(
            star, band, observer.binned_sensitivity(star, band), self.n_exposures
        )
        assessed = self.assess(
            star, band, exposures, self.room, self.follow_up_limit_s, per_planet_s
        )
        most = min(survey.max_visits_per_star or _MOST_VISITS, _MOST_VISITS)
        most = max(most, survey.min_visits_per_star)
        shape = (len(stars), -1, most)  # star, view, number of visits

        completeness = assessed.completeness(most).reshape(shape)
        gain = self.eta * np.cumsum(completeness, axis=2)
        visits = self._searches(assessed, completeness, gain)
        follow_up_s = assessed.follow_up_exposure_s(most).reshape(shape)
        costs = visit_costs(observer, exposures.reshape(len(stars), -1, 1), follow_up_s)
        with np.errstate(invalid="ignore"):  # 0 * inf, where no planet can be followed up
            following_s = gain * costs.follow_up_s
        time_s = visits * costs.search_s + following_s

        usable = _sensible_counts(completeness, survey.min_visits_per_star)
        usable &= np.repeat(allowed, self.n_exposures).reshape(len(stars), -1, 1)
        window_s = self.room.clock_s[stars, None, None]
        for fits, reason in (
            (np.isfinite(follow_up_s), cuts.NO_FOLLOW_UP),
            (visit_clock_s(observer, costs) <= window_s, cuts.WINDOW_TOO_SHORT),
            (visit_telescope_s(observer, costs) <= self.room.telescope_s, cuts.OVER_BUDGET),
            (gain > 0, cuts.NO_FOLLOW_UP),
        ):
            usable &= fits
            sieve.drop(stars[~usable.any(axis=(1, 2))], reason)

        kept = row, view, visit = np.nonzero(self._unbeaten(usable, time_s, gain))
        per_planet_s = per_planet_s.reshape(len(stars), -1)
        longest_s = np.where(np.isfinite(per_planet_s), per_planet_s, 0).max(axis=1, keepdims=True)
        longest_s = np.minimum(assessed.longest_follow_up_s.reshape(len(stars), -1), longest_s)
        return Options(
            star=stars[row],
            band=view // self.n_exposures,
            exposure_s=exposures.reshape(len(stars), -1)[row, view],
            n_visits=visit + 1,
            longest_follow_up_s=longest_s[row, view],
            gain=gain[kept],
            time_s=time_s[kept],
            visits=visits[kept],
            follow_up_s=following_s[kept],
        )

    def _searches(self, assessed: Assessment, completeness: Floats, gain: Floats) -> Floats:
        """Return the expected number of searches, with shape (star, view, number of visits).

        It includes a campaign's confirming visits.
        """
        mission = self.assess.observer.mission
        if mission.planets.several_a_star:  # then a discovery does not end a star's searches
            searches = np.cumsum(np.ones_like(gain), axis=2)
        else:
            searches = np.cumsum(1 - gain + self.eta * completeness, axis=2)
        if not mission.survey.is_campaign:
            return searches
        confirming = (mission.campaign.detections - 1) / chance_of_seeing_again(assessed)
        return np.asarray(searches + gain * confirming.reshape(len(gain), -1, 1))

    def _unbeaten(self, usable: Flags, time_s: Floats, gain: Floats) -> Flags:
        """Mark the usable options for which no other option of the star finds as much in less time.

        All arrays have shape (star, view, number of visits).
        """
        time_s, gain = np.where(usable, time_s, np.inf), np.where(usable, gain, 0)
        # If a budget is charged per visit, compare only options with the same number of visits.
        rivals = gain.shape if self.visits_cost else (len(gain), -1, 1)
        order = np.argsort(time_s.reshape(rivals), axis=1, kind="stable")
        record = np.maximum.accumulate(np.take_along_axis(gain.reshape(rivals), order, 1), axis=1)
        unbeaten = np.zeros(order.shape, bool)
        np.put_along_axis(unbeaten, order, np.diff(record, axis=1, prepend=0) > 0, axis=1)
        return unbeaten.reshape(gain.shape)


def chance_of_seeing_again(assessed: Assessment) -> Floats:
    """Return the chance that a planet seen in one search is seen in another, with shape (view,).

    The second search is at an independent orbital phase. If a planet is detectable for a fraction p
    of its period, then c_1 is the mean of p, and c_2 is the mean of p (1 - p). So the mean of p
    over the planets seen is 1 - c_2 / c_1.
    """
    first, second = assessed.completeness(2).T
    return np.asarray(np.maximum(1 - second / np.maximum(first, 1e-300), _LEAST_CHANCE_AGAIN))


def _sensible_counts(completeness: Floats, least: int) -> Flags:
    """Mark the numbers of visits to offer: `least`, and more while each adds completeness."""
    count = np.arange(1, completeness.shape[2] + 1)
    adds = completeness > _LEAST_USEFUL * completeness[:, :, :1]
    return np.asarray((count == least) | ((count > least) & adds))
