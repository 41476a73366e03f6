"""Match a table's columns to catalog fields, leaving out those that only look like a star's."""

import re
from collections.abc import Mapping

from drmsim.catalog.angles import coordinate_parts, joined_coordinates
from drmsim.catalog.bands import (
    bare_b_is_a_magnitude,
    bare_rp_is_a_magnitude,
    is_bare_rp,
    sloan_columns,
)
from drmsim.catalog.fields import FIELDS
from drmsim.catalog.headers import STARS, meaning
from drmsim.catalog.planets import hosts_of, is_the_planets, planet_column
from drmsim.tables.columns.fields import Match, Meaning
from drmsim.tables.columns.matching import unclaimed, users_matches
from drmsim.tables.columns.reading import Reading
from drmsim.tables.columns.units import parse_unit
from drmsim.tables.table import Column, Table

_MAGNITUDE_UNIT = re.compile(r"((vega ?)?mag\w*|vega|2mass|johnson|cousins|gaia|in|[,; ])*", re.I)
_ANGLE_UNIT = re.compile(r"a(rc)?(s|sec|min)|deg(rees?)?|mas", re.IGNORECASE)


def match_columns(table: Table, mapping: Mapping[str, str]) -> Reading:
    """Match a table's columns to the catalog's fields, with notes on any that are left out.

    `mapping` is the user's mapping of fields to headers, which overrides automatic recognition.
    """
    free = unclaimed(table, users_matches(table, STARS, mapping))
    sloan, planets = sloan_columns(free), planet_column(free)
    of_planets = [column for column in free.columns if planets and is_the_planets(free, column)]
    left_out = set(map(id, sloan + of_planets))
    reading = Reading(
        table, STARS, mapping, lambda x: id(x.column) not in left_out and _is_plausible(free, x)
    )
    matches = reading.matches
    for name, column in joined_coordinates(free).items():
        matches[name].insert(int(name in reading.named), _made(name, column))
    for name, column in coordinate_parts(free).items():
        matches[name].append(_made(name, column))
    if planets:
        if "planet" not in reading.named:
            matches["planet"] = [_made("planet", planets)]
        matches["name"] += [_made("name", column) for column in hosts_of(planets)]
    # A header that merely ends in "name" serves only if the table has no usual one.
    matches["name"] = [x for x in matches["name"] if x.meaning.name] or matches["name"]

    numeric = [c.header for c in of_planets if (m := meaning(c.header)) and FIELDS[m.field].unit]
    if planets and numeric:
        reading.notes.append(
            f"'{planets.header}' shows a table of planets, so these are not taken for the star's: "
            + ", ".join(numeric)
        )
    if sloan:
        reading.notes.append(
            f"left out {', '.join(column.header for column in sloan)}, taken to be Sloan bands; if "
            "one is Cousins' R or I or Gaia's G, name it as rmag, imag or gaia_g under "
            "catalog.columns"
        )
    return reading


def _made(name: str, column: Column) -> Match:
    """Return the match for a column that was chosen, or put together, for the field `name`."""
    return Match(column, Meaning(name, name, 0, whole=True), column.unit)


def _is_plausible(table: Table, match: Match) -> bool:
    """Return whether a column's unit and the other columns agree with what its header suggests."""
    column, found, spec = match.column, match.meaning, FIELDS[match.meaning.field]
    if column.name == "l" and any(other.name == "b" for other in table.columns):
        return False  # the galactic longitude
    # "Source" is the Gaia source ID in VizieR, but a literature reference in other tables.
    if column.name.lower() == "source":
        return all(re.fullmatch(r"\d{10,}|", cell) for cell in column.text()[:100])
    if column.name.lower() == "b":
        return bare_b_is_a_magnitude(table, column)
    if is_bare_rp(column) and not bare_rp_is_a_magnitude(table, column):
        return False
    if not found.name:  # a header such as ConstellationName does not tell the rows apart
        names = [cell for cell in column.text() if cell]
        return 2 * len(set(names)) > len(names)
    if found.field == "distance_pc" and _ANGLE_UNIT.fullmatch(column.unit):
        return False  # an angular distance from the centre of a cone search
    if spec.unit == "mag":  # "K (cm/s)" is not a magnitude
        return _MAGNITUDE_UNIT.fullmatch(column.unit) is not None
    if found.needs_unit and not re.search(r"sun|sol|☉|^(k|mas)($|[,; ])", column.unit.lower()):
        return False
    if spec.unit and spec.unit != "deg" and not found.whole:
        try:
            parse_unit(spec, column.unit)
        except ValueError:
            return False
    return True
