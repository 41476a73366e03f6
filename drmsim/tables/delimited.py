"""Split plain text into cells, detecting its separator and its header line."""

import csv
import logging
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from drmsim.base.errors import InputError
from drmsim.tables.commas import commas_separate
from drmsim.tables.grid import Row, column_numbers, is_rule, is_units
from drmsim.tables.table import NULLS, Recogniser, check_size, is_number

log = logging.getLogger("drmsim")

_SEPARATORS = ("\t", ";", "|", ",")  # the comma last, as it may be a decimal mark
_COMMENTS = ("#", '"# ', "//", "%", "\\", "sep=", "```")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
# These start with "#" but are not comments: the header of a column of row numbers, and a
# spreadsheet's error values.
_HASH_CELL = re.compile(r"\s*#(?: *[|,;]|N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)")
_ROW_COUNT = re.compile(r"\(\d+ rows?\)\s*")  # the last line of a database query's output
_DECIMAL_COMMA = re.compile(r"(?<!\S)[-+]?\d+,\d+(?:[eE][-+]?\d+)?(?!\S)")
_BRACKETS = re.compile(r" ?(?:\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\])")
# To protect separators inside brackets, they are swapped for private-use Unicode characters before
# a line is split, and swapped back afterwards.
_HIDE = str.maketrans(";|, ", "\ue000\ue001\ue002\ue003")
_SHOW = str.maketrans("\ue000\ue001\ue002\ue003", ";|, ")
_N_SAMPLE_LINES = 200
_MAX_HEADER_LINES = 30  # how far above the data a header is looked for

Splitter = Callable[[str], Row]


def _splitter_for(separator: str) -> Splitter:
    def split(line: str) -> Row:
        if '"' not in line:
            return [cell.strip() for cell in line.split(separator)]
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        return [cell.strip() for cell in cells]

    return split


def _by_words(line: str) -> Row:
    return [quoted or word for quoted, word in _WORD.findall(line)]


def _by_gaps(line: str) -> Row:
    return [cell.strip('"') for cell in re.split(r"\s{2,}", line.strip())]


def _as_one_cell(line: str) -> Row:
    return [line.strip().strip('"')]


_SEPARATOR_SPLITTERS = [_splitter_for(separator) for separator in _SEPARATORS]
_BY_COMMAS = _SEPARATOR_SPLITTERS[-1]
_WHITESPACE_SPLITTERS: list[Splitter] = [_by_gaps, _by_words]


def _regularity(split: Splitter, sample: list[str]) -> float:
    """Return the fraction of lines that split into the most common number of cells above one."""
    widths = [len(split(line)) for line in sample]
    counts = Counter(width for width in widths if width > 1)
    return max(counts.values(), default=0) / len(sample)


def _choose_splitter(sample: list[str], known: Recogniser) -> Splitter:
    """Return the splitter that best suits a sample of lines.

    Splitters that find several known headers in one line come first, and the one that gives the
    most regular rows wins. Failing that, any splitter that gives regular rows will do. In both
    cases a separator is preferred to whitespace. A single column of numbers is left unsplit.
    """

    def finds_header(split: Splitter) -> bool:
        return any(sum(map(known, split(line))) > 1 for line in sample[:30])

    def most_regular(splitters: list[Splitter]) -> Splitter:
        return max(splitters, key=lambda split: _regularity(split, sample))

    for candidates in (_SEPARATOR_SPLITTERS, _WHITESPACE_SPLITTERS):
        if finding := list(filter(finds_header, candidates)):
            return most_regular(finding)
    if not all(is_number(_as_one_cell(line)[0]) for line in sample[1:]):
        for candidates in (_SEPARATOR_SPLITTERS, _WHITESPACE_SPLITTERS):
            best = most_regular(candidates)
            if _regularity(best, sample) >= 0.5:
                return best
    return _as_one_cell


def _records(text: str) -> list[str]:
    """Split text into lines, joining any lines that a quoted cell runs across."""
    joined = re.sub(
        r'(?<=[,;\t|\n])"[^"\n]*\n(?:[^"]|""){0,1000}?"(?=[,;\t|\n]|$)',
        lambda cell: cell[0].replace("\n", " "),
        text,
    )
    return joined.split("\n")


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENTS) and not _HASH_CELL.match(line)


def _keeping_brackets(split: Splitter) -> Splitter:
    """Wrap a splitter so that it keeps a header such as "floor (point source, 1 sigma)" whole."""

    def keeping(line: str) -> Row:
        hidden = _BRACKETS.sub(lambda brackets: brackets[0].translate(_HIDE), line)
        return [cell.translate(_SHOW).strip() for cell in split(hidden)]

    return keeping


def _possible_splits(line: str, split: Splitter) -> Iterator[Row]:
    """Yield each way to split a line above the data, starting with the data's splitter `split`."""
    bare = line.lstrip("#%/ \t") if _is_comment(line) else line
    for each in (split, *_SEPARATOR_SPLITTERS, *_WHITESPACE_SPLITTERS):
        for text in dict.fromkeys([bare, line]):
            cells = each(text)
            if text == bare or cells[0] == "#":  # SIMBAD's row numbers have the header "#"
                yield cells
                yield _keeping_brackets(each)(text)


def _headed_rows(
    lines: list[str], split: Splitter, known: Recogniser, regularity: float
) -> tuple[list[Row], int] | None:
    """Find the header, and return the rows above the data and the index of the first data line.

    The header is a line with known names and a cell for each column. It may be a comment, and may
    use a different separator from the data. The result is None if there is no such line, or if the
    fraction of data rows that have the most common number of cells is below `regularity`.
    """
    body = ((i, split(line)) for i, line in enumerate(lines) if not _is_comment(line))
    data = {i: row for i, row in islice(body, _N_SAMPLE_LINES) if any(map(is_number, row))}
    if not data:
        return None
    widths = Counter(map(len, data.values()))
    width = max(widths, key=lambda width: (widths[width], width))
    if widths[width] < regularity * len(data):
        return None
    start = next(i for i, row in data.items() if len(row) == width)
    full = [row for row in data.values() if len(row) == width]

    def fits(cells: Row) -> bool:
        return not any(cells[width:]) and not any(any(row[len(cells) :]) for row in full)

    def n_known(cells: Row) -> int:
        return sum(map(known, cells))

    best: tuple[int, Row] | None = None
    for at in reversed(range(max(start - _MAX_HEADER_LINES, 0), start)):
        split_as_data = split(lines[at])
        if NULLS.issuperset(split_as_data):
            continue
        if not _is_comment(lines[at]) and fits(split_as_data) and not is_units(split_as_data):
            if best is None or n_known(split_as_data) >= n_known(best[1]):
                return [split(line) for line in lines[:start] if not _is_comment(line)], start
            break
        cells = max(filter(fits, _possible_splits(lines[at], split)), key=n_known, default=[])
        if n_known(cells) > (n_known(best[1]) if best else 0) and not is_units(cells):
            best = at, cells
    if best is None:
        return None
    rows = [best[1]]
    for line in lines[best[0] + 1 : start]:
        splits = list(_possible_splits(line, split))
        if units := [cells for cells in splits if fits(cells) and is_units(cells)]:
            rows.append(units[0])
        elif not _is_comment(line):
            rows.append(split(line))
    return rows, start


def _splitter_of_numbers(name: str, lines: list[str], known: Recogniser) -> Splitter | None:
    """Return the splitter for data whose every line could be one number with a comma, else None."""
    body = list(islice((x for x in enumerate(lines) if not _is_comment(x[1])), _N_SAMPLE_LINES))
    start = next((index for index, line in body if is_number(line.strip())), len(lines))
    if start > body[min(_MAX_HEADER_LINES, len(body) - 1)][0]:
        return None
    if any(_has_data(_BY_COMMAS(line)) for index, line in body if index < start):
        return None
    data = [line.strip() for index, line in body if index >= start]
    data = [line for line in data if line.lower() not in NULLS]
    if not all(map(is_number, data)) or not any("," in line for line in data):
        return None

    def titles(line: str) -> Row:
        bare = line.lstrip("#%/ \t")
        return max((_keeping_brackets(split)(bare) for split in _SEPARATOR_SPLITTERS), key=len)

    def rank(line: str) -> tuple[bool, bool]:
        return any(map(known, titles(line))), not _is_comment(line)

    above = [x for x in lines[:start][-_MAX_HEADER_LINES:] if not x.startswith("sep=")]
    header = max(reversed(above), key=rank, default="")
    separate = commas_separate(
        name, header.lstrip("#%/ \t"), titles(header), data, known, commented=_is_comment(header)
    )
    return _BY_COMMAS if separate else _as_one_cell


def _layout(name: str, lines: list[str], known: Recogniser) -> tuple[list[Row], int, Splitter]:
    """Return the rows above the data, the index of the first data line, and the data's splitter.

    If no header is found, there are no rows above the data and the index is 0.
    """
    if split := _splitter_of_numbers(name, lines, known):
        return *(_headed_rows(lines, split, known, 0) or ([], 0)), split
    sample = list(islice((line for line in lines if not _is_comment(line)), _N_SAMPLE_LINES))
    likeliest = _choose_splitter(sample, known)
    splitting = [s for s in _SEPARATOR_SPLITTERS if any(_has_data(s(line)) for line in sample)]
    if not any("," in _DECIMAL_COMMA.sub("", line) for line in sample[len(sample) // 2 :]):
        splitting = [s for s in splitting if s is not _BY_COMMAS or s is likeliest]
    if likeliest in splitting:
        candidates = [likeliest]
    elif likeliest in _SEPARATOR_SPLITTERS:  # this separator splits the header but not the data
        candidates = [*splitting, *_WHITESPACE_SPLITTERS]
    else:
        candidates = [*splitting, likeliest, *_WHITESPACE_SPLITTERS]
    for split in candidates:
        if found := _headed_rows(lines, split, known, 0 if split is likeliest else 0.8):
            return *found, split
    return *_unknown_commented_header(lines, likeliest, known), likeliest


def _unknown_commented_header(
    lines: list[str], split: Splitter, known: Recogniser
) -> tuple[list[Row], int]:
    """Return the comment just above the data as a header, and the index of the first data line.

    The comment needs a name for each column. The result is ([], 0) if there is no such comment, or
    if the user has named the columns by their numbers.
    """
    start = next(index for index, line in enumerate(lines) if not _is_comment(line))
    first = split(lines[start])
    if start and _has_data(first) and not any(map(known, column_numbers(len(first)))):
        for cells in _possible_splits(lines[start - 1], split):
            is_names = all(cells) and not any(map(is_number, cells)) and not is_units(cells)
            if is_names and len(cells) == len(first):
                return [cells], start
    return [], 0


def _has_data(row: Row) -> bool:
    return len(row) > 1 and any(map(is_number, row))


def split_text(name: str, text: str, known: Recogniser) -> list[Row]:
    """Split delimited text into rows of cells, dropping blank lines, rules and comments.

    A comment that holds the header or the units is kept.
    """
    lines = [line for line in _records(text) if line.strip() and not is_rule(line)]
    starts = [index for index, line in enumerate(lines) if line.startswith("#Table")]
    if len(starts) > 1:
        log.warning("%s holds %d VizieR tables; only the first is read", name, len(starts))
        lines = lines[: starts[1]]
    if lines and _ROW_COUNT.fullmatch(lines[-1]):
        lines.pop()
    if all(map(_is_comment, lines)):
        return []
    try:
        top, start, split = _layout(name, lines, known)
        body = [line for line in lines[start:] if not _is_comment(line)]
        check_size(name, len(body) - 1000, len(split(body[len(body) // 2])))
        return [*top, *map(split, body)]
    except csv.Error as error:
        raise InputError(f"{name}: not a readable table ({error}); check its quotes") from None
