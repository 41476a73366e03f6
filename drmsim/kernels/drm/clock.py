"""The rules of time that calendars and campaigns share: slews, fuel, years and prices."""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.layout import Limit, Record
from drmsim.kernels.runtime.jit import inline

YEAR_S = 365.25 * 86400
WAIT_STEPS = 400  # a paced DRM that finds nothing worth its price waits 1/400 of its life
_TIME, _STARS, _LIFE, _FUEL = map(
    int, (Limit.OBSERVING_TIME, Limit.STARS, Limit.MISSION_LIFE, Limit.FUEL)
)


@inline
def slew_between(rules: Record, here: Record, there: Record) -> float:
    """Its time, which for a starshade grows as the root of the chord between two stars."""
    chord2 = (there.x - here.x) ** 2 + (there.y - here.y) ** 2 + (there.z - here.z) ** 2
    return rules.fixed_slew + rules.slew_60deg * np.sqrt(np.sqrt(chord2))  # type: ignore[no-any-return]


@inline
def visit_delta_v(rules: Record, slew: float, duration: float) -> float:
    return rules.slew_acceleration * slew + rules.keeping * duration  # type: ignore[no-any-return]


@inline
def past_year(record: Array, oldest: int, now: float, observing: float) -> tuple[int, float, float]:
    """The first visit, from `oldest` on, that ended within a year; the telescope time since it
    began; and when it turns one.

    A visit counts whole until a year after its end, so no span of a year can hold more.
    """
    while oldest < len(record) and record[oldest].end + YEAR_S <= now:
        oldest += 1
    if oldest == len(record):
        return oldest, 0.0, np.inf
    return oldest, observing - record[oldest].observing_before, record[oldest].end + YEAR_S


@inline
def price_now(rules: Record, now: float, visits: float, observing: float, delta_v: float) -> float:
    """It rises when a DRM spends its scarcest resource faster than its life, and ends at 0."""
    left = 1.0 - max(
        visits / rules.max_visits, observing / rules.max_observing, delta_v / rules.max_delta_v
    )
    return rules.price * ((1.0 - now / rules.life) / max(left, 1e-9)) ** 2  # type: ignore[no-any-return]


@inline
def commonest_obstacle(no_time: int, no_fuel: int, no_window: int) -> int:
    """The Limit that blocks the most stars."""
    most = max(no_time, no_fuel, no_window)
    if most == 0:
        return _STARS
    if no_fuel == most:
        return _FUEL
    return _TIME if no_time == most else _LIFE


@inline
def time_bin(rules: Record, time: float, n_bins: int) -> int:
    return min(int(time / rules.life * n_bins), n_bins - 1)
