"""Parsing and converting numbers with units.

Units mean what they do in astropy, except that earthRad is the Earth's mean radius.
"""

import math
import re
from functools import cache
from itertools import product
from typing import Any

DAY_S = 86400.0
YEAR_S = 365.25 * DAY_S
EARTH_RADIUS_M = 6371e3  # mean radius, as in Brown & Soummer (2010); astropy's is equatorial
EARTH_RADIUS_AU = EARTH_RADIUS_M / 149597870700.0
RADIAN_ARCSEC = 180 * 3600 / math.pi

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"\s*({NUMBER})\s*(.*?)\s*")

# Importing astropy.units takes a third of a whole run, so the conversions that the bundled missions
# need are tabulated. A test checks each against astropy.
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
    "arcsecs": "arcsec",
    "arcseconds": "arcsec",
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
    """Return whether the text is a spelling of lambda/D."""
    plain = re.sub(r"[\s_$\\]", "", unit.lower())
    return re.fullmatch(r"(lambda|lam|λ|l)0?(/|over)?d|lod", plain) is not None


def duration_text(seconds: float) -> str:
    """Format a duration to three significant figures, in s, min, h, d or yr as suits its size."""
    if not math.isfinite(seconds):
        return "for ever"
    for unit, size_s, up_to in (
        ("s", 1, 120),
        ("min", 60, 120),
        ("h", 3600, 48),
        ("d", DAY_S, 730),
    ):
        if seconds < up_to * size_s:
            return f"{seconds / size_s:.3g} {unit}"
    return f"{seconds / YEAR_S:.3g} yr"


def split_quantity(text: str) -> tuple[float, str] | None:
    """Split text such as "85 mas" into number and unit, or return None if no number starts it."""
    match = _QUANTITY.fullmatch(text.replace("−", "-"))
    return (float(match[1]), match[2]) if match else None


def _with_mean_earth(unit: Any) -> Any:
    """Return an astropy unit with each earthRad in it replaced by EARTH_RADIUS_M metres."""
    from astropy import units

    if units.earthRad not in unit.bases:
        return unit
    earth = units.Unit(EARTH_RADIUS_M * units.m)
    bases = [earth if base == units.earthRad else base for base in unit.bases]
    return units.CompositeUnit(unit.scale, bases, unit.powers)


@cache
def factor(unit: str, target: str) -> float:
    """Return the factor that converts a value in `unit` to `target`.

    Case is ignored unless that is ambiguous: PC is a parsec, Mm and mm differ, and MM is refused.
    Raises ValueError if the units do not convert.
    """
    unit = _SPELLINGS.get(unit.lower(), unit)
    if unit == target:
        return 1.0
    if (unit, target) in COMMON_FACTORS:
        return COMMON_FACTORS[unit, target]
    if (exact := _converted(unit, target)) is not None:
        return exact
    readings = {_converted(other, target): other for other in _other_cases(unit)}
    factors = [value for value in readings if value is not None]
    if len(factors) > 1:
        choices = " or ".join(sorted(readings[value] for value in factors))
        raise ValueError(f"'{unit}' could be {choices}, which differ only in case")
    if not factors:
        raise ValueError(f"'{unit}' is not a unit that converts to {target}")
    return factors[0]


def _converted(unit: str, target: str) -> float | None:
    """Return astropy's factor from `unit` to `target`, or None if it cannot convert them."""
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
    return None


def _other_cases(unit: str) -> list[str]:
    """Return the spellings of a unit that differ only in case and use astropy's unit names."""
    from astropy import units

    parts = re.split(r"([A-Za-z_]+)", unit)
    if len(parts) > 7:  # over three words: a remark, not a unit
        return []
    names = [name for name, value in vars(units).items() if isinstance(value, units.UnitBase)]
    cases = [[name for name in names if name.lower() == part.lower()] or [part] for part in parts]
    return ["".join(choice) for choice in product(*cases)]
