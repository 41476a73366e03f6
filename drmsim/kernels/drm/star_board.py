"""The board that calendars and campaigns scan for their next search.

A board is (tile,) of layout.BOARD, and star number n is at place n % BOARD_TILE of its tile. Vector
code marks the few stars that deserve a closer look, as the bits of a number.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.drm.clock import slew_between
from drmsim.kernels.layout import BOARD_TILE, Record
from drmsim.kernels.runtime.intrinsics import trailing_zeros
from drmsim.kernels.runtime.jit import helper, inline

LONG_AGO = -1e18  # seconds; the "last visit" of a star that has had none


@inline
def lowest_bit(bits: int) -> tuple[int, int]:
    """Its place, and the bits without it."""
    return trailing_zeros(bits), bits & (bits - 1)


@inline
def clear_place(tile: Record, k: int, rebound: float) -> None:
    """For a star that has had no visit. The mission starts pointed at its first target."""
    tile.last[k], tile.per_rebound[k] = LONG_AGO, 1 / rebound
    tile.ready[k] = tile.slew[k] = 0.0
    forget_window(tile, k)


@inline
def forget_window(tile: Record, k: int) -> None:
    tile.opens[k] = tile.closes[k] = -np.inf


@inline
def pass_closed_windows(
    tile: Record, k: int, windows: Array, first: int, end: int, earliest: float
) -> int:
    """Put on the board the first of windows[first:end] that holds a visit from `earliest` on.

    Returns its index, or `end`. A closed window stays on the board until this is called.
    """
    if earliest + tile.duration[k] <= tile.closes[k]:
        return first
    for window in range(first, end):
        if max(windows[window, 0], earliest) + tile.duration[k] <= windows[window, 1]:
            tile.opens[k], tile.closes[k] = windows[window, 0], windows[window, 1]
            return window
    tile.opens[k] = tile.closes[k] = np.inf
    return end


@inline
def soonest(tile: Record, k: int) -> float:
    return tile.opens[k] if tile.opens[k] > tile.ready[k] else tile.ready[k]  # type: ignore[no-any-return]


@inline
def point_at(rules: Record, targets: Array, board: Array, star: int, is_first: bool) -> None:
    """Set every star's slew time, which without a starshade changes only after the first visit."""
    if rules.slew_60deg > 0 or is_first:
        for other in range(len(targets)):
            slew = slew_between(rules, targets[star], targets[other])
            board[other // BOARD_TILE].slew[other % BOARD_TILE] = slew


@inline
def chance_and_cost(tile: Record, k: int, now: float) -> tuple[float, float]:
    """The completeness of a search whose slew begins now, and its cost without that slew."""
    rebound = (now + tile.slew[k] - tile.last[k]) * tile.per_rebound[k]
    chance = tile.chance[k] * (rebound if rebound < 1.0 else 1.0)
    return chance, tile.cost[k] + chance * tile.cost_per_chance[k]


@inline
def merit_of(rules: Record, tile: Record, k: int, now: float) -> float:
    chance, cost = chance_and_cost(tile, k, now)
    return chance / (cost + rules.slew_weight * tile.slew[k])  # type: ignore[no-any-return]


@helper
def contenders(tile: Record, now: float, price: float, merit: float, slew_weight: float) -> int:
    """A bit for each star that need not wait, is worth its price, and beats this merit."""
    bits = 0
    for k in range(BOARD_TILE):
        chance, cost = chance_and_cost(tile, k, now)
        due = soonest(tile, k) - tile.slew[k] <= now
        beats = chance > merit * (cost + slew_weight * tile.slew[k])
        bits |= int(due & (chance > price * cost) & beats) << k
    return bits
