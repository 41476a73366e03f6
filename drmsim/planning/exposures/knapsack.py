"""Choosing at most one option per star, to maximise the discoveries within several budgets.

This is a multiple-choice knapsack problem. Each budget gets a price, which is its Lagrange
multiplier. An option's profit is its expected discoveries minus the price of what it spends, and
each star takes its most profitable option. Options are discrete, so this leaves part of the budgets
unspent. A search among the nearly best options then uses the remainder.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from drmsim.base.arrays import Flags, Floats, Ints
from drmsim.kernels.solvers.best_option import best_options

# A choice within this fraction of the upper bound needs no search. The manual promises 0.5%.
_CLOSE_ENOUGH = 3e-3
# The search's options, and its cells along each budget. These keep it to a fraction of a second.
_CANDIDATES, _CELLS, _SECOND_CELLS = 6000, 2500, 25


def allocate(star: Ints, gain: Floats, shares: Floats, *, lumps: bool) -> tuple[Ints, Floats]:
    """Return the indices of the chosen options, and each budget's price in discoveries.

    `star` and `gain` (the expected discoveries) have shape (option,), with each star's options
    together. `shares` has shape (budget, option), and is the fraction of each budget that an option
    uses. `lumps` adds the search that spends what the discrete options leave over.

    Every budget is spent on exposures and on visits, so at most two budgets bind. Single budgets
    and then pairs are tried, until the choice for one of them fits all the other budgets too.
    """
    order = np.argsort(-shares.sum(axis=1), kind="stable")  # the tightest budget first
    shares = np.vstack([shares, np.zeros(len(gain))])  # a dummy, to pair with single budgets
    pairs = [(first, len(order)) for first in order] + list(combinations(order, 2))
    attempts = []
    for pair in pairs:
        problem = Knapsack(star, gain, *shares[list(pair)])
        prices = np.zeros(len(shares))
        prices[list(pair)] = pair_prices = problem.prices()
        chosen = problem.best(pair_prices)
        overrun = shares[:, chosen].sum(axis=1).max()
        if overrun <= 1:
            return _filled(problem, pair_prices, shares) if lumps else chosen, prices[:-1]
        attempts.append((overrun, prices))
    # Discrete options can leave a third budget slightly overspent. Raise all prices until it fits.
    prices = min(attempts, key=lambda attempt: attempt[0])[1]
    priced = Knapsack(star, gain, prices @ shares, shares[-1])
    factor = 1.0
    while shares[:, chosen := priced.best((factor, 0.0))].sum(axis=1).max() > 1:
        factor *= 1.02
    return chosen, factor * prices[:-1]


def _filled(problem: "Knapsack", prices: tuple[float, float], shares: Floats) -> Ints:
    """Return the choice at these prices, and spend the remainder if all the budgets allow."""
    fuller = problem.solve(prices)
    spent = shares[:, fuller].sum(axis=1)
    if spent.max() > 1 and not problem.second.any():
        fuller = replace(problem, second=shares[spent.argmax()]).solve(prices)
    return fuller if shares[:, fuller].sum(axis=1).max() <= 1 else problem.best(prices)


@dataclass(frozen=True)
class Knapsack:
    """The problem with two budgets.

    Each array has shape (option,), with each star's options together. `gain` is the expected
    discoveries, and `first` and `second` are the fractions of the two budgets that an option uses.
    """

    star: Ints
    gain: Floats
    first: Floats
    second: Floats

    @cached_property
    def _groups(self) -> tuple[Ints, Ints]:
        """The index of each star's first option, and each option's star, renumbered from 0."""
        starts = np.diff(self.star, prepend=-1) != 0
        return np.flatnonzero(starts), np.cumsum(starts) - 1

    @cached_property
    def _packed(self) -> tuple[Ints, Floats]:
        """The options in the layout that the kernel `best_options` takes."""
        bounds = np.append(self._groups[0], len(self.star))
        return bounds, np.array([self.gain, self.first, self.second], float)

    def _profit(self, prices: tuple[float, float]) -> tuple[Floats, Floats]:
        """Return each option's profit, and each star's best profit, which is 0 if it is skipped."""
        profit = self.gain - prices[0] * self.first - prices[1] * self.second
        return profit, np.maximum(np.maximum.reduceat(profit, self._groups[0]), 0)

    def best(self, prices: tuple[float, float]) -> Ints:
        """Return the index of the most profitable option of each star that has a profitable one."""
        chosen = np.empty(len(self._groups[0]), np.int64)
        best_options(*self._packed, np.array(prices, float), chosen)
        return np.asarray(chosen[chosen >= 0])

    def prices(self) -> tuple[float, float]:
        """Return the lowest prices at which the most profitable options fit both budgets."""
        ceiling = 1.001 * float(np.maximum.reduceat(self.gain, self._groups[0]).sum())

        def first_price(second_price: float) -> float:
            return _lowest(lambda p: self.first[self.best((p, second_price))].sum() <= 1, ceiling)

        def second_fits(price: float) -> bool:
            return bool(self.second[self.best((first_price(price), price))].sum() <= 1)

        second_price = _lowest(second_fits, ceiling, steps=14) if self.second.any() else 0.0
        return first_price(second_price), second_price

    def solve(self, prices: tuple[float, float]) -> Ints:
        """Return the indices of the chosen options, after a search to use the unspent budget."""
        chosen = self.best(prices)
        profit, best = self._profit(prices)
        bound = best.sum() + sum(prices)
        gap = bound - self.gain[chosen].sum()
        if gap > _CLOSE_ENOUGH * bound:
            # An option cannot help if its profit is more than the gap below its star's best.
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
        """Return the best combination of the `candidates` that dynamic programming finds.

        Stars are added one at a time, and only the best partial choice is kept in each cell of a
        grid over the two budgets. `best` is each star's best profit, and a choice is abandoned once
        its total loss against those exceeds `gap`. `may_skip` marks the stars that can be left out.
        The result is empty if nothing fits.
        """
        groups = self._groups[1][candidates]
        totals = np.zeros((4, 1))  # per partial choice: gain, the two budget shares, and loss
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
    """Divide the range of the values into `count` equal cells, and return each value's cell."""
    share = (values - values.min()) / (np.ptp(values) + 1e-12)
    return np.asarray(share * (count - 1e-9), int)


def _best_in_cells(totals: Floats) -> Ints:
    """Return the index of the partial choice with the highest gain in each cell of the budgets."""
    n_second = _SECOND_CELLS if totals[2].any() else 1
    n_first = _CELLS // int(np.sqrt(n_second))
    cell = _cells(totals[1], n_first) * n_second + _cells(totals[2], n_second)
    most = np.full(cell.max() + 1, -np.inf)
    np.maximum.at(most, cell, totals[0])
    winners = np.flatnonzero(totals[0] == most[cell])
    return np.asarray(winners[np.unique(cell[winners], return_index=True)[1]])


def _lowest(fits: Callable[[float], bool | np.bool_], ceiling: float, steps: int = 20) -> float:
    """Return the lowest price at which `fits` is true, by bisection in the logarithm.

    `fits(ceiling)` must be true.
    """
    if fits(0.0):
        return 0.0
    low, high = 1e-7 * ceiling, ceiling
    for _ in range(steps):
        middle = float(np.sqrt(low * high))
        low, high = (low, middle) if fits(middle) else (middle, high)
    return high
