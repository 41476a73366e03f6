"""Matching a table's columns to the catalog's fields, and converting their units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from drmsim.base.arrays import Array, strings
from drmsim.base.errors import InputError
from drmsim.base.units import factor
from drmsim.catalog.angles import read_angles
from drmsim.catalog.fields import FIELDS
from drmsim.catalog.luminosity import expected_log_l, is_logarithmic
from drmsim.catalog.matching import recognised_column, users_columns
from drmsim.catalog.names import star_names
from drmsim.tables.table import Column, Table

_LOGARITHM = re.compile(r"log(10)?|dex|^lg|^\[", re.IGNORECASE)


@dataclass
class Interpretation:
    """Every field's values; how each column was read; and by field and row, the unusable cells."""

    values: dict[str, Array] = field(default_factory=dict)
    understood: list[dict[str, str]] = field(default_factory=list)
    unusable: dict[str, dict[int, str]] = field(default_factory=dict)


def interpret(table: Table, mapping: Mapping[str, str]) -> Interpretation:
    chosen = users_columns(table, mapping)
    taken = [column for column, _ in chosen.values()]
    free = Table(table.name, [c for c in table.columns if not any(c is t for t in taken)])
    result = Interpretation()
    # The luminosity is read last, because its scale is checked against the other fields.
    for name in [*(name for name in FIELDS if name != "luminosity"), "luminosity"]:
        spec = FIELDS[name]
        column, users_unit = chosen.get(name) or (recognised_column(free, name), "")
        unit = users_unit or (column.unit if column else "")
        if name == "name":
            others = [c for alias in spec.names.split() if (c := free.find(alias))]
            result.values[name] = star_names([column, *others] if column else [], len(table))
        elif spec.unit is None:
            result.values[name] = strings(column.text() if column else [""] * len(table))
        elif column is None:
            result.values[name] = np.full(len(table), np.nan)
        else:
            unit = _read_numbers(table, name, column, unit, bool(users_unit), result)
        if column is not None:
            how = "" if spec.unit is None else unit
            result.understood.append({"field": name, "column": column.header, "unit": how})
    result.understood.sort(key=lambda row: list(FIELDS).index(row["field"]))
    return result


def _read_numbers(
    table: Table, name: str, column: Column, unit: str, by_user: bool, result: Interpretation
) -> str:
    """Add one field to `result`. Returns the unit that it was read in."""
    spec = FIELDS[name]
    assert spec.unit is not None
    try:
        if name in {"ra_deg", "dec_deg"}:
            values, unreadable = read_angles(table, column, unit, name == "ra_deg")
        else:
            values, unreadable = table.numbers(column)
        if name == "luminosity":
            stated = _LOGARITHM.search(unit) is not None
            if not by_user and is_logarithmic(
                table.name, column, stated, values, expected_log_l(result.values)
            ):
                unit = unit if stated else f"log {unit or 'Lsun'}"
        if spec.unit not in {"deg", "mag", ""}:
            if _LOGARITHM.search(unit):
                values = 10 ** np.clip(values, -99, 99)
            values = values * _factor(unit, spec.unit)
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


def _factor(unit: str, target: str) -> float:
    unit = re.sub(r"[()\[\]_]", "", _LOGARITHM.sub("", unit)).strip()
    unit = re.sub(r"^[LMR]\s*/\s*", "", unit)
    return 1.0 if unit.lower() in {"", "solar", "sun"} else factor(unit, target)
