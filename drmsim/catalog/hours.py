"""Decide whether a right ascension with no unit is in hours or in degrees."""

from collections.abc import Iterator

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.catalog.angles import DEG_PER_HOUR, coordinate_parts, read_angles, unit_if_radians
from drmsim.catalog.headers import meaning
from drmsim.tables.table import Column, Table, normalised

_DEG_PER_UNIT = {"deg": 1, "h": DEG_PER_HOUR}
_AGREES_DEG = 0.3  # allows for rounding, and for proper motion between epochs
_GALACTIC_LATITUDES = {"b", "glat", "stglat", "galb", "gallat", "galcoordb"}
# The J2000 right ascension and declination of the north galactic pole.
_GALACTIC_POLE_DEG = (192.85948, 27.12825)
# A table is refused if at least this many values lie within 0 to 24 and span more than this range.
# They are then unlikely to be degrees that happen to fall in one strip of sky.
_N_SUSPICIOUS, _SUSPICIOUS_SPREAD = 8, 12


def right_ascension_unit(table: Table, column: Column, dec_deg: Floats) -> tuple[str, list[str]]:
    """Infer the unit of a right ascension from the table's other columns.

    Returns "h", "deg", or "" if no other column settles it, together with notes for the user.
    Raises InputError if the values look like hours and no other column confirms that.
    """
    values, _ = table.numbers(column)
    given = values[np.isfinite(values)]
    if "deg" in column.name.lower() or not len(given) or given.max() > 24 or given.min() < 0:
        return "", []
    for other, residuals in _cross_checks(table, column, values, dec_deg):
        agreeing = [unit for unit, residual in residuals.items() if _agrees(residual)]
        if agreeing == ["h"]:
            return "h", [f"read '{column.header}' in hours, as '{other.header}' shows it to be"]
        if "deg" in agreeing:
            return "deg", []
    doubt = f"'{column.header}' has no unit and never exceeds 24, so may be in hours"
    fix = f"head it '{column.name} (h)' or '{column.name} (deg)'"
    if len(given) >= _N_SUSPICIOUS and np.ptp(given) > _SUSPICIOUS_SPREAD:
        raise InputError(f"{table.name}: {doubt}; {fix}")
    return "", [f"{doubt}, but was read in degrees; {fix}"]


def _cross_checks(
    table: Table, column: Column, values: Floats, dec_deg: Floats
) -> Iterator[tuple[Column, dict[str, Floats]]]:
    """Yield each column that can check the right ascension, with the residuals for each unit.

    Such a column is a galactic latitude or a second right ascension. The residuals are in degrees,
    and are keyed by the unit assumed for `values`, "deg" or "h".
    """
    for other in table.columns:
        found = meaning(other.header)
        if normalised(other.name) in _GALACTIC_LATITUDES:
            listed, _ = table.numbers(other)
            yield (
                other,
                {
                    u: _galactic_latitude_deg(values * k, dec_deg) - listed
                    for u, k in _DEG_PER_UNIT.items()
                },
            )
        elif found and found.field == "ra_deg" and other.header != column.header:
            unit = other.unit or found.unit or unit_if_radians(table, other)
            yield from _compare_with_other_ra(table, other, unit, values)
    if both := coordinate_parts(table):
        yield from _compare_with_other_ra(table, both["ra_deg"], both["ra_deg"].unit, values)


def _compare_with_other_ra(
    table: Table, other: Column, unit: str, values: Floats
) -> Iterator[tuple[Column, dict[str, Floats]]]:
    """Yield a second right ascension column and the residuals from it, if it can be used."""
    numbers, _ = table.numbers(other)
    if not unit and np.isfinite(numbers).any() and np.nanmax(numbers) <= 24:
        return  # the second column's unit is just as ambiguous
    try:
        degrees, _ = read_angles(table, other, unit, right_ascension=True)
    except ValueError:
        return
    yield other, {name: values * scale - degrees for name, scale in _DEG_PER_UNIT.items()}


def _agrees(residuals_deg: Floats) -> bool:
    residuals_deg = np.abs(residuals_deg[np.isfinite(residuals_deg)])
    return len(residuals_deg) > 0 and bool(np.median(residuals_deg) < _AGREES_DEG)


def _galactic_latitude_deg(ra_deg: Floats, dec_deg: Floats) -> Floats:
    pole_ra, pole_dec = np.radians(_GALACTIC_POLE_DEG)
    ra, dec = np.radians(ra_deg), np.radians(dec_deg)
    sine = np.sin(dec) * np.sin(pole_dec) + np.cos(dec) * np.cos(pole_dec) * np.cos(ra - pole_ra)
    return np.asarray(np.degrees(np.arcsin(np.clip(sine, -1, 1))))
