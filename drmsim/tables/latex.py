"""Read the first table in a LaTeX file: a deluxetable, tabular or longtable, or bare rows."""

import logging
import re
from dataclasses import dataclass

from drmsim.base.errors import InputError
from drmsim.tables.durations import is_coordinate
from drmsim.tables.grid import Row, broken_rows, is_units
from drmsim.tables.latex_text import GROUP, plain_text
from drmsim.tables.libraries import points_elsewhere
from drmsim.tables.table import Column, Recogniser, Table, check_size, is_number, split_header

log = logging.getLogger("drmsim")

_KINDS = r"(?:(?:split)?deluxetable|tabular[xy]?|longtable|supertabular)\*?"
_BEGIN = re.compile(rf"\\begin\{{({_KINDS})\}}\s*(?: *(?:\[[^\]]*\]|{GROUP}))*")
_SIGN_OF_LATEX = re.compile(
    rf"^[^#%\n]*\\(?:begin\{{{_KINDS}\}}|startdata)|&.*\\\\\s*\n.*&", re.MULTILINE
)
_NOT_CELLS = re.compile(
    r"\\(?:hline|tableline|(?:top|mid|bottom)rule|addlinespace|end(?:first)?head|centering|"
    r"startdata|colnumbers|decimals|tablebreak)(?![a-z])(?:\[[\d.]+\w\w\])?|"
    r"\\(?:cline|cmidrule|noalign|caption|label|cutinhead|sidehead|rule)\*?"
    rf"(?:\[[^\]]*\]|\(\w*\))*(?:{GROUP})+"
)
_ROW_END = r"\\\\\*?(?:\[-?[\d.]+\s*\w\w\])?|\\(?:tabularnewline|cr|nl)(?![a-z])"
_SPAN = re.compile(rf"\\multicolumn\s*\{{?(\d\d?)\}}?\s*(?:{GROUP}|\w)(.*)", re.DOTALL)
_BRACKETED = re.compile(r"[(\[](.*)[)\]]")
_SYMBOLS = {"alpha": "RA", "delta": "Dec", "°": "deg", "'": "arcmin", '"': "arcsec", "''": "arcsec"}
_NOT_THE_STAR = re.compile(r"planet|companion|secondary|err|uncert", re.IGNORECASE)


@dataclass(frozen=True)
class _Cell:
    """One column's part of a cell, which may span several columns.

    A cell that spans `span` columns is repeated in each of them, with `place` counting up from 0.
    """

    text: str
    span: int = 1
    place: int = 0


def is_latex(text: str) -> bool:
    """Return whether text looks like a LaTeX table, or like the rows of one."""
    return "\\" in text and "&" in text and _SIGN_OF_LATEX.search(text) is not None


def read_latex(name: str, text: str, known: Recogniser) -> Table:
    """Read the first table in LaTeX source. `known` tests whether a header is recognised."""
    head, body = _first_table(name, re.sub(r"(?<!\\)%.*", "", text))
    top, rows = _rows(head), _rows(body)
    if not top:
        n_top = next((i for i, row in enumerate(rows) if _is_data(row)), len(rows))
        top, rows = rows[:n_top], rows[n_top:]
    if not top:
        raise InputError(f"{name}: no header row was found; add a first row of column names")
    width = max(map(len, top))
    check_size(name, len(rows), width)
    data = [["" if cell.place else cell.text for cell in row] for row in rows if row not in top]
    broken = broken_rows(["named"] * width, data)
    data = [[""] * width if index in broken else row for index, row in enumerate(data)]
    top = [row + [_Cell("")] * (width - len(row)) for row in top if not _is_column_numbering(row)]
    return Table(name, _columns(top, data, known), broken)


def _first_table(name: str, text: str) -> tuple[str, str]:
    """Return the source of the first table's header, and the source of its rows.

    Only a deluxetable marks its header. For other tables the header is "", and the header lines
    come at the top of the rows.
    """
    if begin := _BEGIN.search(text):
        if re.search(r"@\{\$?[.,]\$?\}", begin[0]):
            raise InputError(f"{name}: its numbers are split at the decimal mark; join them")
        text, _, rest = text[begin.end() :].partition(f"\\end{{{begin[1]}}}")
        if _BEGIN.search(rest):
            log.warning("%s holds several LaTeX tables; only the first is read", name)
    if link := re.search(r"\\(?:input|include|csvreader)(?![a-z])\s*\S{0,80}", text):
        raise points_elsewhere(name, f"its rows come from {link[0]}")
    if "\\startdata" not in text:
        # Drop a longtable's footers and later-page headers, which follow its first header.
        return "", re.sub(r"(?s)\\end(?:first)?head.*\\end(?:head|foot|lastfoot)", "", text)
    preamble, _, body = text.partition("\\startdata")
    head = re.search(r"(?s)\\tablehead\s*\{(.*)", preamble)
    return _split(head[1], r"\}")[0] if head else "", body.partition("\\enddata")[0]


def _split(text: str, separator: str) -> list[str]:
    """Split text at each match of the regular expression `separator` outside all braces."""
    parts, start, depth = [], 0, 0
    for token in re.finditer(rf"({separator})|\\.|[{{}}]", text):
        if token[1] and depth == 0:
            parts.append(text[start : token.start()])
            start = token.end()
        elif token[0] in {"{", "}"}:
            depth += 1 if token[0] == "{" else -1
    return [*parts, text[start:]]


def _rows(text: str) -> list[list[_Cell]]:
    """Split LaTeX source into rows of cells, dropping one-cell rows, which are titles or notes."""
    rows = []
    for line in _split(_NOT_CELLS.sub("", text), _ROW_END):
        written, row = _split(line, "&"), []
        for cell in written:
            spanning = _SPAN.search(cell.replace("\\twocolhead", "\\multicolumn{2}{c}"))
            span, content = (int(spanning[1]), spanning[2]) if spanning else (1, cell)
            row += [_Cell(plain_text(content), span, place) for place in range(span)]
        if len(written) > 1 and any(cell.text for cell in row):
            rows.append(row)
    return rows


def _is_data(row: list[_Cell]) -> bool:
    return any(is_number(cell.text) for cell in row if cell.span == 1)


def _is_column_numbering(row: list[_Cell]) -> bool:
    """Return whether a header row only numbers the columns, as (1), (2) and so on."""
    return all(re.fullmatch(r"\(\d+\)|", cell.text) for cell in row)


def _columns(top: list[list[_Cell]], data: list[Row], known: Recogniser) -> list[Column]:
    """Build the columns from the header rows `top`, which give names and units, and the data."""
    is_units_row = [is_units([cell.text for cell in row]) for row in top]
    columns = []
    for index, stack in enumerate(zip(*top, strict=True)):
        names: list[_Cell] = []
        unit = ""
        for cell, in_units_row in zip(stack, is_units_row, strict=True):
            bracketed = _BRACKETED.fullmatch(cell.text)
            if names and cell.text and (bracketed or in_units_row):
                unit = bracketed[1].strip() if bracketed else cell.text
            elif cell.text:
                names.append(cell)
        # A column with no name of its own holds the uncertainties of the column before it.
        if not names or names[-1].place:
            continue
        header, span = _header([cell.text for cell in names], known), names[-1].span
        if span > 1 and is_coordinate(split_header(header)[0]):  # hours & minutes & seconds
            cells, unit = [" ".join(row[index : index + span]).strip() for row in data], ""
        else:
            cells = [row[index] for row in data]
        unit = unit or split_header(header)[1]
        columns.append(Column(header, cells, _SYMBOLS.get(unit, unit)))
    return columns


def _header(names: list[str], known: Recogniser) -> str:
    """Join the lines of a column's header into one name.

    If the joined name is not known, the lowest line that is known by itself is used, unless the
    header describes a planet, a companion or an uncertainty.
    """
    names = [
        re.sub(r"^(alpha|delta)(?=$|_?J?2000| ?\()", lambda m: _SYMBOLS[m[1]], x) for x in names
    ]
    joined = " ".join(names)
    if known(joined) or _NOT_THE_STAR.search(joined):
        return joined
    return next(filter(known, reversed(names)), joined)
