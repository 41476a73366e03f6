"""Deciding whether a right ascension with no unit is in hours or in degrees."""

from collections.abc import Iterator

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.catalog.angles import DEG_PER_HOUR, coordinate_parts, read_angles, unit_if_radians
from drmsim.catalog.headers import meaning
from drmsim.tables.table import Column, Table, normalised

_SCALES = {"deg": 1, "h": DEG_PER_HOUR}
_AGREES_DEG = 0.3  # allows for rounding, and for the motion of near stars between epochs
_GALACTIC_LATITUDES = {"b", "glat", "stglat", "galb", "gallat", "galcoordb"}
_GALACTIC_POLE_DEG = (192.85948, 27.12825)
# So many stars, spread over more than half of 0 to 24, are hardly a strip of sky by chance.
_N_SUSPICIOUS, _SUSPICIOUS_SPREAD = 8, 12


def right_ascension_unit(table: Table, column: Column, dec_deg: Floats) -> tuple[str, list[str]]:
    """The unit that the rest of the table shows, or else a blank; and notes for the user."""
    values, _ = table.numbers(column)
    given = values[np.isfinite(values)]
    if "deg" in column.name.lower() or not len(given) or given.max() > 24 or given.min() < 0:
        return "", []
    for witness, misses in _witnesses(table, column, values, dec_deg):
        agreeing = [unit for unit, miss in misses.items() if _agrees(miss)]
        if agreeing == ["h"]:
            return "h", [f"read '{column.header}' in hours, as '{witness.header}' shows it to be"]
        if "deg" in agreeing:
            return "deg", []
    doubt = f"'{column.header}' has no unit and never exceeds 24, so may be in hours"
    fix = f"head it '{column.name} (h)' or '{column.name} (deg)'"
    if len(given) >= _N_SUSPICIOUS and np.ptp(given) > _SUSPICIOUS_SPREAD:
        raise InputError(f"{table.name}: {doubt}; {fix}")
    return "", [f"{doubt}, but was read in degrees; {fix}"]


def _witnesses(
    table: Table, column: Column, values: Floats, dec_deg: Floats
) -> Iterator[tuple[Column, dict[str, Floats]]]:
    """Each other column that tells of the right ascension, and by how much each unit misses it."""
    for other in table.columns:
        found = meaning(other.header)
        if normalised(other.name) in _GALACTIC_LATITUDES:
            listed, _ = table.numbers(other)
            yield other, {u: _latitude(values * k, dec_deg) - listed for u, k in _SCALES.items()}
        elif found and found.field == "ra_deg" and other.header != column.header:
            unit = other.unit or found.unit or unit_if_radians(table, other)
            yield from _twin(table, other, unit, values)
    if both := coordinate_parts(table):
        yield from _twin(table, both["ra_deg"], both["ra_deg"].unit, values)


def _twin(
    table: Table, twin: Column, unit: str, values: Floats
) -> Iterator[tuple[Column, dict[str, Floats]]]:
    numbers, _ = table.numbers(twin)
    if not unit and np.isfinite(numbers).any() and np.nanmax(numbers) <= 24:
        return  # it is as doubtful itself
    try:
        degrees, _ = read_angles(table, twin, unit, right_ascension=True)
    except ValueError:
        return
    yield twin, {name: values * scale - degrees for name, scale in _SCALES.items()}


def _agrees(misses: Floats) -> bool:
    misses = np.abs(misses[np.isfinite(misses)])
    return len(misses) > 0 and bool(np.median(misses) < _AGREES_DEG)


def _latitude(ra_deg: Floats, dec_deg: Floats) -> Floats:
    pole_ra, pole_dec = np.radians(_GALACTIC_POLE_DEG)
    ra, dec = np.radians(ra_deg), np.radians(dec_deg)
    sine = np.sin(dec) * np.sin(pole_dec) + np.cos(dec) * np.cos(pole_dec) * np.cos(ra - pole_ra)
    return np.asarray(np.degrees(np.arcsin(np.clip(sine, -1, 1))))
