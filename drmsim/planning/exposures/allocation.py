"""Dividing a mission's budgets among the stars, to maximise the expected discoveries."""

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

# Stars whose options are listed in one round. A large mission observes about this many, so the
# prices after the first round are already close to the final ones.
_STARS_A_ROUND = 256


@dataclass(frozen=True)
class Allocation:
    """The searches that the optimiser chose for one set of budgets.

    `price_per_s` is the number of discoveries lost elsewhere per second spent on follow-up.
    `longest_follow_up_s` is the longest follow-up exposure of any planet that those searches count.
    """

    searches: Searches
    price_per_s: float
    longest_follow_up_s: float


class Optimizer:
    """Chooses the filter, exposure and number of visits for each star, given the budgets.

    Listing a star's options is slow, so it is done only for stars that might be chosen, which
    `sampled` marks. The options are kept, so that trying other budgets is quick.
    """

    def __init__(self, menu: Menu, sieve: cuts.Sieve) -> None:
        self.menu, self._sieve, self._stars = menu, sieve.copy(), sieve.kept
        self._most_gain, self._least_cost_s = menu.bounds(self._stars)
        self.sampled = np.zeros(len(self._stars), bool)
        self._options: Options | None = None
        self._allocations: dict[bytes, Allocation] = {}

    def allocate(self, budgets: Budgets) -> Allocation:
        """Return the best searches within `budgets`. The answer is cached."""
        key = np.array(astuple(budgets)).tobytes()
        if key not in self._allocations:
            self._allocations[key] = self._allocate(budgets)
        return self._allocations[key]

    def _allocate(self, budgets: Budgets) -> Allocation:
        """List the most promising stars' options first, until a bound rules out all other stars."""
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
        """Return a sieve with the reason for dropping each star that is not in `searches`."""
        sieve, assess = self._sieve.copy(), self.menu.assess
        unseen = self._stars[self._most_gain.max(axis=1, initial=0) == 0]
        drop_undetectable(assess.observer, assess.first_visit, unseen, sieve)
        sieve.drop(unseen, cuts.TOO_SHALLOW)
        sieve.drop(np.setdiff1d(self._stars, searches.star), cuts.NOT_WORTH_IT)
        return sieve

    def _choose(self, budgets: Budgets, *, lumps: bool) -> tuple[Options | None, Floats]:
        """Return the best of the options listed so far, sorted by star, and each budget's price.

        The options are None if none fits the budgets. `lumps` is as in `knapsack.allocate`.
        """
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
        """Return the unsampled stars whose first visit might repay its price, best first."""
        price = prices @ budgets.per_second * self._least_cost_s + prices @ budgets.per_visit
        rate = np.where(self._most_gain > price, self._most_gain / self._least_cost_s, 0)
        promise = np.where(self.sampled, 0, rate.max(axis=1, initial=0))
        return np.argsort(-promise, kind="stable")[: np.count_nonzero(promise)]

    def _sample(self, waiting: Ints) -> None:
        """List the options of the first `_STARS_A_ROUND` stars in `waiting`."""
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
