"""Read right ascensions and declinations, whether decimal or sexagesimal."""

import re

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.units import factor
from drmsim.catalog.fields import FIELDS
from drmsim.catalog.headers import OTHER_FRAME, holds_both_coordinates
from drmsim.tables.columns.units import parse_unit
from drmsim.tables.table import Column, Table, is_number, normalised

_SEXAGESIMAL = re.compile(
    r"([-+−–]?)\s*(\d{1,3})\s*([hd°:\s])\s*([0-5]?\d(?:[.,]\d+)?)"
    r"(?:\s*[m'′:\s]\s*([0-5]?\d(?:[.,]\d*)?|60(?:[.,]0*)?))?\s*(?:[ms'′\"″]|'')?"
)
DEG_PER_HOUR = 15
_SIGNS = {"DE-": "design", "DEC-": "decsign"}
_NOTATION_OR_FRAME = re.compile(
    r"\W*(sexa\w*|[hd]\W?m\W?s|hh.*|dd.*|(J2000(\.0)?|ICRS|FK5|ep(och)?\W?J?[\d.]+|\W)+)\W*",
    re.IGNORECASE,
)


def read_angles(
    table: Table, column: Column, unit: str, right_ascension: bool
) -> tuple[Floats, dict[int, str]]:
    """Return a column's angles in degrees, and its unreadable cells keyed by row index.

    A sexagesimal right ascension is taken to be in hours, unless it is marked as degrees or many
    cells exceed 24. Cells are parsed with a regular expression, because astropy's Angle takes ten
    times as long per row.
    """
    values, unreadable = table.numbers(column)
    if OTHER_FRAME.search(unit):
        raise ValueError(f"'{unit}' is not the ICRS or J2000 frame, to which you must convert it")
    if names_a_unit(unit):
        name = parse_unit(FIELDS["ra_deg" if right_ascension else "dec_deg"], unit).name
        values *= DEG_PER_HOUR if name == "h" else factor(name, "deg")
    parsed = {
        i: m for i, cell in unreadable.items() if (m := _SEXAGESIMAL.fullmatch(cell.lstrip("'")))
    }
    # One cell above 24 may be a typo, but many such cells show that the column is in degrees.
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
    """Return whether `unit` says what a plain number means.

    A blank does not, and nor does a frame ("J2000") or a notation ("h:m:s").
    """
    return not all(map(_NOTATION_OR_FRAME.fullmatch, re.findall(r"[^,;]+", unit)))


def unit_if_radians(table: Table, column: Column) -> str:
    """Return "rad" or "deg" for a column whose name ends in "rad", and "" for any other.

    Hipparcos gives RArad and DErad in radians, but VizieR gives degrees under the same names, so
    the size of the values decides.
    """
    name = normalised(column.name)
    if not name.endswith("rad"):
        return ""
    largest = 2 * np.pi if name.startswith("ra") else np.pi / 2
    return "deg" if (np.abs(table.numbers(column)[0]) > largest).any() else "rad"


def joined_coordinates(table: Table) -> dict[str, Column]:
    """Join coordinates that are split into sign, hours or degrees, minutes and seconds.

    The result has one sexagesimal column for each such coordinate, keyed by "ra_deg" or "dec_deg".
    """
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
    """Split a column that holds both coordinates, as SIMBAD writes them, into two columns.

    The result is keyed by "ra_deg" and "dec_deg", and is empty if the table has no such column.
    """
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
    """Split a cell into right ascension and declination, at a sign or else in the middle."""
    if signed := re.fullmatch(r"(.+?)[\s,]*([-+−–].+)", cell):
        return signed[1], signed[2]
    parts = cell.replace(", ", " ").split()
    if len(parts) % 2:
        return cell, ""
    middle = len(parts) // 2
    return " ".join(parts[:middle]), " ".join(parts[middle:])
