"""The records of the calendar scheduler. Imports no Numba. Times are in seconds."""

from typing import NamedTuple

from drmsim.base.arrays import Array
from drmsim.kernels.drm.layout import COST_FIELDS, DATED_RULE_FIELDS, DATED_VISIT_FIELDS
from drmsim.kernels.layout import record_type

RULES = record_type(DATED_RULE_FIELDS | {"n_phases": "f8"})  # see `DatedPlanets.phases`
VISIT = record_type(DATED_VISIT_FIELDS)
TARGET = record_type(
    {
        "key": "u8",  # the star's stream of random numbers
        **COST_FIELDS,
        "first_window": "i8",  # the star's windows are Schedule.windows[first_window:end_window]
        "end_window": "i8",
        "max_visits": "i8",
        **dict.fromkeys("xyz", "f8"),  # the star's direction, as an ecliptic unit vector
        "years_per_s": "f8",  # the rate of the planet sample's clock at this star
        "first_completeness": "f8",
        "rebound": "f8",  # the breaktime
        "exposure": "f8",
        "follow_up_exposure": "f8",
        "merit_cost": "f8",  # the star board's `cost`
        "merit_follow_up": "f8",  # the star board's `cost_per_chance`
    }
)
# What one DRM has done at one star.
STAR_STATE = record_type(
    {
        "window": "i8",  # the index of the window that is on the star board
        "visits": "i8",
        "block": "i8",  # the block of the planet sample that this DRM follows
        "planet": "f8",  # the accumulated completeness at which the star's planet is found
        "accumulated": "f8",
        "first": "f8",  # the start of the first visit
    }
)
# The outcome of a star's first visit for one block of planets, which every DRM can reuse: whether
# it is `known` yet, the planets `found`, and the summed detectable phases of those that are `left`.
FIRST_VISIT = record_type(dict.fromkeys(("known", "found", "left"), "i8"))


class Schedule(NamedTuple):
    """The part of a plan that the choice of the next visit reads."""

    rules: Array  # (1,) of RULES
    targets: Array  # (star,) of TARGET
    windows: Array  # (window, 2): the times at which each window opens and closes


class DatedPlanets(NamedTuple):
    """The planet sample, and each star's view of it."""

    orbits: Array  # (tile,) of orbits.layout.ORBITS
    edges: Array  # (star, 2), as in orbits.detection
    limits: Array  # (star, bin), as in orbits.detection
    # (star, planet) uint8: 0 for a planet that does not count. Otherwise it is 1 plus the number of
    # mean anomalies, out of `rules.n_phases`, at which the planet is detectable.
    phases: Array


class CalendarWork(NamedTuple):
    """A calendar's own scratch space and tallies, with one row per thread."""

    progress: Array  # (thread, 1) of drm.layout.PROGRESS
    board: Array  # (thread, tile) of drm.layout.BOARD
    states: Array  # (thread, star) of STAR_STATE
    in_play: Array  # (thread, star, tile of a block) of orbits.layout.IN_PLAY
    first_visits: Array  # (thread, star, block) of FIRST_VISIT
    after_first: Array  # (thread, star, tile) of IN_PLAY: the planets that first visits leave
    sky: Array  # (thread, 1) of orbits.layout.SKY
    counts: Array  # (thread, 1) of orbits.layout.COUNTS
    record: Array  # (thread, visit) of VISIT: the visits of the thread's last DRM
    by_time: Array  # (thread, time bin): discoveries
    planets_seen: Array  # (thread, star, visit): sample planets that the visit was first to see
