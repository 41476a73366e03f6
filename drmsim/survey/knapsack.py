"""Choosing at most one option a star, for the most discoveries within a time and a visit budget.

Prices on time and visits give every star the same marginal return (Lagrange). What that leaves
unspent, because options come in lumps, a search among the nearly-best options then takes up.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from drmsim.base.arrays import Flags, Floats, Ints

_CLOSE_ENOUGH = 5e-4  # of the upper bound
_CANDIDATES = 6000
_CELLS = 2500


@dataclass(frozen=True)
class Knapsack:
    """Options grouped by `star`. `time` and `visits` are shares of their budgets."""

    star: Ints
    gain: Floats
    time: Floats
    visits: Floats

    @cached_property
    def _groups(self) -> tuple[Ints, Ints]:
        """Where each star's options start, and each option's group."""
        starts = np.diff(self.star, prepend=-1) != 0
        return np.flatnonzero(starts), np.cumsum(starts) - 1

    def _profit(self, prices: tuple[float, float]) -> tuple[Floats, Floats]:
        """Of each option, and of each star's best choice, which may be to stay away."""
        profit = self.gain - prices[0] * self.time - prices[1] * self.visits
        return profit, np.maximum(np.maximum.reduceat(profit, self._groups[0]), 0)

    def _best(self, prices: tuple[float, float]) -> Ints:
        profit, best = self._profit(prices)
        chosen = np.flatnonzero((profit == best[self._groups[1]]) & (profit > 0))
        return np.asarray(chosen[np.diff(self.star[chosen], prepend=-1) != 0])

    def prices(self) -> tuple[float, float]:
        """The lowest prices of time and of visits at which the best options fit both budgets."""
        ceiling = 1.001 * float(np.maximum.reduceat(self.gain, self._groups[0]).sum())

        def time_price(visit_price: float) -> float:
            return _lowest(lambda p: self.time[self._best((p, visit_price))].sum() <= 1, ceiling)

        visit_price = _lowest(
            lambda p: self.visits[self._best((time_price(p), p))].sum() <= 1, ceiling, steps=14
        )
        return time_price(visit_price), visit_price

    def solve(self, prices: tuple[float, float]) -> Ints:
        """The indices of the chosen options."""
        chosen = self._best(prices)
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
        """Add stars one by one, keeping the best partial choice in each cell of time and visits."""
        groups = self._groups[1][candidates]
        totals = np.zeros((4, 1))  # gain, time, visits and loss
        trail = []
        for group in np.unique(groups):
            options = candidates[groups == group]
            steps = np.array([self.gain[options], self.time[options], self.visits[options]])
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


def _best_in_cells(totals: Floats) -> Ints:
    n_visit_cells = 25 if totals[2].any() else 1
    cell = np.zeros(totals.shape[1], int)
    for values, n in (
        (totals[1], _CELLS // int(np.sqrt(n_visit_cells))),
        (totals[2], n_visit_cells),
    ):
        cell = cell * n + ((values - values.min()) / (np.ptp(values) + 1e-12) * (n - 1e-9)).astype(
            int
        )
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
