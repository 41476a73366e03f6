"""The records that all the parts of a campaign share. Imports no Numba.

Each part declares its own records. The `Campaign` here is the plan, which is the same in every DRM.
"""

from enum import IntEnum
from typing import NamedTuple

from drmsim.base.arrays import Array
from drmsim.kernels.drm.layout import CALENDAR_COLUMNS, DATED_RULE_FIELDS, DATED_VISIT_FIELDS
from drmsim.kernels.layout import record_type

MOST_PLANETS = 63  # per star; a visit's `seen` has one bit for each
MOST_MISSES = 12  # the mission gives up on a candidate that so many visits have failed to show


class Kind(IntEnum):
    """What a visit is for."""

    SEARCH = 0
    CONFIRM = 1
    SPECTRUM = 2


class Band(IntEnum):
    """The rows of the table of modes. Searches and confirming visits both take images."""

    IMAGE = 0
    SPECTRUM = 1


class Stage(IntEnum):
    """How far a planet has come. Tallies have a column for each stage."""

    DETECTED = 0
    CONFIRMED = 1
    CHARACTERIZED = 2


class Why(IntEnum):
    """Why a planet got no further."""

    NO_TIME = 0  # no date was left in the mission's life
    OUT_OF_REACH = 1  # it was never seen again, or no phase of its orbit allows a spectrum
    NO_TELESCOPE_TIME = 2  # in the whole mission, or in the year's share
    NO_VISITS = 3
    NO_FUEL = 4


# The reasons that the results' columns add up as `no_budget`, and the name of each one's limit.
BUDGETS = {Why.NO_TELESCOPE_TIME: "observing_time", Why.NO_VISITS: "visits", Why.NO_FUEL: "fuel"}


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

# In these records the shared fields come last, because Numba warns if one type of record starts
# with all the fields of another.
RULES = record_type(
    {
        "detections": "i8",  # the sightings that confirm a planet
        "min_gap": "f8",  # the least time between two sightings that both count
        "poisson": "i8",  # 1 if the operators assume that a star may have several planets
        "spectra": "i8",  # 1 if a confirmed planet still needs a spectrum
        "spectra_only": "i8",  # 1 if a starshade takes the spectra, and a coronagraph the images
        "quasi_lambert": "i8",  # 1 if the phase function is cos^4(beta / 2), and not Lambert's
        "eta": "f8",  # the planets per star that the operators assume
        "merit_per_second": "f8",  # a search's cost per second of telescope time: 1 or 0
        "merit_per_visit": "f8",  # a search's fixed cost
        "keep_back": "f8",  # the share of expected follow-up that searches leave room for
        # Plans of file format 2 have the first of these two rules off, and the second on.
        "integrates": "i8",  # 1 if a long exposure adds up signal and noise along the orbit
        "dust_lags": "i8",  # 1 if a planet confirmed at first sight is rated at the assumed dust
        # The four settings that planning tunes:
        "tolerance": "f8",  # a spectrum waits until it takes at most this times its shortest time
        "lead": "f8",  # searches stop before the end of life by this many times a follow-up's span
        "frugality": "f8",  # the share of a search's price that follow-up must be worth
        "lengthening": "f8",  # a search's exposure grows as this power of what the dust calls for
        **DATED_RULE_FIELDS,
    }
)
TARGET = record_type(
    {
        "key": "u8",  # the star's stream of random numbers
        "max_searches": "i8",
        **dict.fromkeys("xyz", "f8"),  # the star's direction, as an ecliptic unit vector
        "years_per_s": "f8",  # the rate of the planet sample's clock at this star
        "rebound": "f8",  # the breaktime, in which the completeness of a search rebounds
        "seen_again": "f8",  # the probability that a revisit sees a planet that was seen before
        "assumed_dust": "f8",  # the exozodi level that the plan assumes
    }
)
VISIT = record_type(
    {
        # The policy chooses these, and also the star, the start and the slew.
        "kind": "i8",
        "band": "i8",  # the row of the table of modes
        "aim": "i8",  # the label of the planet whose spectrum is taken, or -1 for all planets
        "exposure": "f8",
        # `observe` measures these.
        "seen": "i8",  # a bit for the label of each planet that reached the required S/N
        "dust": "f8",
        # The bookkeeping adds this.
        "probability": "f8",  # that a search sees a new planet, given the true eta
        **DATED_VISIT_FIELDS,
    }
)


class Campaign(NamedTuple):
    """What the plan says, which is the same in every DRM. See `modes.py` for the instrument."""

    rules: Array  # (1,) of RULES
    targets: Array  # (star,) of TARGET
    completeness: Array  # (star, search): c_ij, under the assumed dust
    modes: Array  # (band,) of modes.MODE
    optics: Array  # (star, band) of modes.OPTICS
    noise: Array  # (star, band, bin of separation, 4) float32
    windows: Array  # (window, 2): the times at which each window opens and closes
