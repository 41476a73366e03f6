"""Choose which of a table's columns holds each catalog field."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from drmsim.base.errors import InputError, suggestion
from drmsim.base.units import factor
from drmsim.catalog.angles import coordinate_parts, joined_coordinates
from drmsim.catalog.bands import bare_b_is_a_magnitude, sloan_columns
from drmsim.catalog.fields import FIELDS
from drmsim.catalog.headers import Meaning, meaning, names_the_star
from drmsim.catalog.planets import SHARED_NAMES, hosts_of, is_the_planets, planet_column
from drmsim.tables.table import Column, Table, normalised, split_header

LOGARITHM = re.compile(r"log(10)?|dex|^lg|^\[", re.IGNORECASE)
_MAGNITUDE_UNIT = re.compile(r"|(vega ?)?mag\w*|vega|2mass|johnson|cousins|gaia", re.IGNORECASE)
_ANGLE_UNIT = re.compile(r"a(rc)?(s|sec|min)|deg(rees?)?|mas", re.IGNORECASE)
_SHORT_FIELDS = {"distance": "distance_pc", "ra": "ra_deg", "dec": "dec_deg", "teff": "temperature"}
# For these fields, every matching column is read. For other fields, only the best is read.
NAME_FIELDS = ("name", "aliases")


@dataclass(frozen=True)
class Recognised:
    """The candidate columns for each field, best first, and notes for the user on the choice."""

    columns: dict[str, list[Column]]
    notes: list[str]


def users_columns(table: Table, mapping: Mapping[str, str]) -> dict[str, tuple[Column, str]]:
    """Return the column that the user named for each field, and the unit given ("" if none)."""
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


def recognise(table: Table, given: set[str]) -> Recognised:
    """Find the candidate columns for each catalog field from their headers.

    `given` lists the fields that the user has mapped to columns, for which an ambiguous match needs
    no note or error.
    """
    sloan, planets = sloan_columns(table), planet_column(table)
    of_planets = [column for column in table.columns if planets and is_the_planets(table, column)]
    left_out = sloan + of_planets
    candidates = defaultdict(list)
    for column in table.columns:
        found = meaning(column.header)
        if found and not any(column is c for c in left_out) and _is_plausible(table, column, found):
            candidates[found.field].append((column, found))

    notes = []
    columns: dict[str, list[Column]] = {name: [] for name in FIELDS}
    for name, pairs in candidates.items():
        if name in given and name not in NAME_FIELDS:
            continue
        columns[name], note = _best_first(table, name, pairs)
        notes += note
    for name, column in joined_coordinates(table).items():
        columns[name].insert(0, column)
    for name, column in coordinate_parts(table).items():
        columns[name].append(column)
    if planets:
        columns["planet"] = [planets]
        columns["name"] += hosts_of(planets)
    numeric = [c.header for c in of_planets if (m := meaning(c.header)) and FIELDS[m.field].unit]
    if planets and numeric:
        notes.append(
            f"'{planets.header}' shows a table of planets, so these are not taken for the star's: "
            + ", ".join(numeric)
        )
    if sloan:
        notes.append(
            f"left out {', '.join(column.header for column in sloan)}, taken to be Sloan bands; if "
            "one is Cousins' R or I or Gaia's G, name it as rmag, imag or gaia_g under "
            "catalog.columns"
        )
    return Recognised(columns, notes)


def unit_factor(unit: str, target: str) -> float:
    """Return the factor that converts `unit`, as written in a header, to `target`.

    Any mark of a logarithm is ignored, and a blank or "solar" unit gives 1. Raises ValueError if
    the units do not convert.
    """
    unit = re.sub(r"[()\[\]_]", "", LOGARITHM.sub("", unit)).strip()
    unit = re.sub(r"^[LMR]\s*/\s*", "", unit)
    return 1.0 if unit.lower() in {"", "solar", "sun"} else factor(unit, target)


def _is_plausible(table: Table, column: Column, found: Meaning) -> bool:
    """Return whether a column's unit and the other columns agree with what its header suggests."""
    unit = FIELDS[found.field].unit
    if column.name == "l" and any(other.name == "b" for other in table.columns):
        return False  # the galactic longitude
    # "Source" is the Gaia source ID in VizieR, but a literature reference in other tables.
    if column.name.lower() == "source":
        return all(re.fullmatch(r"\d{10,}|", cell) for cell in column.text()[:100])
    if column.name.lower() == "b":
        return bare_b_is_a_magnitude(table, column)
    if found.field == "distance_pc" and _ANGLE_UNIT.fullmatch(column.unit):
        return False  # an angular distance from the centre of a cone search
    if unit == "mag":  # "K (cm/s)" is not a magnitude
        return _MAGNITUDE_UNIT.fullmatch(column.unit) is not None
    if found.needs_unit and not re.fullmatch(r".*(sun|sol|☉).*|k|mas", column.unit.lower()):
        return False
    if unit and unit != "deg" and not found.whole:
        try:
            unit_factor(column.unit, unit)
        except ValueError:
            return False
    return True


def _best_first(
    table: Table, name: str, pairs: list[tuple[Column, Meaning]]
) -> tuple[list[Column], list[str]]:
    """Sort the candidate columns for one field, best first, and return them with any notes.

    A column with no unit gets the unit that its name implies. If the best two columns tie, the
    result is an error, a note or silence, depending on the field and on how exact the match is.
    """
    has_star_header = any(names_the_star(column.header) for column, _ in pairs)
    spellings = FIELDS[name].names.split()

    def order(pair: tuple[Column, Meaning]) -> tuple[int, ...]:
        column, found = pair
        may_describe_planet = has_star_header and normalised(column.name) in SHARED_NAMES
        as_listed = (column.header not in spellings, column.name not in spellings)
        return may_describe_planet, not found.whole, found.rank, *as_listed

    pairs = sorted(pairs, key=order)
    notes = []
    if name not in NAME_FIELDS and len(pairs) > 1 and order(pairs[0]) == order(pairs[1]):
        (first, found), (second, _) = pairs[:2]
        both = f"columns '{first.header}' and '{second.header}' both mean {name}"
        # A tie between coordinates is harmless: VizieR adds _RAJ2000 beside a table's RAJ2000.
        if found.whole and FIELDS[name].unit != "deg":
            raise InputError(f"{table.name}: {both}; rename one")
        if FIELDS[name].unit not in {None, "deg"}:
            notes.append(f"{both}; the first is used, unless catalog.columns names another")
    columns = [
        replace(column, stated_unit=found.unit) if found.unit and not column.unit else column
        for column, found in pairs
    ]
    return columns, notes
