"""Coordinates, in degrees or sexagesimal."""

import re

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.base.units import factor
from drmsim.tables.table import Column, Table

_SEXAGESIMAL = re.compile(
    r"([-+−–]?)\s*(\d{1,3})\s*([hd°:\s])\s*([0-5]?\d(?:[.,]\d+)?)"
    r"(?:\s*[m'′:\s]\s*([0-5]?\d(?:[.,]\d*)?|60(?:[.,]0*)?))?\s*(?:[ms'′\"″]|'')?"
)
_DEG_PER_HOUR = 15
_HOURS = {"h", "hr", "hour", "hours", "hourangle"}
_SEXAGESIMAL_UNITS = re.compile(r"\W*(sexa\w*|[hd]\W?m\W?s|hh.*|dd.*|J2000|ICRS)\W*", re.IGNORECASE)


def read_angles(
    table: Table, column: Column, unit: str, right_ascension: bool
) -> tuple[Floats, dict[int, str]]:
    """Degrees, and the unreadable cells. A sexagesimal right ascension is in hours unless marked.

    This is a regular expression, not astropy's Angle, which takes ten times as long a row.
    """
    values, unreadable = table.numbers(column)
    if right_ascension and unit.lower() in _HOURS:
        values *= _DEG_PER_HOUR
    elif unit and not _SEXAGESIMAL_UNITS.fullmatch(unit):
        values *= factor(unit, "deg")
    elif right_ascension and "deg" not in column.name.lower():
        given = values[np.isfinite(values)]
        if len(given) >= 8 and given.max() <= 24 and np.ptp(given) > 12:
            raise InputError(
                f"{table.name}: '{column.header}' has no unit and never exceeds 24, so may be in "
                f"hours; head it '{column.name} (h)' or '{column.name} (deg)'"
            )
    for index, cell in list(unreadable.items()):
        if match := _SEXAGESIMAL.fullmatch(cell.lstrip("'")):
            sign, whole, mark, *parts = match.groups()
            minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
            scale = _DEG_PER_HOUR if right_ascension and mark not in "d°" else 1
            values[index] = scale * (int(whole) + minutes / 60 + seconds / 3600)
            values[index] *= 1 if sign in {"", "+"} else -1
            del unreadable[index]
    return values, unreadable
