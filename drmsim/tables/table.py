"""A table of text cells, whatever format it came in, and how its cells become numbers."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.base.units import NUMBER

Recogniser = Callable[[str], bool]

MAX_BYTES = 100_000_000
MAX_ROWS = 500_000
MAX_CELLS = 12_000_000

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
) | {dash * length for dash in "-–—−" for length in range(40)}  # a blank among them
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NUMBER = re.compile(NUMBER)
_COMMA_NUMBER = re.compile(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?")
# By thousands separator: the decimal mark, and the form of a number such as 1,234.5 or 1.234,5.
_DECIMAL_MARK_WITH = {",": ".", ".": ","}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{decimal}]\d+)?")
    for mark, decimal in _DECIMAL_MARK_WITH.items()
}
_FULL_WIDTH_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_HEADER = re.compile(r"(.+?)\s*(?:\(([^()]*(?:\([^()]*\)[^()]*)?)\)|\[(.*)\])")


def check_size(name: str, n_rows: int, n_columns: int = 1) -> None:
    if n_rows > MAX_ROWS or n_rows * n_columns > MAX_CELLS:
        raise InputError(
            f"{name}: over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells; "
            "remove the rows and columns that you do not need"
        )


def check_unpacked(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name}: unpacks to over the limit of {MAX_BYTES / 1e6:g} MB; cut it down"
        )


def cell_text(value: object) -> str:
    """A library's value as a cell. A float keeps all the digits that tell it from its neighbour."""
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return "" if value is None else str(value).strip()


def normalised(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def split_header(header: str) -> tuple[str, str]:
    """Split "dist (pc)" or "R*[Rsun]" into a name and a unit."""
    match = _HEADER.fullmatch(header.strip().translate(_FULL_WIDTH_BRACKETS))
    if match is None or normalised(match[1]) in {"log", "log10", "lg"}:
        return header.strip(), ""
    return match[1], (match[2] or match[3] or "").strip()


def recogniser(names: Iterable[str]) -> Recogniser:
    """A test of whether a header, less its unit, is one of these names."""
    known = set(map(normalised, names))
    return lambda header: normalised(split_header(header)[0]) in known


def _tidy(cell: str) -> str:
    if cell.isascii():
        return cell.lstrip("'")
    plain = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell))
    return re.sub(r"(?<=\d)[ ’](?=\d{3})", "", plain)


def _unguarded(cell: str) -> str:
    guarded = cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS)
    return cell[1:] if guarded else cell


def is_number(cell: str) -> bool:
    cell = _tidy(cell)
    return any(form.fullmatch(cell) for form in (_NUMBER, _COMMA_NUMBER, *_GROUPED.values()))


@dataclass(frozen=True)
class Column:
    """`header` is as written. `unit` is from the file's metadata or else from the header."""

    header: str
    cells: Sequence[str]
    stated_unit: str = ""

    @property
    def name(self) -> str:
        return split_header(self.header)[0]

    @property
    def unit(self) -> str:
        return self.stated_unit or split_header(self.header)[1]

    def text(self) -> list[str]:
        """The cells with nulls blank, less any apostrophe that guards a formula."""
        return ["" if cell.lower() in NULLS else _unguarded(cell) for cell in self.cells]


@dataclass(frozen=True)
class Table:
    """Rows count from 1 at the first row of data. `broken` has those that could not be split."""

    name: str
    columns: list[Column]
    broken: dict[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    def find(self, *names: str) -> Column | None:
        """The column with the first of `names` that is present. Case matters only in a tie."""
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
        """The first few headers, for a message."""
        names = [column.header[:40] for column in self.columns]
        return ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")

    def numbers(self, column: Column) -> tuple[Floats, dict[int, str]]:
        """A column's values, NaN where blank or unreadable, and the unreadable cells by index."""
        values, unreadable = np.full(len(self), np.nan), {}
        for index, written in enumerate(column.cells):
            cell = _tidy(written)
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
        """A column's values, for a table in which no row may be skipped."""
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
        """The marks that some cell can only be using as a decimal mark."""
        marks = set()
        for column in self.columns:
            for cell in map(_tidy, column.cells[:200]):
                for mark, form in ((",", _COMMA_NUMBER), (".", _NUMBER)):
                    if mark in cell and form.fullmatch(cell) and not _GROUPED[mark].fullmatch(cell):
                        marks.add(mark)
        return marks

    def _with_decimal_point(self, cell: str, column: Column, index: int) -> str:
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
