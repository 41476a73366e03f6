"""Recognise a table with one row per planet, and find the columns that describe the planet."""

import re

from drmsim.catalog.headers import SHARED_NAMES, meaning, names_the_star
from drmsim.tables.table import Column, Table, normalised

_PLANET_NAME = re.compile(r"(.+?)(?:(?: |(?<=[\dA-D]))[b-i]|\.0\d)")
_PLANET_TABLE_HEADERS = {"plname", "plletter", "plhostname", "planetname", "planetstatus"}
# In a table of planets, K is the radial-velocity semi-amplitude, and COMP is the planet's letter.
_PLANET_PROPERTIES = SHARED_NAMES | {
    "k",
    "h",
    "comp",
    "component",
    "type",
    "alternatenames",
    "othername",
}
_STELLAR_UNIT = re.compile(r"sun|sol|☉|mag", re.IGNORECASE)


def planet_column(table: Table) -> Column | None:
    """Return the column that shows each row to be a planet, or None if there is none."""
    named = [column for column in table.columns if _lists_planets(column)]
    headed = [
        column for column in table.columns if normalised(column.name) in _PLANET_TABLE_HEADERS
    ]
    return next(iter(named + headed), None)


def is_the_planets(table: Table, column: Column) -> bool:
    """Return whether a column in a table of planets describes the planet, not its star."""
    name = normalised(column.name)
    if name == "h":  # H is the star's magnitude if the table also has J
        return not any(other.name == "J" for other in table.columns)
    if name == "name":
        return _lists_planets(column) or any(map(_names_hosts, table.columns))
    return _lists_planets(column) or (
        name in _PLANET_PROPERTIES and not _STELLAR_UNIT.search(column.unit)
    )


def hosts_of(planets: Column) -> list[Column]:
    """Return a list with one column of host names, made by removing each planet's suffix.

    The list is empty if `planets` does not hold names such as "47 UMa b".
    """
    if not _lists_planets(planets):
        return []
    cells = [m[1] if (m := _PLANET_NAME.fullmatch(cell)) else cell for cell in planets.text()]
    return [Column(planets.header, cells)]


def _names_hosts(column: Column) -> bool:
    found = meaning(column.header)
    return found is not None and found.field == "name" and names_the_star(column.header)


def _lists_planets(column: Column) -> bool:
    """Return whether a column holds the names of planets.

    Most of the names must end as "47 UMa b" or "TOI-700.01" does, and none as "star a" does.
    """
    found = meaning(column.header)
    if normalised(column.name) != "planet" and not (found and found.field in {"name", "planet"}):
        return False
    names = [cell for cell in column.cells[:1000] if cell]
    lettered = sum(_PLANET_NAME.fullmatch(name) is not None for name in names)
    return 2 * lettered > len(names) and not any(re.search(r"[ \d]a$", name) for name in names)
