"""Read the values of each catalog field from a table's columns, and convert their units."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from drmsim.base.arrays import Array, strings
from drmsim.base.errors import InputError
from drmsim.catalog.angles import names_a_unit, read_angles, unit_if_radians
from drmsim.catalog.fields import FIELDS
from drmsim.catalog.hours import right_ascension_unit
from drmsim.catalog.luminosity import expected_log_l, is_logarithmic
from drmsim.catalog.matching import LOGARITHM, NAME_FIELDS, recognise, unit_factor, users_columns
from drmsim.catalog.names import star_names
from drmsim.tables.table import Column, Table


@dataclass
class Interpretation:
    """The values read from a table, before any are derived or any rows are skipped.

    `values` has one array of shape (row,) per field. `understood` has one {field, column, unit}
    dict per column that was read. `unusable` says what is wrong with each bad cell, keyed by field
    and then by row index. `notes` are remarks for the user.
    """

    values: dict[str, Array] = field(default_factory=dict)
    understood: list[dict[str, str]] = field(default_factory=list)
    unusable: dict[str, dict[int, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def interpret(table: Table, mapping: Mapping[str, str]) -> Interpretation:
    """Read every catalog field from a table, leaving a field blank if it has no column.

    `mapping` is the user's mapping of fields to headers, which overrides automatic recognition.
    """
    chosen = users_columns(table, mapping)
    taken = [column for column, _ in chosen.values()]
    free = Table(table.name, [c for c in table.columns if not any(c is t for t in taken)])
    recognised = recognise(free if free.columns else table, set(chosen))
    result = Interpretation(notes=recognised.notes)
    found = {
        name: [chosen[name][0], *columns] if name in chosen else columns
        for name, columns in recognised.columns.items()
    }
    _read_names(found["name"], found["aliases"], len(table), result)
    # These are read last, because their units are checked against the other fields.
    last = ["ra_deg", "luminosity"]
    for name in [*(name for name in FIELDS if name not in {*last, *NAME_FIELDS}), *last]:
        is_text = FIELDS[name].unit is None
        if not found[name]:
            blank = strings([""] * len(table)) if is_text else np.full(len(table), np.nan)
            result.values[name] = blank
            continue
        column, users_unit = chosen.get(name) or (found[name][0], "")
        if is_text:
            result.values[name], unit = strings(column.text()), ""
        else:
            unit = users_unit or column.unit
            unit = _read_numbers(table, name, column, unit, bool(users_unit), result)
        result.understood.append({"field": name, "column": column.header, "unit": unit})
        if name == "parallax" and found["distance_pc"]:
            unstated = "distance_pc" not in chosen and not found["distance_pc"][0].unit
            _check_distances(found["distance_pc"][0], unstated, result)
    result.understood.sort(key=lambda row: list(FIELDS).index(row["field"]))
    return result


def _read_names(
    columns: list[Column], alias_columns: list[Column], size: int, result: Interpretation
) -> None:
    result.values["name"], result.values["aliases"] = star_names(columns, alias_columns, size)
    for index, column in enumerate([*columns, *alias_columns]):
        name = "name" if columns and index == 0 else "aliases"
        result.understood.append({"field": name, "column": column.header, "unit": ""})


def _check_distances(column: Column, unit_is_assumed: bool, result: Interpretation) -> None:
    """Compare the distances with the parallaxes, and add a note if they disagree.

    A distance column with no unit that is far too small is also discarded, because a cone search of
    the Gaia archive returns a `dist` column that is an angle.
    """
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
        result.understood = [row for row in result.understood if row["field"] != "distance_pc"]
        result.notes.append(
            f"left out '{column.header}', which is far below the distances that the parallaxes "
            "give; name it as distance_pc under catalog.columns to use it"
        )
    else:
        result.notes.append(
            f"'{column.header}' is about {median_ratio:.2g} times the distance that the parallaxes "
            "give; check the units of both"
        )


def _read_numbers(
    table: Table, name: str, column: Column, unit: str, by_user: bool, result: Interpretation
) -> str:
    """Add one numeric field to `result`, and return the unit in which it was read.

    `by_user` is True if the user gave `unit`, which is then trusted to say whether a luminosity is
    logarithmic. Unreadable and out-of-range cells become NaN, and are listed in `result.unusable`.
    """
    spec = FIELDS[name]
    assert spec.unit is not None
    try:
        if name in {"ra_deg", "dec_deg"}:
            unit = unit or unit_if_radians(table, column)
            if name == "ra_deg" and not names_a_unit(unit):
                evident, notes = right_ascension_unit(table, column, result.values["dec_deg"])
                unit = evident or unit
                result.notes += notes
            values, unreadable = read_angles(table, column, unit, name == "ra_deg")
        else:
            values, unreadable = table.numbers(column)
        if name == "luminosity":
            stated = LOGARITHM.search(unit) is not None
            if not by_user and is_logarithmic(
                table.name, column, stated, values, expected_log_l(result.values)
            ):
                unit = unit if stated else f"log {unit or 'Lsun'}"
        if spec.unit not in {"deg", "mag", ""}:
            if LOGARITHM.search(unit):
                values = 10 ** np.clip(values, -99, 99)
            values = values * unit_factor(unit, spec.unit)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(
            f"{table.name}: column '{column.header}': {error}; correct its header, or give "
            f"'{name}: {column.name} ({spec.unit})' under catalog.columns"
        ) from None

    unusable = {i: f"'{cell[:40]}' is not a number" for i, cell in unreadable.items()}
    for index in np.flatnonzero((values < spec.low) | (values > spec.high)).tolist():
        unusable[index] = f"{column.cells[index]} is out of range"
        values[index] = np.nan
    result.values[name] = values % 360 if name == "ra_deg" else values
    result.unusable[name] = {i: f"{column.header}: {why}" for i, why in unusable.items()}
    implied = spec.unit in {"mag", ""} or ("_" in name and column.name == name)
    return unit or (spec.unit if implied else f"{spec.unit} (assumed)")
