"""Sharing out a mission's budgets among stars, for the most expected discoveries."""

from dataclasses import astuple, dataclass

import numpy as np

from drmsim.base.arrays import Floats, Ints, take
from drmsim.base.progress import report_progress
from drmsim.physics.completeness import batch_size
from drmsim.planning.exposures.budgets import Budgets
from drmsim.planning.exposures.knapsack import allocate
from drmsim.planning.exposures.options import Menu, Options
from drmsim.planning.targets import cuts
from drmsim.planning.targets.fixed_depth import Searches, drop_undetectable

_STARS_A_ROUND = 256  # about as many as a large mission observes, so one round sets fair prices


@dataclass(frozen=True)
class Allocation:
    """`price_per_s` is the discoveries that a second spent on follow-up forgoes."""

    searches: Searches
    price_per_s: float
    longest_follow_up_s: float


class Optimizer:
    """Keeps the options of the stars that it has sampled, so that other budgets cost little."""

    def __init__(self, menu: Menu, sieve: cuts.Sieve) -> None:
        self.menu, self._sieve, self._stars = menu, sieve.copy(), sieve.kept
        self._most_gain, self._least_cost_s = menu.bounds(self._stars)
        self.sampled = np.zeros(len(self._stars), bool)
        self._options: Options | None = None
        self._allocations: dict[bytes, Allocation] = {}

    def allocate(self, budgets: Budgets) -> Allocation:
        key = np.array(astuple(budgets)).tobytes()
        if key not in self._allocations:
            self._allocations[key] = self._allocate(budgets)
        return self._allocations[key]

    def _allocate(self, budgets: Budgets) -> Allocation:
        """Sample the most promising stars first, until a bound rules out all the others."""
        prices = self._choose(budgets, lumps=False)[1]
        while len(waiting := self._promising(budgets, prices)):
            self._sample(waiting)
            prices = self._choose(budgets, lumps=False)[1]
        chosen, prices = self._choose(budgets, lumps=True)
        if chosen is None:
            nobody = self._stars[:0]
            return Allocation(Searches(nobody, nobody, np.zeros(0), nobody), 0.0, 0.0)
        searches = Searches(chosen.star, chosen.band, chosen.exposure_s, chosen.n_visits)
        longest_s = float(chosen.longest_follow_up_s.max(initial=0))
        per_second = budgets.per_second + budgets.per_follow_up_second
        return Allocation(searches, float(prices @ per_second), longest_s)

    def sieve(self, searches: Searches) -> cuts.Sieve:
        """Why each star that is not among these searches was left out."""
        sieve, assess = self._sieve.copy(), self.menu.assess
        unseen = self._stars[self._most_gain.max(axis=1, initial=0) == 0]
        drop_undetectable(assess.observer, assess.first_visit, unseen, sieve)
        sieve.drop(unseen, cuts.TOO_SHALLOW)
        sieve.drop(np.setdiff1d(self._stars, searches.star), cuts.NOT_WORTH_IT)
        return sieve

    def _choose(self, budgets: Budgets, *, lumps: bool) -> tuple[Options | None, Floats]:
        """The best of the options so far, in the order of the stars, and the budgets' prices."""
        if (options := self._options) is not None:
            shares = budgets.shares(
                options.time_s, options.visits, options.gain, options.follow_up_s
            )
            fit = np.flatnonzero(shares.max(axis=0) <= 1)
            if len(fit):
                chosen, prices = allocate(
                    options.star[fit], options.gain[fit], shares[:, fit], lumps=lumps
                )
                chosen = fit[chosen]
                return take(options, chosen[np.argsort(options.star[chosen])]), prices
        return None, np.zeros(len(budgets.per_second))

    def _promising(self, budgets: Budgets, prices: Floats) -> Ints:
        """Stars not yet sampled whose first visit might be worth its price, the best first."""
        price = prices @ budgets.per_second * self._least_cost_s + prices @ budgets.per_visit
        rate = np.where(self._most_gain > price, self._most_gain / self._least_cost_s, 0)
        promise = np.where(self.sampled, 0, rate.max(axis=1, initial=0))
        return np.argsort(-promise, kind="stable")[: np.count_nonzero(promise)]

    def _sample(self, waiting: Ints) -> None:
        assess, rows = self.menu.assess, waiting[:_STARS_A_ROUND]
        views = len(assess.observer.filters) * self.menu.n_exposures
        size = batch_size(assess.sample, views * assess.n_phases)
        total, parts = int(self.sampled.sum()) + len(waiting), [self._options]
        for start in range(0, len(rows), size):
            batch = rows[start : start + size]
            parts.append(self.menu.options(self._stars[batch], self._sieve))
            self.sampled[batch] = True
            report_progress("stars", int(self.sampled.sum()), total)
        if listed := [part for part in parts if part is not None]:
            self._options = Options.joined(listed)
