"""The cuts that drop stars from a mission's targets, and the record of why each was dropped."""

import copy
from collections import Counter

import numpy as np

from drmsim.base.arrays import Flags, Ints
from drmsim.base.errors import InputError, NothingObservableError
from drmsim.base.units import YEAR_S
from drmsim.catalog.dwarfs import luminosity_class
from drmsim.catalog.stars import Catalog
from drmsim.mission.schema import Mission
from drmsim.physics.observer import Observer
from drmsim.physics.sky import is_unconstrained
from drmsim.planning.inputs.misfit_stars import unusable_stars
from drmsim.planning.visit.limits import LONGEST_MISSION_S
from drmsim.products.plan import Dropped

FAR_FROM_CLASS = "luminosity far from the spectral class, so the parallax may be spurious"
INSIDE_IWA = "every orbit lies inside instrument.iwa"
OUTSIDE_OWA = "no planet is seen inside instrument.owa"
TOO_FAINT = "no planet within the working angles is brighter than instrument.delta_mag0"
# TOO_SHALLOW and NO_FOLLOW_UP are provisional. `drop_reasons.py` replaces each with a specific
# reason, such as those listed after it.
TOO_SHALLOW = "no search finds a planet"
UNDER_FLOOR = "every planet is under the noise floor"
OVER_CAP = "no planet is found within instrument.max_exposure"
NO_FOLLOW_UP = "follow-up is out of reach"
FOLLOW_UP_INSIDE_IWA = "the planets lie inside the inner working angle of their follow-up"
FOLLOW_UP_OUTSIDE_OWA = "the planets lie outside the outer working angle of their follow-up"
FOLLOW_UP_UNDER_FLOOR = "the planets are under the noise floor of their follow-up"
FOLLOW_UP_OVER_CAP = "follow-up needs longer than instrument.max_exposure"
NEVER_IN_VIEW = "never within instrument.sun_angle"
WINDOW_TOO_SHORT = "its exposures and overheads outlast the window that instrument.sun_angle allows"
SPECTRUM_WINDOW_TOO_SHORT = "a spectrum outlasts the window that starshade.spectra.sun_angle allows"
OVER_BUDGET = (
    "one visit with its follow-up exceeds survey.max_observing_time or the telescope share"
)
OUTLASTS_ANY_MISSION = (
    f"one visit with its follow-up would take over {LONGEST_MISSION_S / YEAR_S:g} years"
)
NOT_WORTH_IT = "the mission's time is better spent on other stars"


class Sieve:
    """The first reason for which each star was dropped, or "" for a star that is still kept."""

    def __init__(self, stars: Catalog) -> None:
        self.names = stars.name
        self.reasons = np.full(len(stars), "", object)

    @property
    def kept(self) -> Ints:
        """The indices of the stars that have not been dropped."""
        return np.flatnonzero(self.reasons == "")

    def drop(self, stars: Ints | Flags, reason: str) -> None:
        """Drop stars by index or mask. A star that is already dropped keeps its first reason."""
        self.reasons[stars] = np.where(self.reasons[stars] == "", reason, self.reasons[stars])

    def copy(self) -> "Sieve":
        other = copy.copy(self)
        other.reasons = self.reasons.copy()
        return other

    def dropped(self) -> Dropped:
        """Return the names of the dropped stars, with their reasons."""
        gone = self.reasons != ""
        return Dropped(self.names[gone], self.reasons[gone])


def too_long(most_s: float) -> str:
    """Return the reason for dropping a star whose visit needs over `most_s` of telescope time."""
    return OUTLASTS_ANY_MISSION if most_s == LONGEST_MISSION_S else OVER_BUDGET


class NoStarLeftError(NothingObservableError):
    """The error raised when every star has been dropped. `dropped` has the reason for each."""

    def __init__(self, message: str, dropped: Dropped | None = None) -> None:
        super().__init__(message)
        self.dropped = dropped


def nothing_left(dropped: Dropped) -> NothingObservableError:
    """Return the error to raise when no star is left. It counts the stars dropped by each cut."""
    counts = Counter(dropped.reason).most_common()
    causes = "; ".join(f"{count:,} because: {reason}" for reason, count in counts)
    return NoStarLeftError(f"no star can be observed. Dropped {causes}. Relax a cut", dropped)


def _require(mission: Mission, known: Flags, column: str, purpose: str) -> None:
    """Raise InputError if no star has a value in `column`. `known` marks those that do."""
    if not known.any():
        raise InputError(
            f"{mission.catalog.path}: no {column} column, which {purpose}; "
            "add it, or name it under catalog.columns"
        )


def apply_catalog_cuts(mission: Mission, stars: Catalog, sieve: Sieve) -> None:
    """Drop the stars that the mission's `catalog` section excludes by name or by property.

    The stars of a bundled catalog whose distance or luminosity cannot be trusted are dropped too.
    """
    cuts = mission.catalog
    for key, names in (("include", cuts.include), ("exclude", cuts.exclude or None)):
        if names is not None:
            listed = np.zeros(len(stars), bool)
            try:
                listed[[index for matches in stars.indices(names) for index in matches]] = True
            except InputError as error:
                raise InputError(f"catalog.{key}: {error}") from None
            if key == "include":
                sieve.drop(~listed, "not in catalog.include")
            else:
                sieve.drop(listed, "in catalog.exclude")
    sieve.drop(unusable_stars(mission, stars), FAR_FROM_CLASS)
    if cuts.max_distance_pc is not None:
        sieve.drop(stars.distance_pc > cuts.max_distance_pc, "beyond catalog.max_distance")
    if cuts.max_vmag is not None:
        _require(mission, np.isfinite(stars.vmag), "vmag", "catalog.max_vmag needs")
        sieve.drop(~(stars.vmag <= cuts.max_vmag), "not known to be within catalog.max_vmag")
    if cuts.luminosity_classes is not None:
        types = stars.spectral_type
        _require(mission, types != "", "spectral_type", "catalog.luminosity_classes needs")
        wanted = np.isin([luminosity_class(text) for text in types], cuts.luminosity_classes)
        sieve.drop(~wanted, "not in catalog.luminosity_classes")
    if (least := cuts.min_companion_separation_arcsec) is not None:
        key = "catalog.min_companion_separation"
        _require(mission, np.isfinite(stars.companion_arcsec), "companion_arcsec", f"{key} needs")
        sieve.drop(stars.companion_arcsec < least, f"a companion inside {key}")


def drop_incomplete(observer: Observer, sieve: Sieve) -> None:
    """Drop the stars that lack the coordinates or magnitudes that this mission needs.

    Raises InputError if every star lacks them.
    """
    mission, stars = observer.mission, observer.stars
    calculated = np.isnan(stars.exposure_s) | np.isnan(stars.follow_up_exposure_s)
    unplaced = np.isnan(observer.latitude_deg)
    no_zodi = calculated & np.isnan(observer.zodi_jy_arcsec2).any(axis=0)
    slews = mission.survey.scheduler != "ranked" and mission.starshade is not None
    needs = {
        "instrument.sun_angle needs": not is_unconstrained(mission.instrument.sun_angle_deg),
        "the starshade's slews need": slews,
        "the zodiacal light needs unless each band has a `sky`": no_zodi.all(),
    }
    for purpose, needed in needs.items():
        if needed:
            _require(mission, ~unplaced, "ra_deg or dec_deg", purpose)
            sieve.drop(unplaced, "no coordinates")
    sieve.drop(no_zodi, "no coordinates")
    unlit = calculated & np.isnan(observer.star_jy).any(axis=0)
    column = "jmag, hmag, kmag, colour or temperature"
    column = column if np.isfinite(stars.vmag).any() else "vmag or temperature"
    _require(mission, ~unlit, column, "the exposure calculator needs")
    sieve.drop(unlit, "no magnitudes for the exposure calculator")


def drop_out_of_sight(observer: Observer, sieve: Sieve) -> None:
    """Drop the stars whose orbits all lie inside the IWA, or that the Sun angles never allow.

    Both tests use simple bounds, and need no count of the planet sample.
    """
    nearest = observer.bands.inner_arcsec[: len(observer.filters)].min()
    widest = observer.sample.apoapsis_au * observer.scale / observer.stars.distance_pc
    sieve.drop(widest <= nearest, INSIDE_IWA)
    sieve.drop(observer.window_s == 0, NEVER_IN_VIEW)
