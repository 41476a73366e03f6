"""Choosing at most one option a star, for the most discoveries within several budgets.

Prices on the budgets give every star the same marginal return (Lagrange). What that leaves
unspent, because options come in lumps, a search among the nearly-best options then takes up.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from drmsim.base.arrays import Flags, Floats, Ints
from drmsim.kernels.solvers.best_option import best_options

_CLOSE_ENOUGH = 3e-3  # of the upper bound, and so within the 0.5% that the manual promises
# These bound the search to a fraction of a second.
_CANDIDATES, _CELLS, _SECOND_CELLS = 6000, 2500, 25


def allocate(star: Ints, gain: Floats, shares: Floats, *, lumps: bool) -> tuple[Ints, Floats]:
    """The chosen options, and each budget's price. shares: (budget, option), grouped by star.

    Every budget is spent on exposures and on visits, so at most two of them bind: pairs are tried
    until one's choice fits all the others too. `lumps` adds the search for what is left unspent.
    """
    order = np.argsort(-shares.sum(axis=1), kind="stable")  # the tightest first
    shares = np.vstack([shares, np.zeros(len(gain))])  # one that never binds, to pair with
    pairs = [(first, len(order)) for first in order] + list(combinations(order, 2))
    attempts = []
    for pair in pairs:
        problem = Knapsack(star, gain, *shares[list(pair)])
        prices = np.zeros(len(shares))
        prices[list(pair)] = own = problem.prices()
        chosen = problem.best(own)
        overrun = shares[:, chosen].sum(axis=1).max()
        if overrun <= 1:
            return _filled(problem, own, shares) if lumps else chosen, prices[:-1]
        attempts.append((overrun, prices))
    # Lumps can leave a third budget just over. Raising all prices together then makes it fit.
    prices = min(attempts, key=lambda attempt: attempt[0])[1]
    priced = Knapsack(star, gain, prices @ shares, shares[-1])
    factor = 1.0
    while shares[:, chosen := priced.best((factor, 0.0))].sum(axis=1).max() > 1:
        factor *= 1.02
    return chosen, factor * prices[:-1]


def _filled(problem: "Knapsack", prices: tuple[float, float], shares: Floats) -> Ints:
    """The choice at these prices, with what it leaves unspent taken up as all budgets allow."""
    fuller = problem.solve(prices)
    spent = shares[:, fuller].sum(axis=1)
    if spent.max() > 1 and not problem.second.any():
        fuller = replace(problem, second=shares[spent.argmax()]).solve(prices)
    return fuller if shares[:, fuller].sum(axis=1).max() <= 1 else problem.best(prices)


@dataclass(frozen=True)
class Knapsack:
    """Options grouped by `star`, with their shares of a `first` and a `second` budget."""

    star: Ints
    gain: Floats
    first: Floats
    second: Floats

    @cached_property
    def _groups(self) -> tuple[Ints, Ints]:
        """Where each star's options start, and each option's group."""
        starts = np.diff(self.star, prepend=-1) != 0
        return np.flatnonzero(starts), np.cumsum(starts) - 1

    @cached_property
    def _packed(self) -> tuple[Ints, Floats]:
        bounds = np.append(self._groups[0], len(self.star))
        return bounds, np.array([self.gain, self.first, self.second], float)

    def _profit(self, prices: tuple[float, float]) -> tuple[Floats, Floats]:
        """Of each option, and of each star's best choice, which may be to stay away."""
        profit = self.gain - prices[0] * self.first - prices[1] * self.second
        return profit, np.maximum(np.maximum.reduceat(profit, self._groups[0]), 0)

    def best(self, prices: tuple[float, float]) -> Ints:
        """The most profitable option of each star that has one."""
        chosen = np.empty(len(self._groups[0]), np.int64)
        best_options(*self._packed, np.array(prices, float), chosen)
        return np.asarray(chosen[chosen >= 0])

    def prices(self) -> tuple[float, float]:
        """The lowest prices at which the best options fit both budgets."""
        ceiling = 1.001 * float(np.maximum.reduceat(self.gain, self._groups[0]).sum())

        def first_price(second_price: float) -> float:
            return _lowest(lambda p: self.first[self.best((p, second_price))].sum() <= 1, ceiling)

        def second_fits(price: float) -> bool:
            return bool(self.second[self.best((first_price(price), price))].sum() <= 1)

        second_price = _lowest(second_fits, ceiling, steps=14) if self.second.any() else 0.0
        return first_price(second_price), second_price

    def solve(self, prices: tuple[float, float]) -> Ints:
        """The indices of the chosen options."""
        chosen = self.best(prices)
        profit, best = self._profit(prices)
        bound = best.sum() + sum(prices)
        gap = bound - self.gain[chosen].sum()
        if gap > _CLOSE_ENOUGH * bound:
            # No option that falls short of its star's best by more than the gap can be of use.
            loss = best[self._groups[1]] - profit
            most = min(gap, np.sort(loss)[:_CANDIDATES][-1])
            better = self._search(np.flatnonzero(loss <= most), best <= most, prices, gap, best)
            if self.gain[better].sum() > self.gain[chosen].sum():
                return better
        return chosen

    def _search(
        self,
        candidates: Ints,
        may_skip: Flags,
        prices: tuple[float, float],
        gap: float,
        best: Floats,
    ) -> Ints:
        """Add stars one by one, keeping the best partial choice in each cell of the two budgets."""
        groups = self._groups[1][candidates]
        totals = np.zeros((4, 1))  # gain, the two shares, and loss
        trail = []
        for group in np.unique(groups):
            options = candidates[groups == group]
            steps = np.array([self.gain[options], self.first[options], self.second[options]])
            if may_skip[group]:
                options, steps = np.append(options, -1), np.pad(steps, ((0, 0), (0, 1)))
            loss = best[group] - (steps[0] - prices[0] * steps[1] - prices[1] * steps[2])
            totals = (totals[:, :, None] + np.vstack([steps, loss])[:, None, :]).reshape(4, -1)
            kept = np.flatnonzero((totals[1] <= 1) & (totals[2] <= 1) & (totals[3] <= gap))
            if not len(kept):
                return candidates[:0]
            if group != groups[-1]:
                kept = kept[_best_in_cells(totals[:, kept])]
            totals = totals[:, kept]
            trail.append((kept // len(options), options[kept % len(options)]))
        state, chosen = int(np.argmax(totals[0])), []
        for parents, picked in reversed(trail):
            chosen.append(picked[state])
            state = parents[state]
        return np.array([option for option in reversed(chosen) if option >= 0], int)


def _cells(values: Floats, count: int) -> Ints:
    """Which of `count` equal parts of their range each of the values is in."""
    share = (values - values.min()) / (np.ptp(values) + 1e-12)
    return np.asarray(share * (count - 1e-9), int)


def _best_in_cells(totals: Floats) -> Ints:
    n_second = _SECOND_CELLS if totals[2].any() else 1
    n_first = _CELLS // int(np.sqrt(n_second))
    cell = _cells(totals[1], n_first) * n_second + _cells(totals[2], n_second)
    most = np.full(cell.max() + 1, -np.inf)
    np.maximum.at(most, cell, totals[0])
    winners = np.flatnonzero(totals[0] == most[cell])
    return np.asarray(winners[np.unique(cell[winners], return_index=True)[1]])


def _lowest(fits: Callable[[float], bool | np.bool_], ceiling: float, steps: int = 20) -> float:
    """The lowest price that fits, by bisection in the logarithm. The ceiling always does."""
    if fits(0.0):
        return 0.0
    low, high = 1e-7 * ceiling, ceiling
    for _ in range(steps):
        middle = float(np.sqrt(low * high))
        low, high = (low, middle) if fits(middle) else (middle, high)
    return high
