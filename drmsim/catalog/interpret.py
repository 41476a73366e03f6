"""Matching a table's columns to the catalog's fields, and converting their units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from drmsim.base.arrays import Array, Floats, strings
from drmsim.base.errors import InputError, suggestion
from drmsim.base.units import factor
from drmsim.catalog.angles import read_angles
from drmsim.catalog.derive import distance_modulus
from drmsim.catalog.fields import FIELDS
from drmsim.catalog.luminosity import LOG_UNIT, is_logarithmic
from drmsim.catalog.names import star_names
from drmsim.tables.table import Column, Table, normalised, split_header

_MAGNITUDE_UNIT = re.compile(r"|(vega ?)?mag\w*|vega|2mass|johnson", re.IGNORECASE)


@dataclass
class Interpretation:
    """Every field's values; how each column was read; and by field and row, the unusable cells."""

    values: dict[str, Array] = field(default_factory=dict)
    understood: list[dict[str, str]] = field(default_factory=list)
    unusable: dict[str, dict[int, str]] = field(default_factory=dict)


def interpret(table: Table, mapping: Mapping[str, str]) -> Interpretation:
    chosen = _users_columns(table, mapping)
    taken = [column for column, _ in chosen.values()]
    free = Table(table.name, [c for c in table.columns if not any(c is t for t in taken)])
    # "K (cm/s)" is no magnitude.
    magnitudes = Table(table.name, [c for c in free.columns if _MAGNITUDE_UNIT.fullmatch(c.unit)])
    result = Interpretation()
    for name in sorted(FIELDS, key=lambda name: name == "luminosity"):  # it is checked on the rest
        spec = FIELDS[name]
        among = magnitudes if spec.unit == "mag" else free
        column, users_unit = chosen.get(name) or (among.find(*spec.names.split()), "")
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


def _users_columns(table: Table, mapping: Mapping[str, str]) -> dict[str, tuple[Column, str]]:
    """The column and the unit, if any, that the user gave for each field."""
    chosen = {}
    short = {"distance": "distance_pc", "ra": "ra_deg", "dec": "dec_deg", "teff": "temperature"}
    for given, text in mapping.items():
        name = short.get(given, given)
        if name not in FIELDS:
            raise InputError(f"catalog.columns: no field '{name}'; {suggestion(name, FIELDS)}")
        header, unit = split_header(text)
        whole = [column for column in table.columns if column.header == text]
        column = whole[0] if whole else table.find(header)
        if column is None:
            hint = suggestion(header, [column.header for column in table.columns])
            raise InputError(f"catalog.columns.{given}: {table.name} has no '{header}'; {hint}")
        chosen[name] = column, unit
    return chosen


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
        if name == "luminosity" and _logarithmic(table, column, unit, values, by_user, result):
            inner = re.sub(r"log(10)?|dex|^lg|[()\[\]]", "", unit, flags=re.IGNORECASE).strip()
            values, unit = 10 ** np.clip(values, -99, 99) * _factor(inner, spec.unit), LOG_UNIT
        elif spec.unit not in {"deg", "mag", ""}:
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
    implied = spec.unit in {"mag", ""} or normalised(column.name) == normalised(name)
    return unit or (spec.unit if implied else f"{spec.unit} (assumed)")


def _factor(unit: str, target: str) -> float:
    unit = re.sub(r"^[LMR]\s*/\s*", "", unit).replace("_", "")
    return 1.0 if unit.lower() in {"", "solar", "sun"} else factor(unit, target)


def _logarithmic(
    table: Table, column: Column, unit: str, values: Floats, by_user: bool, result: Interpretation
) -> bool:
    known = result.values
    distance = np.where(
        np.isnan(known["distance_pc"]), 1e3 / known["parallax"], known["distance_pc"]
    )
    absolute_v = known["vmag"] - distance_modulus(distance)
    return is_logarithmic(table.name, column.header, unit, values, absolute_v, by_user)
