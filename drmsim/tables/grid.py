"""Finding the header, the units and the data in rows of cells."""

import re

from drmsim.base.errors import InputError
from drmsim.tables.table import NULLS, Column, Recogniser, Table, check_size, is_number

Row = list[str]

_RULE = re.compile(r"[-=\s|+:,;]*")
_UNIT = re.compile(
    r"[(\[]*(pc|mas|deg(rees)?|mags?|k|arcsec|s|h|d|ly|dex|au|sol(lum|mass|rad)|[lmr]_?sun|"
    r"h:m:s|d:m:s|(log|dex)\W.*)[)\]]*",
    re.IGNORECASE,
)


def is_rule(line: str) -> bool:
    return ("---" in line or "===" in line) and _RULE.fullmatch(line) is not None


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell.lower() not in NULLS]


def _is_dashes(row: Row) -> bool:
    return len(row) > 1 and row[0] in {"", "-"} and set(row) <= {"", "-"}


def _is_units(row: Row) -> bool:
    cells = _filled(row)
    return 2 * sum(_UNIT.fullmatch(cell) is not None for cell in cells) >= len(cells) > 0


def table_from_rows(name: str, rows: list[Row], known: Recogniser) -> Table:
    """The header is the row above the first numbers in which `known` accepts the most names.

    Rows above it are titles. Below it may come a row of units or a second header.
    """
    rows = [row for row in rows if any(row) and not is_rule(" ".join(row)) and not _is_dashes(row)]
    if not rows:
        raise InputError(f"{name}: the file is empty; it needs a header row and rows of data")
    width = max(len(_filled(row)) for row in rows[:200])
    numeric = (
        index
        for index, row in enumerate(rows)
        if any(map(is_number, row)) and 2 * len(_filled(row)) > min(width, 5)
    )
    first_data = next(numeric, len(rows))
    if first_data == 0:
        if width > 1:
            raise InputError(f"{name}: no header row was found; add a first line of column names")
        rows, first_data = [[""] * len(rows[0]), *rows], 1
    above = rows[: min(first_data, 100)]
    scores = [(sum(map(known, row)), not _is_units(row), len(_filled(row))) for row in above]
    at = scores.index(max(scores))
    if at + 1 < len(above) and 2 * scores[at + 1][0] > max(scores[at][0], 2) and scores[at + 1][1]:
        at += 1  # of two headers, the lower is the one meant for programs
    header, units, start = rows[at], [], at + 1
    while start < min(first_data, at + 3):
        if _is_units(rows[start]):
            units = [re.sub(r"^\((.*)\)$", r"\1", cell) for cell in rows[start]]
        elif not any(map(known, rows[start])):
            break
        start += 1
    if units and sum(unit.startswith("[") for unit in units) == len(_filled(units)):
        units = [unit[1:-1] for unit in units]  # brackets on every unit are not VizieR's logarithm

    data = [row for row in rows[start:] if row != header]
    check_size(name, len(data), len(header))
    needed = max((i + 1 for i, cell in enumerate(header) if cell), default=1)
    broken = {}
    for index, row in enumerate(data):
        if len(row) < needed or any(row[len(header) :]):
            broken[index] = (
                f"has {len(row)} cells where the header has {needed}; check its separators, "
                "and quote any cell that contains one"
            )
            data[index] = []
    columns = [
        Column(
            title,
            [row[i] if i < len(row) else "" for row in data],
            units[i] if i < len(units) and units[i].lower() not in NULLS else "",
        )
        for i, title in enumerate(header)
        if title or width == 1
    ]
    return Table(name, columns, broken)
