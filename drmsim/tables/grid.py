"""Find the header, the units and the data in rows of cells."""

import re

from drmsim.base.errors import InputError
from drmsim.tables.durations import with_angles_restored
from drmsim.tables.table import NULLS, Column, Recogniser, Table, check_size, is_number

Row = list[str]

_RULE = re.compile(r"[-=\s|+:,;]*")
_UNIT = re.compile(
    r"[(\[]*(pc|mas|deg(rees)?|mags?|k|arcsec|s|h|d|ly|dex|au|sol(lum|mass|rad)|[lmr]_?sun|"
    r"[lmr]_?(sol|☉)|kpc|arcmin|mas/yr|km/s|g?yr|%|°|\"?[hd]+\W?m+\W?s+\"?|(log|dex)\W.*|"
    r"earthrad|jupiterrad|r_?(earth|jup|⊕)|days?|years?|nm|[uµμ]m|microns?|"
    r"(nano|micro)met(er|re)s?|angstroms?|å|"
    r"(arcsec|mas|(lambda|λ|l)/d\)?)(\^?2)?)[)\]]*",
    re.IGNORECASE,
)


def is_rule(line: str) -> bool:
    """Return whether a line is only a horizontal rule, such as "-----+-----"."""
    return ("---" in line or "===" in line) and _RULE.fullmatch(line) is not None


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell.lower() not in NULLS]


def _is_dashes(row: Row) -> bool:
    return len(row) > 1 and row[0] in {"", "-"} and set("".join(row)) <= {"-"}


def is_unit(text: str) -> bool:
    """Return whether text is one of the units that tables commonly state."""
    return _UNIT.fullmatch(text) is not None


def is_units(row: Row) -> bool:
    """Return whether at least half of a row's non-null cells, and at least one, are units."""
    cells = _filled(row)
    n_units = sum(map(is_unit, cells))
    return n_units > 0 and 2 * n_units >= len(cells)


def column_numbers(n_columns: int) -> Row:
    """Return the headers by which a user may name columns that have none."""
    return [f"column {index + 1}" for index in range(n_columns)]


def naming_by_number(n_columns: int) -> str:
    """Return the words that tell a user how to name columns that have no headers."""
    return (
        f"give each field one of 'column 1' to 'column {n_columns}' under `columns`, as in "
        "'wavelength: column 1' for a throughput or 'exozodi: column 1' for dust"
    )


def table_from_rows(name: str, rows: list[Row], known: Recogniser) -> Table:
    """Build a table from rows of cells, finding its header and units.

    Of the rows above the first numbers, the header is the one in which `known` accepts the most
    names. Rows above the header are titles. A row of units or a second header may follow it.
    """
    rows = [row for row in rows if any(row) and not is_rule(" ".join(row)) and not _is_dashes(row)]
    if not rows:
        raise InputError(f"{name}: the file is empty; it needs a header row and rows of data")
    width = max(len(_filled(row)) for row in rows[:200])
    first_data = _first_row_of_numbers(rows, width)
    if first_data == 0:
        titles = column_numbers(len(rows[0])) if width > 1 else [""] * len(rows[0])
        if width > 1 and not any(map(known, titles)):
            raise InputError(
                f"{name}: no header row was found; add a first line of column names, or "
                + naming_by_number(len(titles))
            )
        rows, first_data = [titles, *rows], 1
    at = _header_index(rows[: min(first_data, 100)], known)
    header = [rows[at][0].removeprefix("# "), *rows[at][1:]]
    # Two rows at most lie between the header and the data.
    units, n_between = _units_under_header(rows[at + 1 : min(first_data, at + 3)], known)

    data = [row for row in rows[at + 1 + n_between :] if row != rows[at]]
    if len(data) > 1 and data[0] == ["-"]:  # a lone column's row of units, with no unit
        del data[0]
    joined = _with_brackets_joined(header)
    if joined != header and not any(any(row[len(joined) :]) for row in data):
        header = joined
    check_size(name, len(data), len(header))
    broken = broken_rows(header, data)
    for index in broken:
        data[index] = []
    columns = [
        Column(
            title,
            [row[i] if i < len(row) else "" for row in data],
            units[i] if i < len(units) and units[i].lower() not in NULLS else "",
        )
        for i, title in enumerate(header)
        if title or (width == 1 and not any(header) and any(row[i : i + 1] != [""] for row in data))
    ]
    return Table(name, [with_angles_restored(name, column) for column in columns], broken)


def _with_brackets_joined(header: Row) -> Row:
    """Rejoin header names that a spreadsheet split at a comma inside brackets."""
    joined: Row = []
    for cell in header:
        if joined and _open_brackets(joined[-1]) > 0:
            joined[-1] += f", {cell}"
        else:
            joined.append(cell)
    return header if any(map(_open_brackets, joined)) else joined


def _open_brackets(cell: str) -> int:
    return sum(map(cell.count, "([\uff08")) - sum(map(cell.count, ")]\uff09"))


def _first_row_of_numbers(rows: list[Row], width: int) -> int:
    """Return the index of the first row that has a number and too many cells to be a title.

    The result is `len(rows)` if there is no such row.
    """
    for index, row in enumerate(rows):
        if any(map(is_number, row)) and 2 * len(_filled(row)) > min(width, 5):
            return index
    return len(rows)


def _header_index(rows: list[Row], known: Recogniser) -> int:
    """Return the index of the header, which is the row with the most known names.

    In a tie, a row that is not a row of units wins, and then the row with the most filled cells.
    """
    n_known = [sum(map(known, row)) for row in rows]
    best = max(
        range(len(rows)), key=lambda i: (n_known[i], not is_units(rows[i]), len(_filled(rows[i])))
    )
    below = best + 1
    if (
        below < len(rows)
        and 2 * n_known[below] > max(n_known[best], 2)
        and not is_units(rows[below])
    ):
        return below  # of two header rows, the lower is the machine-readable one
    return best


def _units_under_header(rows: list[Row], known: Recogniser) -> tuple[Row, int]:
    """Return the row of units ([] if none), and how many leading `rows` are units or headers."""
    units: Row = []
    n_rows = 0
    for row in rows:
        if is_units(row):
            units = [re.sub(r"^\((.*)\)$", r"\1", cell) for cell in row]
        elif not any(map(known, row)):
            break
        n_rows += 1
    if units and sum(unit.startswith("[") for unit in units) == len(_filled(units)):
        # VizieR marks a logarithm with brackets, but brackets on every unit are only a style.
        units = [unit[1:-1] for unit in units]
    return units, n_rows


def broken_rows(header: Row, data: list[Row]) -> dict[int, str]:
    """Return a message, keyed by row index, for each row with too few or too many cells."""
    needed = max((i + 1 for i, cell in enumerate(header) if cell), default=1)
    broken = {}
    for index, row in enumerate(data):
        if len(row) < needed or any(row[len(header) :]):
            broken[index] = (
                f"has {len(row)} cells where the header has {needed}; check its separators, "
                "and quote any cell that contains one"
            )
    return broken
