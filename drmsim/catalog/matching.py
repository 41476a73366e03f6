"""Which of a table's columns holds each of the catalog's fields."""

import re
from collections.abc import Mapping

from drmsim.base.errors import InputError, suggestion
from drmsim.catalog.fields import FIELDS, UNITS_IN_NAMES
from drmsim.tables.table import Column, Table, normalised, split_header

_MAGNITUDE_UNIT = re.compile(r"|(vega ?)?mag\w*|vega|2mass|johnson", re.IGNORECASE)
_SHORT_FIELDS = {"distance": "distance_pc", "ra": "ra_deg", "dec": "dec_deg", "teff": "temperature"}
# One letter is a name only together with its unit.
_LETTERS = {
    "mass": ("M", "msun|solmass"),
    "radius": ("R", "rsun|solrad"),
    "temperature": ("T", "k"),
}
_SPLIT_ANGLES = {"ra_deg": ("RAh", "RAm", "RAs"), "dec_deg": ("DE-", "DEd", "DEm", "DEs")}


def users_columns(table: Table, mapping: Mapping[str, str]) -> dict[str, tuple[Column, str]]:
    """The column and the unit, if any, that the user gave for each field."""
    chosen = {}
    for given, text in mapping.items():
        name = _SHORT_FIELDS.get(given, given)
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


def recognised_column(table: Table, name: str) -> Column | None:
    spec, by_header = FIELDS[name], {column.header: column for column in table.columns}
    if (parts := _SPLIT_ANGLES.get(name)) and by_header.keys() >= set(parts):
        return _joined([by_header[part] for part in parts])
    candidates = table.columns
    if spec.unit == "mag":  # "K (cm/s)" is no magnitude
        candidates = [column for column in candidates if _MAGNITUDE_UNIT.fullmatch(column.unit)]
    if any(column.name == "b" for column in candidates):  # then l is the galactic longitude
        candidates = [column for column in candidates if column.name != "l"]
    if column := Table(table.name, candidates).find(*spec.names.split()):
        implied = UNITS_IN_NAMES.get(normalised(column.header))
        return Column(column.header, column.cells, implied) if implied else column
    if name in _LETTERS:
        letter, units = _LETTERS[name]
        for column in candidates:
            if column.name == letter and re.fullmatch(units, normalised(column.unit)):
                return column
    return None


def _joined(parts: list[Column]) -> Column:
    """A coordinate that CDS tables give as a sign, degrees or hours, minutes and seconds."""
    rows = zip(*(part.cells for part in parts), strict=True)
    cells = ["".join(row[:-3]) + ":".join(row[-3:]) if all(row[-3:]) else "" for row in rows]
    return Column(" ".join(part.header for part in parts), cells, "sexagesimal")
