"""Choosing the next visit on a calendar.

states: (star,) of layout.CALENDAR_STATE, for one DRM.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.clock import (
    WAIT_STEPS,
    commonest_obstacle,
    first_window,
    past_year,
    price_now,
    slew_between,
    visit_delta_v,
)
from drmsim.kernels.jit import helper, inline
from drmsim.kernels.layout import Record, Schedule


@helper
def point_at(rules: Record, targets: Array, states: Array, star: int) -> None:
    """Set every star's slew time from this one."""
    for other in range(len(targets)):
        states[other].slew = slew_between(rules, targets[star], targets[other])


@inline
def _opening(target: Record, state: Record, windows: Array, now: float, ready: float) -> float:
    """The start, or `ready` if later, of the first window that can hold the whole sequence."""
    while state.window < target.end_window and windows[state.window, 1] < now:
        state.window += 1
    earliest, sequence = max(ready, now + state.slew), target.search_clock + target.follow_up_clock
    window = first_window(windows, state.window, target.end_window, earliest, sequence)
    return max(windows[window, 0], ready) if window < target.end_window else np.inf


@helper
def choose(
    schedule: Schedule, states: Array, record: Array, now: float, observing: float, delta_v: float
) -> tuple[int, float, int]:
    """The next star and the time its visit starts; or -1, `now` and the Limit that ends the DRM.

    A star competes if a slew begun now arrives with room for its whole sequence, and if its merit
    reaches the price of a visit. `record` has the visits made so far.
    """
    rules, targets, windows = schedule.rules[0], schedule.targets, schedule.windows
    while True:
        price = price_now(rules, now, len(record), observing, delta_v)
        best, best_merit, best_start, later = -1, 0.0, now, np.inf
        no_time = no_fuel = no_window = 0
        used, freed = past_year(record, now, observing)
        for star in range(len(targets)):
            target, state = targets[star], states[star]
            if not state.open:
                continue
            if (observing + target.search) + target.follow_up > rules.max_observing:
                no_time += 1
                continue
            sequence = target.search_clock + target.follow_up_clock
            if delta_v + visit_delta_v(rules, state.slew, sequence) > rules.max_delta_v:
                no_fuel += 1
                continue
            ready = state.last + rules.patience * target.rebound if state.visits else 0.0
            opens = _opening(target, state, windows, now, ready)
            if opens - state.slew > now:
                no_window += 1
                later = min(later, opens - state.slew)
                continue
            if used + target.search + target.follow_up > rules.max_yearly:
                no_time += 1
                later = min(later, freed)
                continue

            start = max(opens, now + state.slew)
            rebound = min(1.0, (start - state.last) / target.rebound) if state.visits else 1.0
            chance = rebound * state.asymptote / (1.0 - rules.eta_ops * state.accumulated)
            cost = target.merit_cost + chance * target.merit_follow_up
            if chance <= price * cost:
                later = min(later, now + rules.life / WAIT_STEPS)
                continue
            merit = chance / (cost + rules.slew_weight * state.slew)
            if merit > best_merit:
                best, best_merit, best_start = star, merit, start

        if best >= 0:
            return best, best_start, 0
        if later == np.inf:
            return -1, now, commonest_obstacle(no_time, no_fuel, no_window)
        now = later
