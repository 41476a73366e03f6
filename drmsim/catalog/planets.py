"""Recognising a table of planets, and the columns in it that are not the star's."""

import re

from drmsim.catalog.headers import meaning, names_the_star
from drmsim.tables.table import Column, Table, normalised

_PLANET_NAME = re.compile(r"(.+?)(?:(?: |(?<=[\dA-D]))[b-i]|\.0\d)")
_ONLY_OF_PLANETS = {"plname", "plletter", "plhostname", "planetname", "planetstatus"}
# Bare names that mean the planet's: K is the radial velocity's amplitude, and COMP its letter.
SHARED_NAMES = {"mass", "radius", "rad", "temperature", "temp"}
_PLANETS_OWN = SHARED_NAMES | {"k", "h", "comp", "component", "type", "alternatenames", "othername"}
_OF_A_STAR = re.compile(r"sun|sol|☉|mag", re.IGNORECASE)


def planet_column(table: Table) -> Column | None:
    """The column that shows each row to be a planet, if there is one."""
    named = [column for column in table.columns if _lists_planets(column)]
    headed = [column for column in table.columns if normalised(column.name) in _ONLY_OF_PLANETS]
    return next(iter(named + headed), None)


def is_the_planets(table: Table, column: Column) -> bool:
    """For a column of a table of planets."""
    name = normalised(column.name)
    if name == "h":  # a magnitude, if J is there too
        return not any(other.name == "J" for other in table.columns)
    if name == "name":
        return _lists_planets(column) or any(map(_names_hosts, table.columns))
    return _lists_planets(column) or (name in _PLANETS_OWN and not _OF_A_STAR.search(column.unit))


def hosts_of(planets: Column) -> list[Column]:
    """A column of the planets' names less their letters, if `planets` has such names."""
    if not _lists_planets(planets):
        return []
    cells = [m[1] if (m := _PLANET_NAME.fullmatch(cell)) else cell for cell in planets.text()]
    return [Column(planets.header, cells)]


def _names_hosts(column: Column) -> bool:
    found = meaning(column.header)
    return found is not None and found.field == "name" and names_the_star(column.header)


def _lists_planets(column: Column) -> bool:
    """Most names end as "47 UMa b" or "TOI-700.01" do, and none as "star a" does."""
    found = meaning(column.header)
    if normalised(column.name) != "planet" and not (found and found.field in {"name", "planet"}):
        return False
    names = [cell for cell in column.cells[:1000] if cell]
    lettered = sum(_PLANET_NAME.fullmatch(name) is not None for name in names)
    return 2 * lettered > len(names) and not any(re.search(r"[ \d]a$", name) for name in names)
