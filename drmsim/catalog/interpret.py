"""Read the values of each catalog field from a table's columns, and convert their units."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from drmsim.base.arrays import Array, Floats, strings
from drmsim.base.errors import InputError
from drmsim.catalog.angles import names_a_unit, read_angles, unit_if_radians
from drmsim.catalog.fields import FIELDS
from drmsim.catalog.hours import right_ascension_unit
from drmsim.catalog.luminosity import expected_log_l, is_logarithmic
from drmsim.catalog.matching import match_columns
from drmsim.catalog.names import star_names
from drmsim.tables.columns.reading import Reading
from drmsim.tables.table import Table


@dataclass
class Interpretation:
    """The values read from a table, before any are derived or any rows are skipped.

    `reading` has the account of how each column was read, and the notes for the user. `values` has
    one array of shape (row,) per field. `unusable` says what is wrong with each bad cell, keyed by
    field and then by row index.
    """

    reading: Reading
    values: dict[str, Array] = field(default_factory=dict)
    unusable: dict[str, dict[int, str]] = field(default_factory=dict)


def interpret(table: Table, mapping: Mapping[str, str]) -> Interpretation:
    """Read every catalog field from a table, leaving a field blank if it has no column.

    `mapping` is the user's mapping of fields to headers, which overrides automatic recognition.
    Raises InputError unless the table has columns that give a distance and a luminosity.
    """
    reading = match_columns(table, mapping)
    result = Interpretation(reading)
    _read_names(result)
    # These are read last, because their units are checked against the other fields.
    last = ["ra_deg", "luminosity"]
    for name in [*(name for name in FIELDS if name not in {*last, "name", "aliases"}), *last]:
        if FIELDS[name].unit is None:
            cells = reading.text(name) if name in reading else [""] * len(table)
            result.values[name] = strings(cells)
        elif name not in reading:
            result.values[name] = np.full(len(table), np.nan)
        else:
            result.values[name], result.unusable[name] = _read_numbers(name, result)
            if name == "parallax" and "distance_pc" in reading:
                _check_distances(result)
    reading.require()
    reading.understood.sort(key=lambda row: list(FIELDS).index(row["field"]))
    return result


def _read_names(result: Interpretation) -> None:
    """Read the stars' names and aliases, from every column that has either."""
    reading = result.reading
    names, aliases = ([x.column for x in reading.matches[name]] for name in ("name", "aliases"))
    result.values["name"], result.values["aliases"] = star_names(names, aliases, len(reading.table))
    for index, column in enumerate([*names, *aliases]):
        reading.record("name" if names and index == 0 else "aliases", column.header, "")


def _check_distances(result: Interpretation) -> None:
    """Compare the distances with the parallaxes, and add a note if they disagree.

    A distance column with no unit that is far too small is also discarded, because a cone search of
    the Gaia archive returns a `dist` column that is an angle.
    """
    reading = result.reading
    match = reading.match("distance_pc")
    column, unit_is_assumed = match.column, "distance_pc" not in reading.named and not match.unit
    ratios = result.values["distance_pc"] * result.values["parallax"] / 1000
    ratios = ratios[np.isfinite(ratios)]
    if not len(ratios) or 0.5 < (median_ratio := float(np.median(ratios))) < 2:
        return
    # Distances in kpc and parallaxes in arcsec both give a ratio of 0.001. Either column may then
    # be at fault, so the distances are not discarded.
    wrong_unit = np.median(np.abs(ratios * 1000 - 1)) < 0.1
    if unit_is_assumed and median_ratio < 0.1 and not wrong_unit:
        result.values["distance_pc"][:] = np.nan
        del result.unusable["distance_pc"]
        reading.forget("distance_pc")
        reading.notes.append(
            f"left out '{column.header}', which is far below the distances that the parallaxes "
            "give; name it as distance_pc under catalog.columns to use it"
        )
    else:
        reading.notes.append(
            f"'{column.header}' is about {median_ratio:.2g} times the distance that the parallaxes "
            "give; check the units of both"
        )


def _read_numbers(name: str, result: Interpretation) -> tuple[Floats, dict[int, str]]:
    """Return one numeric field's values, and the fault of each bad cell by row index."""
    if name in {"ra_deg", "dec_deg"}:
        return _read_coordinate(name, result)
    return result.reading.cells(name, _luminosity_unit(result) if name == "luminosity" else None)


def _read_coordinate(name: str, result: Interpretation) -> tuple[Floats, dict[int, str]]:
    reading, is_ra = result.reading, name == "ra_deg"
    table, match = reading.table, reading.match(name)
    unit = match.unit or unit_if_radians(table, match.column)
    if is_ra and not names_a_unit(unit):
        evident, notes = right_ascension_unit(table, match.column, result.values["dec_deg"])
        unit = evident or unit
        reading.notes += notes
    try:
        degrees, unreadable = read_angles(table, match.column, unit, is_ra)
    except InputError:
        raise
    except ValueError as error:
        raise reading.unit_error(name, error) from None
    degrees, faults = reading.checked(name, degrees, unreadable, unit)
    return degrees % 360 if is_ra else degrees, faults


def _luminosity_unit(result: Interpretation) -> str:
    """Return the unit of the luminosities, which says whether they are logarithms.

    A unit that the user gave is trusted. Any other is checked against the other columns.
    """
    reading = result.reading
    match = reading.match("luminosity")
    if match.users_unit:
        return match.users_unit
    unit = match.unit
    if unit in {"log", "log10", "lg"} and not match.column.unit:
        unit = "log Lsun"
    elif not unit and not match.meaning.whole and match.meaning.name.startswith("luminosity"):
        unit = "Lsun"
    stated, (values, _) = reading.unit("luminosity").logarithm, reading.table.numbers(match.column)
    column, expected = replace(match.column, stated_unit=unit), expected_log_l(result.values)
    if is_logarithmic(reading.table.name, column, bool(stated), values, expected) and not stated:
        return f"log {unit or 'Lsun'}"
    return unit
