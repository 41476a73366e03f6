"""Reading a coronagraph's curves from a table."""

import logging
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.base.files import shown
from drmsim.base.units import factor
from drmsim.optics.curve_columns import (
    KEY,
    area_unit,
    curve_columns,
    field_of,
    separation_unit,
    separations,
)
from drmsim.optics.curves import MAX_TRANSMISSION, CurveTable, Response
from drmsim.tables.astronomical import ImageError
from drmsim.tables.read import read_table
from drmsim.tables.table import Column, Table, recogniser, split_header

log = logging.getLogger("drmsim")

_HIGHEST = {
    "contrast": 1.0,
    "core_throughput": MAX_TRANSMISSION,
    "sky_transmission": MAX_TRANSMISSION,
    "noise_floor": 1.0,
}
_FRACTIONS = {"%": 1e-2, "percent": 1e-2, "pct": 1e-2, "ppm": 1e-6, "ppb": 1e-9}
# The range of plausible core areas, in (lambda/D)^2. An Airy core has an area of 0.83 within its
# half maximum, and 4.7 within its first null.
_LIKELY_CORE_AREAS = (0.1, 30.0)
_LAMBDA_D = "lambda/D"


def read_curves(
    path: str, digests: dict[str, str], columns: Mapping[str, str] | None = None
) -> CurveTable:
    """Read a coronagraph's curves from a table, and add the file's hash to `digests`.

    `columns` maps fields to headers, as `instrument.coronagraph.columns` does.
    """
    mapping = columns or {}
    table = _read(Path(path), digests, mapping)
    found = curve_columns(table, mapping)
    unit = separation_unit(found["separation"])
    if unit is None:
        name = found["separation"].name
        raise InputError(
            f"{table.name}: the separation needs a unit; head it '{name} (lambda/D)' or "
            f"'{name} (mas)', or give 'separation: {name} (lambda/D)' under {KEY}"
        )
    separation = _separation(table, found["separation"])
    order = np.argsort(separation, kind="stable")
    if len(order) < 2 or not np.diff(separation[order]).all():
        raise InputError(f"{table.name}: give two or more rows, each with its own separation")
    curves: dict[str, Floats] = {"noise_floor": np.zeros(len(table))}
    curves |= {name: _ratios(table, name, found[name]) for name in _HIGHEST if name in found}
    response = Response(**{name: values[order] for name, values in curves.items()})
    area = None
    if "core_area" in found:
        try:
            area = _core_area(table, found["core_area"], found["separation"])[order]
        except InputError as error:
            if "core_area" in mapping:
                raise
            log.warning("%s. The core's area is left unread", error)
    return CurveTable(separation[order], unit == _LAMBDA_D, response, area)


def _read(path: Path, digests: dict[str, str], mapping: Mapping[str, str]) -> Table:
    is_mapped = recogniser(split_header(text)[0] for text in mapping.values())
    try:
        return read_table(path, lambda header: is_mapped(header) or bool(field_of(header)), digests)
    except ImageError:
        raise InputError(
            f"{shown(path)}: this FITS image is one curve of a set, as EXOSIMS keeps a file for "
            "each of the throughput, contrast and transmission; give the folder that holds the set"
        ) from None


def _within(table: Table, name: str, values: Floats, highest: float, fix: str) -> Floats:
    """Return the values, or raise InputError at the first that is outside 0 to `highest`."""
    outside = np.flatnonzero((values < 0) | (values > highest))
    if len(outside):
        row = outside[0]
        raise InputError(f"{table.name}, row {row + 1}: {name} is {values[row]:g}; {fix}")
    return values


def _to_arcsec(unit: str | None) -> float:
    """Return the factor that converts a unit of angle to arcsec, or 1 for lambda/D."""
    return 1.0 if unit in {_LAMBDA_D, None} else factor(unit, "arcsec")


def _separation(table: Table, column: Column) -> Floats:
    values = _within(table, "separation", table.complete_numbers(column), np.inf, "give 0 or more")
    return values * _to_arcsec(separation_unit(column))


def _ratios(table: Table, name: str, column: Column) -> Floats:
    """Return a column as linear ratios, converting percentages, ppm, ppb and logarithms."""
    values = table.complete_numbers(column)
    words = re.findall(r"%|[a-z]+", f"{column.name} {column.unit}".lower())
    # A unit with a digit in it, as in "(10%)", does not scale the values.
    if words and words[-1] in _FRACTIONS and not re.search(r"\d", column.unit):
        values = values * _FRACTIONS[words[-1]]
    elif {"log", "dex"} & set(words) and values.min() < 0:
        values = 10 ** np.minimum(values, 99)
    fix = (
        f"give linear values from 0 to {_HIGHEST[name]:g}, or head the column "
        f"'{column.name} (%)' or '{column.name} (log)'"
    )
    return _within(table, name, values, _HIGHEST[name], fix)


def _arcsec_per_lambda_d(table: Table, separation: Column) -> float | None:
    """Return lambda/D in arcsec if the table has consistent separations in both, else None."""
    by_kind = {separation_unit(c) == _LAMBDA_D: c for c in [*separations(table), separation]}
    if len(by_kind) < 2:
        return None
    lambda_d, arcsec = _separation(table, by_kind[True]), _separation(table, by_kind[False])
    if not lambda_d.any() or not arcsec.any():
        return None
    scale = float(arcsec.sum() / lambda_d.sum())
    # Rounding to two digits moves a value by up to 5%.
    return scale if np.allclose(arcsec, scale * lambda_d, 0, 0.05 * arcsec.max()) else None


def _core_area(table: Table, column: Column, separation: Column) -> Floats:
    """Return the core areas in (lambda/D)^2 if the separation is in lambda/D, else arcsec^2."""
    values = _within(table, "core_area", table.complete_numbers(column), np.inf, "give 0 or more")
    scale, wanted = _arcsec_per_lambda_d(table, separation), separation_unit(separation)
    unit = area_unit(column)
    if unit is None and not column.unit and (unit := _likely_area_unit(values, scale)):
        log.warning(
            "%s: '%s' has no unit, and is read in %s, which gives a core of a likely size; "
            "state it with 'core_area: %s (%s)' under %s",
            *(table.name, column.header, _squared(unit), column.name, _squared(unit), KEY),
        )
    if unit is None:
        raise InputError(
            f"{table.name}: '{column.header}' needs a unit of area; give 'core_area: {column.name} "
            f"(arcsec^2)' or 'core_area: {column.name} ((lambda/D)^2)' under {KEY}"
        )
    values = values * _to_arcsec(unit) ** 2
    if (unit == _LAMBDA_D) == (wanted == _LAMBDA_D):
        return values
    if scale is None:
        raise InputError(
            f"{table.name}: '{column.header}' is in {_squared(unit)} but the separation is in "
            f"{wanted}; add a column of the same separations in {unit}"
        )
    return values * scale**2 if unit == _LAMBDA_D else values / scale**2


def _squared(unit: str) -> str:
    return f"({unit})^2" if unit == _LAMBDA_D else f"{unit}^2"


def _likely_area_unit(values: Floats, scale: float | None) -> str | None:
    """Guess the unit of core areas that have none, or return None if it is not clear.

    The guess is the only unit, of lambda/D and arcsec, in which the core has a plausible size.
    `scale` is lambda/D in arcsec, if known.
    """
    typical, (low, high) = float(np.median(values)), _LIKELY_CORE_AREAS
    sizes = {_LAMBDA_D: typical} | ({"arcsec": typical / scale**2} if scale else {})
    likely = [unit for unit, size in sizes.items() if low <= size <= high]
    return likely[0] if len(likely) == 1 else None
