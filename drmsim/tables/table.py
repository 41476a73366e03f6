"""The `Table` of text cells that every format is read into, and its conversion to numbers."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.controls import as_one_line
from drmsim.base.errors import InputError
from drmsim.base.units import NUMBER

# A test of whether a header names a column that the caller can use.
Recogniser = Callable[[str], bool]

MAX_BYTES = 100_000_000
MAX_ROWS = 500_000
MAX_CELLS = 12_000_000

# Cells that mean "no value", in lower case: the words below, any run of dashes, and "".
NULLS = frozenset(
    [
        "nan",
        "-nan",
        "null",
        "none",
        "nil",
        "na",
        "n/a",
        "n.a.",
        "#n/a",
        "<na>",
        "\\n",
        "~",
        "…",
        "_",
        ".",
        "...",
        "?",
        "missing",
        "unknown",
        "-99",
        "-99.0",
        "-99.9",
        "-99.99",
        "-999",
        "-999.0",
        "-9999",
        "-9999.0",
    ]
) | {dash * length for dash in "-–—−" for length in range(40)}
# A spreadsheet may run a cell that starts with one of these characters as a formula.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NUMBER = re.compile(NUMBER)
_COMMA_NUMBER = re.compile(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?")
# Both dicts are keyed by the thousands separator. They give the decimal mark that goes with it, and
# the pattern of a number such as 1,234.5 or 1.234,5.
_DECIMAL_MARK_WITH = {",": ".", ".": ","}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{decimal}]\d+)?")
    for mark, decimal in _DECIMAL_MARK_WITH.items()
}
_FULL_WIDTH_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_HEADER = re.compile(r"(.+?)\s*(?:\(([^()]*(?:\([^()]*\)[^()]*)?)\)|\[(.*)\])")


def check_size(name: str, n_rows: int, n_columns: int = 1) -> None:
    """Raise InputError if a table has more than MAX_ROWS rows or MAX_CELLS cells."""
    if n_rows > MAX_ROWS or n_rows * n_columns > MAX_CELLS:
        raise InputError(
            f"{name}: over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells; "
            "remove the rows and columns that you do not need"
        )


def check_unpacked(name: str, size: int) -> None:
    """Raise InputError if a compressed file's unpacked `size`, in bytes, exceeds MAX_BYTES."""
    if size > MAX_BYTES:
        raise InputError(
            f"{name}: unpacks to over the limit of {MAX_BYTES / 1e6:g} MB; cut it down"
        )


def cell_text(value: object) -> str:
    """Return a value from a library as the text of a cell. A float keeps its full precision."""
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return "" if value is None else str(value).strip()


def normalised(name: str) -> str:
    """Return a name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def split_header(header: str) -> tuple[str, str]:
    """Split "dist (pc)" or "R*[Rsun]" into a name and a unit."""
    match = _HEADER.fullmatch(header.strip().translate(_FULL_WIDTH_BRACKETS))
    if match is None or normalised(match[1]) in {"log", "log10", "lg"}:
        return header.strip(), ""
    return match[1], (match[2] or match[3] or "").strip()


def recogniser(names: Iterable[str]) -> Recogniser:
    """Return a test of whether a header matches one of `names`.

    The test ignores the header's unit, case, spaces and punctuation.
    """
    known = set(map(normalised, names))
    return lambda header: normalised(split_header(header)[0]) in known


def _ascii_number(cell: str) -> str:
    """Replace typographic digits and minus signs, and drop typographic digit grouping.

    A cell that is already ASCII loses only its leading apostrophes.
    """
    if cell.isascii():
        return cell.lstrip("'")
    plain = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell))
    return re.sub(r"(?<=\d)[ ’](?=\d{3})", "", plain)


def _without_formula_guard(cell: str) -> str:
    guarded = cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS)
    return cell[1:] if guarded else cell


def is_number(cell: str) -> bool:
    """Return whether a cell is a number, allowing a decimal comma or thousands separators."""
    cell = _ascii_number(cell)
    return any(form.fullmatch(cell) for form in (_NUMBER, _COMMA_NUMBER, *_GROUPED.values()))


@dataclass(frozen=True)
class Column:
    """One column of a table, with its header as written and its cells as text.

    `stated_unit` is a unit given apart from the header, such as in the file's metadata or a row of
    units. Control characters are removed from all three.
    """

    header: str
    cells: Sequence[str]
    stated_unit: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "header", as_one_line(self.header))
        object.__setattr__(self, "stated_unit", as_one_line(self.stated_unit))
        if not "".join(self.cells).isprintable():
            object.__setattr__(self, "cells", list(map(as_one_line, self.cells)))

    @property
    def name(self) -> str:
        """Return the header without its unit."""
        return split_header(self.header)[0]

    @property
    def unit(self) -> str:
        """Return the stated unit, or else the unit in the header, or else ""."""
        return self.stated_unit or split_header(self.header)[1]

    def text(self) -> list[str]:
        """Return the cells, with nulls as "" and without any apostrophe that guards a formula."""
        return [
            "" if cell.lower() in NULLS else _without_formula_guard(cell) for cell in self.cells
        ]


@dataclass(frozen=True)
class Table:
    """A table of text cells, with the `name` by which messages refer to it.

    `broken` has a message for each row that could not be split into the header's columns, keyed by
    row index. Indices count from 0 at the first row of data, and messages count from 1.
    """

    name: str
    columns: list[Column]
    broken: dict[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    def find(self, *names: str) -> Column | None:
        """Return the column that matches the earliest of `names`, or None if none matches.

        Case, spaces and punctuation matter only to break a tie. Raises InputError if a tie remains.
        """
        for name in names:
            key = normalised(name)
            matches = [c for c in self.columns if key in {normalised(c.name), normalised(c.header)}]
            matches = [c for c in matches if name == c.header] or matches
            matches = [c for c in matches if name == c.name] or matches
            if len(matches) > 1:
                headers = " and ".join(f"'{column.header}'" for column in matches)
                raise InputError(f"{self.name}: columns {headers} both mean {name}; rename one")
            if matches:
                return matches[0]
        return None

    def headers(self) -> str:
        """Return the first 20 headers as one string, for use in a message."""
        names = [column.header[:40] for column in self.columns]
        return ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")

    def numbers(self, column: Column) -> tuple[Floats, dict[int, str]]:
        """Return a column's values, and its unreadable cells keyed by row index.

        Blank and unreadable cells give NaN.
        """
        values, unreadable = np.full(len(self), np.nan), {}
        for index, written in enumerate(column.cells):
            cell = _ascii_number(written)
            if cell.lower() in NULLS:
                continue
            if "," in cell or self._decimal_marks == {","}:
                cell = self._with_decimal_point(cell, column, index)
            if _NUMBER.fullmatch(cell) and abs(value := float(cell)) < np.inf:
                values[index] = value
            else:
                unreadable[index] = written
        return values, unreadable

    def complete_numbers(self, column: Column) -> Floats:
        """Return a column's values, or raise InputError if any row is broken or has no number."""
        if self.broken:
            index, reason = next(iter(self.broken.items()))
            raise InputError(f"{self.name}, row {index + 1}: {reason}")
        values, _ = self.numbers(column)
        missing = np.flatnonzero(np.isnan(values))
        if len(missing):
            row = int(missing[0])
            raise InputError(
                f"{self.name}, row {row + 1}: '{column.header}' needs a number; "
                f"found '{column.cells[row]}'"
            )
        return values

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Return which of "," and "." some cell uses unambiguously as a decimal mark."""
        marks = set()
        for column in self.columns:
            for cell in map(_ascii_number, column.cells[:200]):
                for mark, form in ((",", _COMMA_NUMBER), (".", _NUMBER)):
                    if mark in cell and form.fullmatch(cell) and not _GROUPED[mark].fullmatch(cell):
                        marks.add(mark)
        return marks

    def _with_decimal_point(self, cell: str, column: Column, index: int) -> str:
        """Rewrite a number with a decimal point and no thousands separators.

        Raises InputError for a cell such as 1,234 unless other cells show that its mark is a
        decimal mark.
        """
        for mark, decimal in _DECIMAL_MARK_WITH.items():
            if not _GROUPED[mark].fullmatch(cell):
                continue
            if decimal in cell or cell.count(mark) > 1:
                return cell.replace(mark, "").replace(decimal, ".")
            if mark not in self._decimal_marks:
                raise InputError(
                    f"{self.name}, row {index + 1}: in '{column.header}', the '{mark}' of {cell} "
                    "may be a decimal mark or a thousands separator; save the file with decimal "
                    "points and no separators"
                )
        return cell.replace(",", ".") if _COMMA_NUMBER.fullmatch(cell) else cell
