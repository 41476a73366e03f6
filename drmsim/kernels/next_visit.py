"""Choosing the next visit on a calendar.

states: (star,) of layout.CALENDAR_STATE, for one DRM.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.jit import helper, inline
from drmsim.kernels.layout import Limit, Record, Schedule

YEAR_S = 365.25 * 86400
_WAIT_STEPS = 400  # a paced DRM that finds nothing worth its price waits 1/400 of its life
_TIME, _STARS, _LIFE, _FUEL = map(
    int, (Limit.OBSERVING_TIME, Limit.STARS, Limit.MISSION_LIFE, Limit.FUEL)
)


@helper
def point_at(rules: Record, targets: Array, states: Array, star: int) -> None:
    """Set every star's slew time from this one. It grows as the root of the chord between them."""
    here = targets[star]
    for other in range(len(targets)):
        there = targets[other]
        chord2 = (there.x - here.x) ** 2 + (there.y - here.y) ** 2 + (there.z - here.z) ** 2
        states[other].slew = rules.fixed_slew + rules.slew_60deg * np.sqrt(np.sqrt(chord2))


@inline
def visit_delta_v(rules: Record, slew: float, duration: float) -> float:
    return rules.slew_acceleration * slew + rules.keeping * duration  # type: ignore[no-any-return]


@inline
def _opening(target: Record, state: Record, windows: Array, now: float, ready: float) -> float:
    """The start, or `ready` if later, of the first window that can hold the whole sequence."""
    while state.window < target.end_window and windows[state.window, 1] < now:
        state.window += 1
    for window in range(state.window, target.end_window):
        opens = max(windows[window, 0], ready)
        start = max(opens, now + state.slew)
        if start + target.search_clock + target.follow_up_clock <= windows[window, 1]:
            return opens
    return np.inf


@inline
def _past_year(record: Array, now: float) -> tuple[float, float]:
    """The telescope time of the visits that ended within a year, and when the first turns one.

    A visit counts whole until a year after its end, so no span of a year can hold more.
    """
    used, freed = 0.0, np.inf
    for index in range(len(record) - 1, -1, -1):
        if record[index].end + YEAR_S <= now:
            break
        used, freed = used + record[index].telescope, record[index].end + YEAR_S
    return used, freed


@inline
def _commonest_obstacle(no_time: int, no_fuel: int, no_window: int) -> int:
    """The Limit that blocks the most stars."""
    most = max(no_time, no_fuel, no_window)
    if most == 0:
        return _STARS
    if no_fuel == most:
        return _FUEL
    return _TIME if no_time == most else _LIFE


@helper
def choose(
    schedule: Schedule, states: Array, record: Array, now: float, observing: float, delta_v: float
) -> tuple[int, float, int]:
    """The next star and the time its visit starts; or -1, `now` and the Limit that ends the DRM.

    A star competes if a slew begun now arrives with room for its whole sequence, and if its merit
    reaches the price of a visit. The price rises when the DRM is spending its scarcest resource
    faster than its life, and falls to nothing at the end. `record` has the visits made so far.
    """
    rules, targets, windows = schedule.rules[0], schedule.targets, schedule.windows
    visits = len(record)
    left = 1.0 - max(
        visits / rules.max_visits, observing / rules.max_observing, delta_v / rules.max_delta_v
    )
    while True:
        price = rules.price * ((1.0 - now / rules.life) / max(left, 1e-9)) ** 2
        best, best_merit, best_start, later = -1, 0.0, now, np.inf
        no_time = no_fuel = no_window = 0
        used, freed = _past_year(record, now) if rules.max_yearly < np.inf else (0.0, np.inf)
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
                later = min(later, now + rules.life / _WAIT_STEPS)
                continue
            merit = chance / (cost + rules.slew_weight * state.slew)
            if merit > best_merit:
                best, best_merit, best_start = star, merit, start

        if best >= 0:
            return best, best_start, 0
        if later == np.inf:
            return -1, now, _commonest_obstacle(no_time, no_fuel, no_window)
        now = later
