"""Reading a coronagraph's curves from a table."""

import logging
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.base.files import shown
from drmsim.optics.curve_fields import CURVES, FIELDS, separation_unit
from drmsim.optics.curves import CurveTable, Response
from drmsim.tables.astronomical import ImageError
from drmsim.tables.columns.fields import Match
from drmsim.tables.columns.reading import Reading, read_fields
from drmsim.tables.columns.units import LAMBDA_D, LAMBDA_D_SQUARED, converted, parse_unit

log = logging.getLogger("drmsim")

_RATIOS = ("contrast", "core_throughput", "sky_transmission", "noise_floor")
# The range of plausible core areas, in (lambda/D)^2. An Airy core has an area of 0.83 within its
# half maximum, and 4.7 within its first null.
_LIKELY_CORE_AREAS = (0.1, 30.0)
_ARCSEC_SQUARED = "arcsec^2"


def read_curves(
    path: str,
    digests: dict[str, str],
    columns: Mapping[str, str] | None = None,
    notes: list[str] | None = None,
) -> CurveTable:
    """Read a coronagraph's curves from a table, and add the file's hash to `digests`.

    `columns` maps fields to headers, as `instrument.coronagraph.columns` does. The account of how
    the columns were read is added to `notes`.
    """
    try:
        reading = read_fields(Path(path), CURVES, columns or {}, digests)
    except ImageError:
        raise InputError(
            f"{shown(Path(path))}: this FITS image is one curve of a set, as EXOSIMS keeps a file "
            "for each of the throughput, contrast and transmission; give the folder that holds "
            "the set"
        ) from None
    separation = reading.numbers("separation")
    in_lambda_d = reading.unit("separation").name == LAMBDA_D
    order = np.argsort(separation, kind="stable")
    if len(order) < 2 or not np.diff(separation[order]).all():
        raise InputError(
            f"{reading.table.name}: give two or more rows, each with its own separation"
        )
    curves: dict[str, Floats] = {"noise_floor": np.zeros(len(order))}
    curves |= {name: _ratios(reading, name) for name in _RATIOS if name in reading}
    response = Response(**{name: values[order] for name, values in curves.items()})
    area = None
    if "core_area" in reading:
        try:
            area = _core_area(reading, in_lambda_d)[order]
        except InputError as error:
            if "core_area" in reading.named:
                raise
            reading.forget("core_area")
            log.warning("%s. The core's area is left unread", error)
    if notes is not None:
        notes += reading.account()
    return CurveTable(separation[order], in_lambda_d, response, area)


def _ratios(reading: Reading, name: str) -> Floats:
    """Return a curve as linear ratios.

    A header such as "contrast (log scale)" may describe a plot. Logarithms of these ratios are
    negative, so a column with no negative value is linear.
    """
    unit = reading.unit(name)
    if unit.logarithm and reading.table.numbers(reading.match(name).column)[0].min() >= 0:
        return reading.numbers(name, unit.name)
    return reading.numbers(name)


def _arcsec_per_lambda_d(reading: Reading) -> float | None:
    """Return lambda/D in arcsec if the table has consistent separations in both, else None."""
    usable = [match for match in reading.matches["separation"] if separation_unit(match)]
    by_kind = {separation_unit(match) == LAMBDA_D: match for match in reversed(usable)}
    if len(by_kind) < 2:
        return None

    def values(match: Match) -> Floats:
        spec, written = FIELDS["separation"], reading.table.complete_numbers(match.column)
        return converted(spec, written, parse_unit(spec, match.unit))

    lambda_d, arcsec = values(by_kind[True]), values(by_kind[False])
    if not lambda_d.any() or not arcsec.any():
        return None
    scale = float(arcsec.sum() / lambda_d.sum())
    # Rounding to two digits moves a value by up to 5%.
    return scale if np.allclose(arcsec, scale * lambda_d, 0, 0.05 * arcsec.max()) else None


def _core_area(reading: Reading, in_lambda_d: bool) -> Floats:
    """Return the core areas in (lambda/D)^2 if `in_lambda_d` is True, or else in arcsec^2."""
    table, column = reading.table, reading.match("core_area").column
    scale, unit, guess = _arcsec_per_lambda_d(reading), reading.unit("core_area").name, None
    if not unit:
        unit = guess = _likely_area_unit(table.complete_numbers(column), scale)
        if not unit:
            raise InputError(
                f"{table.name}: '{column.header}' needs a unit of area, {_ARCSEC_SQUARED} or "
                f"{LAMBDA_D_SQUARED}; give it, as with "
                + reading.advice("core_area", LAMBDA_D_SQUARED if in_lambda_d else _ARCSEC_SQUARED)
            )
        log.warning(
            "%s: '%s' has no unit, and is read in %s, which gives a core of a likely size; "
            "state it with %s",
            *(table.name, column.header, unit, reading.advice("core_area", unit)),
        )
    values = reading.numbers("core_area", guess)
    if (unit == LAMBDA_D_SQUARED) == in_lambda_d:
        return values
    if scale is None:
        raise InputError(
            f"{table.name}: '{column.header}' is in {unit} but the separation is in "
            f"{reading.unit('separation')}; add a column of the same separations in "
            f"{'arcsec' if in_lambda_d else LAMBDA_D}"
        )
    return values / scale**2 if in_lambda_d else values * scale**2


def _likely_area_unit(values: Floats, scale: float | None) -> str:
    """Guess the unit of core areas that have none, or return "" if it is not clear.

    The guess is the only unit, of (lambda/D)^2 and arcsec^2, in which the core has a plausible
    size. `scale` is lambda/D in arcsec, if known.
    """
    typical, (low, high) = float(np.median(values)), _LIKELY_CORE_AREAS
    sizes = {LAMBDA_D_SQUARED: typical} | ({_ARCSEC_SQUARED: typical / scale**2} if scale else {})
    likely = [unit for unit, size in sizes.items() if low <= size <= high]
    return likely[0] if len(likely) == 1 else ""
