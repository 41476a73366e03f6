"""The memory layouts of a campaign. Imports no Numba.

`Universe` is the truth, and `Knowledge` is what the mission has learnt. The policy, which chooses
each visit, is given only the second.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.layout import CALENDAR_COLUMNS, CALENDAR_RULES, DATED_VISIT

MOST_PLANETS = 63  # of one star: the bits of a visit's `seen`
MOST_MISSES = 12  # a candidate that so many visits have failed to see again is lost
MOST_TRIALS = 128  # times tried for one spectrum
SEARCH, SPECTRUM = 0, 1  # the two bands of a star


class Kind(IntEnum):
    SEARCH = 0
    CONFIRM = 1
    SPECTRUM = 2


class Stage(IntEnum):
    """How far a planet has come. Tallies have a column for each."""

    DETECTED = 0
    CONFIRMED = 1
    CHARACTERIZED = 2


class Why(IntEnum):
    """Why a planet got no further."""

    NO_TIME = 0
    NO_BUDGET = 1
    OUT_OF_REACH = 2


def _fields(whole: str = "", real: str = "") -> list[tuple[str, str]]:
    return [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]


_WHY = {
    "no_time": "for want of a date in the mission's life",
    "no_budget": "for want of telescope time, visits or fuel",
}
CAMPAIGN_COLUMNS = CALENDAR_COLUMNS | {
    "discoveries": ("i4", "1", "planets whose follow-up is complete, m"),
    "detected": ("i4", "1", "planets seen at least once"),
    "confirmed": ("i4", "1", "planets seen often enough for an orbit"),
    **{f"unconfirmed_{why}": ("i4", "1", f"not confirmed, {text}") for why, text in _WHY.items()},
    "unconfirmed_lost": ("i4", "1", "not confirmed, as visit after visit missed them"),
    **{f"uncharacterized_{why}": ("i4", "1", f"no spectrum, {text}") for why, text in _WHY.items()},
    "uncharacterized_out_of_reach": ("i4", "1", "no spectrum, as no phase of the orbit allows one"),
}
CAMPAIGN_DRM = np.dtype([(name, c[0]) for name, c in CAMPAIGN_COLUMNS.items()], align=True)

# The calendar's come last: Numba warns if one record starts with all the fields of another.
CAMPAIGN_RULES = np.dtype(
    _fields(
        "detections poisson spectra spectra_only quasi_lambert planet_salt",
        "min_gap alignment stretch analysis max_exposure eta merit_per_second merit_per_visit "
        "tolerance lead frugality lengthening",
    )
    + CALENDAR_RULES.descr
)
# Each star's windows and noise come in two: for its searches, and for its spectra.
CAMPAIGN_STAR = np.dtype(
    [
        ("key", "u8"),
        ("first_window", "i8", 2),
        ("end_window", "i8", 2),
        *_fields(
            "max_searches",
            "x y z years_per_s rebound exposure longest_exposure least_flux seen_again "
            "spectrum_exposure own_dust assumed_dust search_per_zodi spectrum_per_zodi",
        ),
    ]
)
# As layout.ORBITS, but for one planet of one star: `rate` is in turns a second.
ORBIT = np.dtype(
    _fields(real="rate phase")
    + [(name, "f4") for name in ("eccentricity", "axis2", "depth_x", "depth_y", "brightness")],
    align=True,
)
TRUE_STAR = np.dtype(_fields("first_planet end_planet", "dust"))
TRUE_PLANET = np.dtype(_fields("sample candidate"))  # its index in each, or -1

KNOWN_STAR = np.dtype(
    _fields(
        "window searches detected unconfirmed",
        "dust exposure share first_share accumulated spectrum last_start",
    )
)
CANDIDATE = np.dtype(
    _fields(
        "star planet stage why sightings misses",
        "last_sighting ready best_exposure due exposure slew",
    )
)
PROGRESS = np.dtype(
    _fields("visits candidates pending oldest booked shade_at", "now observing delta_v")
)
CAMPAIGN_VISIT = np.dtype(DATED_VISIT.descr + _fields("kind seen", "exposure dust probability"))


class Campaign(NamedTuple):
    """What the plan says, which is the same in every DRM."""

    rules: Array  # (1,) of CAMPAIGN_RULES
    targets: Array  # (star,) of CAMPAIGN_STAR
    windows: Array  # (window, 2)
    completeness: Array  # (star, visit): c_ij
    edges: Array  # (star, band, 2) float32, as in `detection`
    # (star, band, bin, 4) float32: a flux F under z zodis needs an exposure of
    # (noise0 F + noise1 + noise2 z) / (F^2 - noise3).
    noise: Array


class Nature(NamedTuple):
    """What universes are drawn from."""

    orbits: Array  # (tile,) of layout.ORBITS
    n_planets: int
    most_planets: int  # in one universe
    dust_values: Array


class Universe(NamedTuple):
    """Python gives this and Knowledge one more dimension in front, for the thread."""

    stars: Array  # (star,) of TRUE_STAR
    planets: Array  # (planet,) of TRUE_PLANET
    orbits: Array  # (planet,) of ORBIT


class Knowledge(NamedTuple):
    progress: Array  # (1,) of PROGRESS
    stars: Array  # (star,) of KNOWN_STAR
    board: Array  # (tile,) of layout.BOARD
    candidates: Array  # (planet,) of CANDIDATE, in the order of their detection
    orbits: Array  # (planet,) of ORBIT, each filled in when its candidate is confirmed
    pending: Array  # (planet,): the candidates that still await a visit
    trials: Array  # (MOST_TRIALS, 2): scratch for the start and exposure of a spectrum
    record: Array  # (visit,) of CAMPAIGN_VISIT


class StageTallies(NamedTuple):
    by_star: Array  # (thread, star, Stage)
    by_time: Array  # (thread, time bin, Stage)
