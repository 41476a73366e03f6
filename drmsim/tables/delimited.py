"""Splitting plain text into cells, by whichever separator it uses."""

import csv
import re
from collections import Counter
from collections.abc import Callable

from drmsim.base.errors import InputError
from drmsim.tables.grid import Recogniser, Row, is_rule
from drmsim.tables.table import check_size, is_number

_SEPARATORS = ("\t", ";", "|", ",")  # the comma last, as it may be a decimal mark
_COMMENTS = ("#", '"# ', "//", "%", "\\", "sep=")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_SAMPLE = 200

Splitter = Callable[[str], Row]


def _by(separator: str) -> Splitter:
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


def _whole(line: str) -> Row:
    return [line.strip().strip('"')]


def _regular_width(split: Splitter, sample: list[str]) -> tuple[float, int]:
    """The share of lines with the commonest number of cells above one, and that number."""
    widths = Counter(width for line in sample if (width := len(split(line))) > 1)
    width = max(widths, key=lambda w: (widths[w], w), default=1)
    return widths[width] / len(sample), width


def _choose_splitter(sample: list[str], known: Recogniser) -> Splitter:
    """The separator that yields the most known names in one line, then the most regular rows."""

    def merit(split: Splitter) -> tuple[bool, bool, float]:
        share, width = _regular_width(split, sample)
        rows = [row for row in map(split, sample[:30]) if len(row) == width > 1]
        headers = [row for row in rows if not any(map(is_number, row))]
        return any(sum(map(known, row)) > 1 for row in headers), bool(headers), share

    if all(is_number(cell) for line in sample[1:] for cell in _whole(line)) and not any(
        separator in sample[0] and not is_number(sample[0].strip()) for separator in _SEPARATORS
    ):
        return _whole
    marked = max(map(_by, _SEPARATORS), key=merit)
    if merit(marked)[2] >= 0.5 and merit(marked)[1]:
        return marked
    for line in sample[:30]:  # ragged rows under a good header are the rows' fault
        for split in map(_by, _SEPARATORS):
            if sum(map(known, split(line))) > 1:
                return split
    best = max((marked, _by_gaps, _by_words), key=merit)
    return best if merit(best)[2] > 0.3 else _whole


def _records(text: str) -> list[str]:
    """The lines, with any that a quoted cell runs across joined."""
    joined = re.sub(
        r'(?<=[,;\t|])"[^"\n]*\n(?:[^"]|""){0,1000}?"(?=[,;\t|\n]|$)',
        lambda cell: cell[0].replace("\n", " "),
        text,
    )
    return joined.split("\n")


def split_text(name: str, text: str, known: Recogniser) -> list[Row]:
    check_size(name, text.count("\n") - 1000, 1)
    lines = [line for line in _records(text) if line.strip() and not is_rule(line)]
    comment = [line.lstrip().startswith(_COMMENTS) for line in lines]
    body = [line for line, skipped in zip(lines, comment, strict=True) if not skipped]
    if not body:
        return []
    # A header may itself be a comment, as NumPy writes it.
    last_comments = [line.lstrip("#% ") for line in lines[: comment.index(False)][-2:]]
    try:
        split = _choose_splitter(body[:_SAMPLE], known)
        if last_comments and any(map(is_number, split(body[0]))):
            first = next(
                (n for n, line in enumerate(last_comments) if any(map(known, split(line)))), -1
            )
            body = last_comments[first:] + body
            split = _choose_splitter(body[:_SAMPLE], known)
        check_size(name, len(body) - 1000, len(split(body[len(body) // 2])))
        return [split(line) for line in body]
    except csv.Error as error:
        raise InputError(f"{name}: not a readable table ({error}); check its quotes") from None
