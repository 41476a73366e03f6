"""Choosing the next visit on a calendar.

states: (star,) of layout.CALENDAR_STATE, and progress a layout.CALENDAR_PROGRESS, for one DRM.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.drm.clock import (
    WAIT_STEPS,
    commonest_obstacle,
    past_year,
    price_now,
    visit_delta_v,
)
from drmsim.kernels.drm.star_board import (
    contenders,
    lowest_bit,
    merit_of,
    pass_closed_windows,
    soonest,
)
from drmsim.kernels.layout import BOARD_TILE, Record, Schedule
from drmsim.kernels.runtime.jit import helper, inline


@inline
def _earliest(tile: Record, k: int, now: float) -> float:
    arrival = now + tile.slew[k]
    return tile.ready[k] if tile.ready[k] > arrival else arrival  # type: ignore[no-any-return]


@helper
def _closed(tile: Record, now: float) -> int:
    """A bit for each star whose window no longer has room."""
    bits = 0
    for k in range(BOARD_TILE):
        too_late = _earliest(tile, k, now) + tile.duration[k] > tile.closes[k]
        bits |= int(too_late & (tile.chance[k] > 0)) << k
    return bits


@inline
def _lacks(
    rules: Record, progress: Record, tile: Record, k: int, used: float
) -> tuple[bool, bool, bool]:
    """Whether the whole sequence would overrun the telescope time, fuel and this year's share."""
    search, follow_up = tile.search[k], tile.follow_up[k]
    delta_v = progress.delta_v + visit_delta_v(rules, tile.slew[k], tile.duration[k])
    return (
        (progress.observing + search) + follow_up > rules.max_observing,
        delta_v > rules.max_delta_v,
        used + search + follow_up > rules.max_yearly,
    )


@helper
def _set_waits(rules: Record, progress: Record, tile: Record, used: float, freed: float) -> None:
    """When no star can be visited now: the time at which each may be, or inf."""
    now = progress.now
    next_price = now + rules.life / WAIT_STEPS
    for k in range(BOARD_TILE):
        no_time, no_fuel, no_share = _lacks(rules, progress, tile, k, used)
        departure = soonest(tile, k) - tile.slew[k]
        wait = departure if departure > now else (freed if no_share else next_price)
        tile.wait[k] = np.inf if no_time | no_fuel | (tile.chance[k] == 0) else wait


@helper
def _first_wait(board: Array, n_stars: int) -> float:
    """Positive numbers are in the order of their bits, and those compare in vector code."""
    least = np.float64(np.inf).view(np.int64)
    for tile in board:
        for k in range(min(n_stars, BOARD_TILE)):  # a fixed length would be unrolled as scalar code
            least = min(least, np.float64(tile.wait[k]).view(np.int64))
    return np.int64(least).view(np.float64)


@inline
def _obstacle(rules: Record, progress: Record, board: Array) -> int:
    """The Limit that ends a DRM in which no star is worth waiting for."""
    n_time = n_fuel = n_window = 0
    for tile in board:
        for k in range(BOARD_TILE):
            no_time, no_fuel, _ = _lacks(rules, progress, tile, k, 0.0)
            if tile.chance[k] == 0:
                continue
            if no_time:
                n_time += 1
            elif no_fuel:
                n_fuel += 1
            elif tile.opens[k] == np.inf:
                n_window += 1
            else:  # its sequence is longer than any year's share
                n_time += 1
    return commonest_obstacle(n_time, n_fuel, n_window)


@helper
def choose(
    schedule: Schedule, progress: Record, board: Array, states: Array, record: Array
) -> tuple[int, float, int]:
    """The next star and the time its visit starts; or -1, 0 and the Limit that ends the DRM.

    A star competes if a slew begun now arrives with room for its whole sequence, and if its merit
    reaches the price of a visit. `record` has the visits made so far. This moves the clock on
    while it waits.
    """
    rules = schedule.rules[0]
    while True:
        now, observing = progress.now, progress.observing
        price = price_now(rules, now, progress.visits, observing, progress.delta_v)
        progress.oldest, used, freed = past_year(record, progress.oldest, now, observing)
        best, best_merit, best_start = -1, 0.0, 0.0
        for index in range(len(board)):
            tile, first_star = board[index], index * BOARD_TILE
            bits = _closed(tile, now)
            while bits:
                k, bits = lowest_bit(bits)
                state, end = states[first_star + k], schedule.targets[first_star + k].end_window
                state.window = pass_closed_windows(
                    tile, k, schedule.windows, state.window, end, _earliest(tile, k, now)
                )
            bits = contenders(tile, now, price, best_merit, rules.slew_weight)
            while bits:
                k, bits = lowest_bit(bits)
                merit = merit_of(rules, tile, k, now)
                no_time, no_fuel, no_share = _lacks(rules, progress, tile, k, used)
                if merit > best_merit and not (no_time or no_fuel or no_share):
                    best, best_merit = first_star + k, merit
                    best_start = max(soonest(tile, k), now + tile.slew[k])
        if best >= 0:
            return best, best_start, 0

        for tile in board:
            _set_waits(rules, progress, tile, used, freed)
        later = _first_wait(board, len(schedule.targets))
        if later == np.inf:
            return -1, 0.0, _obstacle(rules, progress, board)
        progress.now = later
