"""Numbers with units. astropy decides what a unit means, but for the Earth's radius."""

import math
import re
from functools import cache
from typing import Any

DAY_S = 86400.0
YEAR_S = 365.25 * DAY_S
EARTH_RADIUS_M = 6371e3  # the mean radius, as the paper uses; astropy's is the equatorial one
EARTH_RADIUS_AU = EARTH_RADIUS_M / 149597870700.0
RADIAN_ARCSEC = 180 * 3600 / math.pi

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"\s*({NUMBER})\s*(.*?)\s*")

# Importing astropy.units takes a third of a whole run, so the bundled missions' conversions are
# tabulated. A test holds each one equal to astropy's.
COMMON_FACTORS = {
    ("mas", "arcsec"): 1e-3,
    ("nm", "m"): 1e-9,
    ("km", "m"): 1e3,
    ("h", "s"): 3600.0,
    ("d", "s"): DAY_S,
    ("yr", "s"): YEAR_S,
}
_SPELLINGS = {
    "sec": "s",
    "secs": "s",
    "seconds": "s",
    "minutes": "min",
    "hours": "h",
    "hrs": "h",
    "days": "d",
    "weeks": "wk",
    "years": "yr",
    "yrs": "yr",
    "degrees": "deg",
    "°": "deg",
    '"': "arcsec",
    "arcs": "arcsec",
    "microns": "um",
    "mags": "mag",
    "ly": "lyr",
    "parsecs": "pc",
    "kelvin": "K",
    "lsun": "solLum",
    "lsol": "solLum",
    "l☉": "solLum",
    "msun": "solMass",
    "msol": "solMass",
    "m☉": "solMass",
    "rsun": "solRad",
    "rsol": "solRad",
    "r☉": "solRad",
    "rearth": "earthRad",
    "e/s": "electron/s",
}


def is_diffraction_unit(unit: str) -> bool:
    return unit.lower().replace(" ", "") in {"lambda/d", "λ/d", "l/d", "lod"}


def split_quantity(text: str) -> tuple[float, str] | None:
    """Split "85 mas" into its number and unit; None if it does not start with a number."""
    match = _QUANTITY.fullmatch(text.replace("−", "-"))
    return (float(match[1]), match[2]) if match else None


def _with_mean_earth(unit: Any) -> Any:
    """An astropy unit, with each earthRad in it made EARTH_RADIUS_M."""
    from astropy import units

    if units.earthRad not in unit.bases:
        return unit
    earth = units.Unit(EARTH_RADIUS_M * units.m)
    bases = [earth if base == units.earthRad else base for base in unit.bases]
    return units.CompositeUnit(unit.scale, bases, unit.powers)


@cache
def factor(unit: str, target: str) -> float:
    """How many `target` one `unit` is. Raises ValueError if the two do not convert."""
    unit = _SPELLINGS.get(unit.lower(), unit)
    if unit == target:
        return 1.0
    if (unit, target) in COMMON_FACTORS:
        return COMMON_FACTORS[unit, target]
    import warnings

    from astropy import units

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parsed = units.Unit(unit)
            if isinstance(parsed, units.UnitBase):
                return float(_with_mean_earth(parsed).to(_with_mean_earth(units.Unit(target))))
    except (ValueError, TypeError):
        pass
    raise ValueError(f"'{unit}' is not a unit that converts to {target}")
