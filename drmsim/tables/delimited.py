"""Splitting plain text into cells, by whichever separator it uses."""

import csv
import logging
import re
from collections import Counter
from collections.abc import Callable

from drmsim.base.errors import InputError
from drmsim.tables.grid import Row, is_rule
from drmsim.tables.table import Recogniser, check_size, is_number

log = logging.getLogger("drmsim")

_SEPARATORS = ("\t", ";", "|", ",")  # the comma last, as it may be a decimal mark
_COMMENTS = ("#", '"# ', "//", "%", "\\", "sep=", "```")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_NUMBER_SIGN = re.compile(r"\s*# *[|,;]")  # the header of a column of row numbers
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


def _regularity(split: Splitter, sample: list[str]) -> float:
    """The share of lines that have the commonest number of cells above one."""
    widths = [len(split(line)) for line in sample]
    counts = Counter(width for width in widths if width > 1)
    return max(counts.values(), default=0) / len(sample)


def _choose_splitter(sample: list[str], known: Recogniser) -> Splitter:
    """Of those that find several known names in one line, the one that gives the most regular rows.

    Failing that, a regular separator, or else blanks; but a column of numbers is left whole.
    """
    marked = [_by(separator) for separator in _SEPARATORS]
    blanks: list[Splitter] = [_by_gaps, _by_words]

    def finds_header(split: Splitter) -> bool:
        return any(sum(map(known, split(line))) > 1 for line in sample[:30])

    def most_regular(splitters: list[Splitter]) -> Splitter:
        return max(splitters, key=lambda split: _regularity(split, sample))

    for candidates in (marked, blanks):
        if finding := list(filter(finds_header, candidates)):
            return most_regular(finding)
    if not all(is_number(_whole(line)[0]) for line in sample[1:]):
        for candidates in (marked, blanks):
            best = most_regular(candidates)
            if _regularity(best, sample) >= 0.5:
                return best
    return _whole


def _records(text: str) -> list[str]:
    """The lines, with any that a quoted cell runs across joined."""
    joined = re.sub(
        r'(?<=[,;\t|\n])"[^"\n]*\n(?:[^"]|""){0,1000}?"(?=[,;\t|\n]|$)',
        lambda cell: cell[0].replace("\n", " "),
        text,
    )
    return joined.split("\n")


def _commented_header(
    comments: list[str], body: list[str], known: Recogniser
) -> tuple[str, Splitter] | None:
    """The last comment with a known name and as many cells as the first row, and its splitter."""
    for line in reversed(comments[-20:]):
        header = line.lstrip("#% ")
        split = _choose_splitter([header, *body[:_SAMPLE]], known)
        names = split(header)
        if any(map(known, names)) and len(names) == len(split(body[0])):
            return header, split
    return None


def split_text(name: str, text: str, known: Recogniser) -> list[Row]:
    lines = [line for line in _records(text) if line.strip() and not is_rule(line)]
    starts = [index for index, line in enumerate(lines) if line.startswith("#Table")]
    if len(starts) > 1:
        log.warning("%s holds %d VizieR tables; only the first is read", name, len(starts))
        lines = lines[: starts[1]]
    comment = [
        line.lstrip().startswith(_COMMENTS) and not _NUMBER_SIGN.match(line) for line in lines
    ]
    body = [line for line, skipped in zip(lines, comment, strict=True) if not skipped]
    if not body:
        return []
    try:
        split = _choose_splitter(body[:_SAMPLE], known)
        if any(map(is_number, split(body[0]))):  # the header may be a comment, as NumPy writes it
            opening_comments = lines[: comment.index(False)]
            if found := _commented_header(opening_comments, body, known):
                header, split = found
                body = [header, *body]
        check_size(name, len(body) - 1000, len(split(body[len(body) // 2])))
        return [split(line) for line in body]
    except csv.Error as error:
        raise InputError(f"{name}: not a readable table ({error}); check its quotes") from None
