"""The memory layouts that kernels share with their callers. Imports no Numba.

Planets come in tiles and DRMs in lanes: records of short, fixed-length arrays. The compiler can
see that such arrays do not overlap, and turns loops over them into vector code.
"""

import math
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from drmsim.base.arrays import Array

Record = Any  # one element of a structured array

TILE = 256  # planets; a tile of orbits and its scratch stay in the first-level cache
WHOLE_TILE: Any = np.int64(TILE)  # to pass on: Numba compiles a helper anew for a plain int
VECTOR = 16  # float32 numbers in the widest register
LANES = 64  # DRMs; four vectors of the widest kind, which hides each instruction's latency
PHASES_AT_ONCE = 8  # are counted in a register before the count is stored, which is the slow part
BOARD_TILE = 32  # stars, in the arrays that a scheduler scans for its next visit
CACHE_LINE = 64  # bytes
THREAD_GAP = 4096  # bytes; a prefetcher does not read across a page
ONE_STEP_ECCENTRICITY = 0.35  # up to here one Halley step solves Kepler's equation
MAX_ECCENTRICITY = 0.95


def vector_record(width: int, vectors: dict[str, str], **scalars: str) -> np.dtype[np.void]:
    """A record of arrays of one `width`, then scalars, padded to whole cache lines."""
    fields: list[Any] = [(name, kind, width) for name, kind in vectors.items()]
    fields += scalars.items()
    if padding := -np.dtype(fields).itemsize % CACHE_LINE:
        fields.append(("padding", "u1", padding))
    return np.dtype(fields, align=True)


# Lengths are in AU and times in years, for a star of one solar mass and luminosity.
ORBITS = vector_record(
    TILE,
    {
        "rate": "f8",  # turns a year
        "phase": "f4",  # mean anomaly at time 0, in turns
        "eccentricity": "f4",
        "axis2": "f4",  # a^2
        "depth_x": "f4",  # sin i sin omega
        "depth_y": "f4",  # sin i cos omega sqrt(1 - e^2)
        "brightness": "f4",  # (R_p / a)^2 times relative albedo; 0 pads the last tile
    },
    circular="?",
    eccentric="?",
    quasi_lambert="?",
)
SKY = vector_record(TILE, {"separation2": "f4", "flux": "f4"})
COUNTS = vector_record(TILE, {"hits": "i4", "bin": "u4", "limit": "f4"})
HITS = vector_record(TILE, {"hits": "i4"})
EXPOSURES = vector_record(TILE, {"bin": "u4", "needed": "f4", "best": "f4"})
# A flux F above `faintest` needs an exposure of (shot F + background) / (F^2 - floor2). The four
# lie together so that one move of 16 bytes looks them all up.
TERMS = np.dtype([(name, "f4") for name in ("shot", "background", "floor2", "faintest")])

LANE_DRMS = vector_record(
    LANES,
    dict.fromkeys(("observing", "clock", "p_zero", "likelihood_ratio"), "f8")
    | dict.fromkeys(
        ("running", "limit", "visits", "discoveries", "stars", "covered", "found_on"), "i4"
    )
    | dict.fromkeys(("eta", "probability_sum", "estimate", "sigma", "factor"), "f4")
    | dict.fromkeys(("inverse_eta", "total", "slope"), "f4"),  # for the Newton steps
)
LANE_STAR = vector_record(
    LANES,
    {
        "planet": "f4",  # the accumulated completeness at which the star's planet is found
        "searched": "f4",  # the accumulated completeness
        "visits": "i4",
        "last_visit": "i4",  # the number, from 1, that the star's last visit had in the DRM
        "found": "i4",
    },
    passed_over="?",  # by every DRM, so that the star's later visits can be skipped
)


class Limit(IntEnum):
    """What ended a DRM."""

    VISITS = 0
    OBSERVING_TIME = 1
    STARS = 2
    MISSION_LIFE = 3
    FUEL = 4


RANKED_COLUMNS = {
    "observing_time_s": ("f8", "s", "telescope time: exposures and their overheads"),
    "clock_time_s": ("f8", "s", "elapsed time"),
    "eq16_p_zero": ("f8", "1", "P(m = 0) by Eq. 16"),
    "discoveries": ("i4", "1", "planets discovered, m"),
    "visits": ("i4", "1", "visits made"),
    "stars_searched": ("i4", "1", "stars visited at least once"),
    "probability_sum": ("f4", "1", "sum of P over the visits: the mean of Eq. 16"),
    "eta_true": ("f4", "1", "the occurrence rate in this DRM"),
    "eta_estimate": ("f4", "1", "maximum-likelihood eta"),
    "eta_sigma": ("f4", "1", "square root of the minimum variance bound; inf if nothing was seen"),
    "eta_covered": ("i1", "1", "1 if the 95% likelihood interval holds eta_true"),
    "limit": ("i1", "1", "what ended the DRM: " + ", ".join(f"{x} {x.name}" for x in Limit)),
}
CALENDAR_COLUMNS = RANKED_COLUMNS | {
    "exposing_s": ("f8", "s", "time spent exposing"),
    "aligning_s": ("f8", "s", "time spent on fixed and proportional overheads"),
    "analysing_s": ("f8", "s", "time spent waiting for analysis"),
    "slewing_s": ("f8", "s", "time spent slewing"),
    "idle_s": ("f8", "s", "time spent waiting for a target"),
    "delta_v_m_s": ("f8", "m/s", "starshade delta-v used"),
}
RANKED_DRM = np.dtype([(name, c[0]) for name, c in RANKED_COLUMNS.items()], align=True)
CALENDAR_DRM = np.dtype([(name, c[0]) for name, c in CALENDAR_COLUMNS.items()], align=True)

_COSTS = [(name, "f8") for name in ("search", "search_clock", "follow_up", "follow_up_clock")]
# `cheapest_later` is the least telescope time that a later visit needs; inf stops a DRM that
# cannot afford this one.
LISTED_VISIT = np.dtype(
    [("star", "i8"), ("before", "f4"), ("after", "f4"), ("cheapest_later", "f8")]
)
RANKED_STAR = np.dtype([("key", "u8"), *_COSTS])
CALENDAR_STAR = np.dtype(
    [("key", "u8"), *_COSTS, ("first_window", "i8"), ("end_window", "i8"), ("max_visits", "i8")]
    + [(name, "f8") for name in ("x", "y", "z", "years_per_s", "first_completeness", "rebound")]
    + [(name, "f8") for name in ("exposure", "follow_up_exposure", "merit_cost", "merit_follow_up")]
)
CALENDAR_STATE = np.dtype(
    [("window", "i8"), ("visits", "i8"), ("block", "i8")]
    + [(name, "f8") for name in ("planet", "accumulated", "first")]
)
CALENDAR_PROGRESS = np.dtype(
    [("visits", "i8"), ("oldest", "i8")]
    + [(name, "f8") for name in ("now", "observing", "delta_v")]
)
# What the first visit to a star makes of one block of planets, once that is `known`.
FIRST_VISIT = np.dtype([("known", "i8"), ("found", "i8"), ("left", "i8")])
# A tile of `DatedPlanets.phases`, with 0 for those found. Only the first `length` are placed.
IN_PLAY = vector_record(TILE, {"phases": "u1"}, length="i8")
# All that the choice of a search reads of each star.
BOARD = vector_record(
    BOARD_TILE,
    {
        "opens": "f8",  # the star's window
        "closes": "f8",
        "ready": "f8",  # no revisit starts before this
        "last": "f8",  # the start of its last visit
        "per_rebound": "f8",  # one over the breaktime
        "slew": "f8",  # from the last star visited
        "chance": "f8",  # completeness once it has rebounded; 0 if the star is done with
        "cost": "f8",  # of a search, in the merit's terms
        "cost_per_chance": "f8",  # for the follow-up that is expected
        "search": "f8",  # telescope time
        "follow_up": "f8",
        "duration": "f8",  # the clock time that the window must hold
        "wait": "f8",  # scratch: when to look at the star again
    },
)
CALENDAR_RULES = np.dtype(
    [(name, "f8") for name in ("life", "max_visits", "max_observing", "max_delta_v", "eta_ops")]
    + [(name, "f8") for name in ("fixed_slew", "slew_60deg", "slew_acceleration", "keeping")]
    + [(name, "f8") for name in ("max_yearly", "price", "patience", "slew_weight", "n_phases")]
)
DATED_VISIT = np.dtype(
    [("star", "i8"), ("discovery", "i8")]
    + [(name, "f8") for name in ("start", "end", "slew", "completeness", "accumulated", "delta_v")]
    + [("observing_before", "f8")]
)


class Draws(NamedTuple):
    """Which DRMs to make: `first_drm` onward, each with one of the equally likely `eta_values`."""

    eta_values: Array
    seed: Any  # uint64
    first_drm: int


class Lanes(NamedTuple):
    """What every scheduler works in and counts up, with one row a thread. See `lanes.finish`."""

    drms: Array  # (thread, 1) of LANE_DRMS
    stars: Array  # (thread, star) of LANE_STAR
    by_star: Array
    by_visit: Array


class Ladders(NamedTuple):
    """Views that each have many exposures."""

    edges: Array
    terms: Array  # (view, bin) of TERMS
    exposures: Array  # (view, rung) float32


class Visits(NamedTuple):
    """Each star's first `n_made` epochs take their planets out of play. Later ones are trials."""

    years: Array  # (star, epoch)
    views: Array  # (star, epoch)
    n_made: int


class Follower(NamedTuple):
    """Scratch for following planets through Visits, with one row a thread."""

    orbits: Array  # (thread, 1) of ORBITS
    sky: Array  # (thread, 2) of SKY
    counts: Array  # (thread, 1) of COUNTS
    in_play: Array  # (thread, 2) of IN_PLAY


class Ranking(NamedTuple):
    """A ranked list of visits, and its limits."""

    listed: Array  # (rank,) of LISTED_VISIT
    targets: Array  # (star,) of RANKED_STAR
    max_visits: int
    max_time: float


class Schedule(NamedTuple):
    """What the choice of the next visit on a calendar reads."""

    rules: Array  # (1,) of CALENDAR_RULES
    targets: Array  # (star,) of CALENDAR_STAR
    windows: Array  # (window, 2): openings and closings, from each target's `first_window` on


class DatedPlanets(NamedTuple):
    """The planet sample, and each star's view of it."""

    orbits: Array  # (tile,) of ORBITS
    edges: Array
    limits: Array
    # (star, planet) uint8: 0 for a planet that does not count, else 1 plus the number of
    # `rules.n_phases` mean anomalies at which it is detectable.
    phases: Array


class CalendarWork(NamedTuple):
    """A calendar's own scratch and tallies, with one row a thread."""

    progress: Array  # (thread, 1) of CALENDAR_PROGRESS
    board: Array  # (thread, tile) of BOARD
    states: Array  # (thread, star) of CALENDAR_STATE
    in_play: Array  # (thread, star, tile of a block) of IN_PLAY
    first_visits: Array  # (thread, star, block) of FIRST_VISIT
    after_first: Array  # (thread, star, tile) of IN_PLAY: what those visits leave
    sky: Array  # (thread, 1) of SKY
    counts: Array  # (thread, 1) of COUNTS
    record: Array  # (thread, visit) of DATED_VISIT: the timeline of the thread's last DRM
    by_time: Array
    planets_seen: Array


def aligned_zeros(shape: int | tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = (shape if isinstance(shape, int) else math.prod(shape)) * dtype.itemsize
    memory = np.zeros(size + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)


def scratch(threads: int, count: int, dtype: np.dtype[Any]) -> Array:
    """(thread, count and a few spare). The gap keeps a thread's prefetcher in its own row."""
    spare = math.ceil(THREAD_GAP / dtype.itemsize)
    return aligned_zeros((threads, count + spare), dtype)


def bin_centres(edges: Array, n_bins: int) -> Array:
    """The squared separations, (view, bin), that a view's table of limits is evaluated at.

    Bins divide the bit patterns between the float32 `edges` evenly, which is nearly logarithmic
    and lets a kernel find a bin with one subtraction.
    """
    bits = np.ascontiguousarray(edges, np.float32).view(np.int32).astype(np.float64)
    share = (np.arange(n_bins) + 0.5) / n_bins
    centres = bits[:, :1] + share * (bits[:, 1:] - bits[:, :1])
    return centres.astype(np.int32).view(np.float32).astype(np.float64)
