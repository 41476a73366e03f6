"""Coordinates, in degrees or sexagesimal."""

import re

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.units import factor
from drmsim.catalog.headers import holds_both_coordinates
from drmsim.tables.table import Column, Table, is_number, normalised

_SEXAGESIMAL = re.compile(
    r"([-+−–]?)\s*(\d{1,3})\s*([hd°:\s])\s*([0-5]?\d(?:[.,]\d+)?)"
    r"(?:\s*[m'′:\s]\s*([0-5]?\d(?:[.,]\d*)?|60(?:[.,]0*)?))?\s*(?:[ms'′\"″]|'')?"
)
DEG_PER_HOUR = 15
_SIGNS = {"DE-": "design", "DEC-": "decsign"}
_HOURS = {"h", "hr", "hrs", "hour", "hours", "hourangle"}
_SEXAGESIMAL_UNITS = re.compile(r"\W*(sexa\w*|[hd]\W?m\W?s|hh.*|dd.*|J2000|ICRS)\W*", re.IGNORECASE)


def read_angles(
    table: Table, column: Column, unit: str, right_ascension: bool
) -> tuple[Floats, dict[int, str]]:
    """Degrees, and the unreadable cells. A sexagesimal right ascension is in hours unless marked.

    This is a regular expression, not astropy's Angle, which takes ten times as long a row.
    """
    values, unreadable = table.numbers(column)
    if right_ascension and unit.lower() in _HOURS:
        values *= DEG_PER_HOUR
    elif names_a_unit(unit):
        values *= factor(unit, "deg")
    parsed = {
        i: m for i, cell in unreadable.items() if (m := _SEXAGESIMAL.fullmatch(cell.lstrip("'")))
    }
    # One cell past 24 may be a slip of the pen, but many show that the column is in degrees.
    n_large = sum(int(match[2]) > 24 for match in parsed.values())
    in_hours = right_ascension and n_large <= max(1, len(parsed) / 4)
    for index, match in parsed.items():
        sign, whole, mark, *parts = match.groups()
        minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
        hours = right_ascension and (mark == "h" or (in_hours and mark not in "d°"))
        values[index] = (DEG_PER_HOUR if hours else 1) * (
            int(whole) + minutes / 60 + seconds / 3600
        )
        values[index] *= 1 if sign in {"", "+"} else -1
        del unreadable[index]
    return values, unreadable


def names_a_unit(unit: str) -> bool:
    """False for a blank, a frame or a notation, none of which says what a plain number means."""
    return bool(unit) and not _SEXAGESIMAL_UNITS.fullmatch(unit)


def unit_if_radians(table: Table, column: Column) -> str:
    """Hipparcos's RArad and DErad are in radians, but VizieR gives degrees under those names."""
    name = normalised(column.name)
    if not name.endswith("rad"):
        return ""
    largest = 2 * np.pi if name.startswith("ra") else np.pi / 2
    return "deg" if (np.abs(table.numbers(column)[0]) > largest).any() else "rad"


def joined_coordinates(table: Table) -> dict[str, Column]:
    """Those that a table splits into a sign, degrees or hours, minutes and seconds."""
    by_name = {_SIGNS.get(c.name) or normalised(c.name): c for c in table.columns}
    joined = {}
    for field, stem, whole in (
        ("ra_deg", "ra", "h"),
        ("dec_deg", "de", "d"),
        ("dec_deg", "dec", "d"),
    ):
        parts = [by_name[stem + end] for end in (whole, "m", "s") if stem + end in by_name]
        if not by_name.keys() >= {stem + whole, stem + "m"}:
            continue
        rows = zip(*(part.text() for part in parts), strict=True)
        cells = [":".join(row) if all(row) else "" for row in rows]
        if sign := by_name.get(f"{stem}sign"):
            parts.insert(0, sign)
            cells = [s + cell if cell else "" for s, cell in zip(sign.cells, cells, strict=True)]
        joined[field] = Column(" ".join(part.header for part in parts), cells, "sexagesimal")
    return joined


def coordinate_parts(table: Table) -> dict[str, Column]:
    """The two halves of a column that holds both coordinates, as SIMBAD writes them."""
    for column in table.columns:
        if not holds_both_coordinates(column.header):
            continue
        halves = [_halves(cell) for cell in column.text()]
        if not any(dec for _, dec in halves):
            continue
        ra, dec = zip(*halves, strict=True)
        unit = "deg" if any(map(is_number, ra)) else "sexagesimal"
        return {
            "ra_deg": Column(column.header, ra, unit),
            "dec_deg": Column(column.header, dec, unit),
        }
    return {}


def _halves(cell: str) -> tuple[str, str]:
    if signed := re.fullmatch(r"(.+?)[\s,]*([-+−–].+)", cell):
        return signed[1], signed[2]
    parts = cell.replace(", ", " ").split()
    if len(parts) % 2:
        return cell, ""
    middle = len(parts) // 2
    return " ".join(parts[:middle]), " ".join(parts[middle:])
