"""Decide whether lines such as "0,30" hold one number each, or two."""

import logging
import re

from drmsim.base.errors import InputError
from drmsim.tables.grid import Row, column_numbers, is_units
from drmsim.tables.table import Recogniser

log = logging.getLogger("drmsim")

_LEADING_ZERO = re.compile(r",0\d")
_MIN_COUNTING_ROWS = 3  # fewer rows than this may count upwards by chance


def commas_separate(
    name: str, header: str, titles: Row, data: list[str], known: Recogniser, *, commented: bool
) -> bool:
    """Return whether the commas in `data` separate columns, or raise InputError if it is unclear.

    Each line of `data` could be one number. `header` is the line above the data ("" if there is
    none), `titles` are its cells, and `commented` says whether it is a comment, which may be prose.
    The commas are decimal marks unless the header has a name for each column that they would make.
    """
    rows = [line.split(",") for line in data]
    if known(column_numbers(2)[-1]):  # the user has named a second column
        return True
    if len(set(map(len, rows))) > 1 or any(map(_LEADING_ZERO.search, data)):
        return len(titles) == len(rows[0]) > 1 and all(titles) and _is_tight(header, titles)
    firsts = [row[0] for row in rows]
    counts_up = len(rows) >= _MIN_COUNTING_ROWS and any(
        firsts == [str(start + index) for index in range(len(rows))] for start in (0, 1)
    )
    if len(titles) == len(rows[0]) and any(titles[1:]) and not is_units(titles[1:]):
        if counts_up or _is_tight(header, titles) or all(map(known, titles)):
            return True
        unclear = not commented
    else:
        unclear = counts_up and not known(header)
    if unclear:
        raise InputError(
            f"{name}: the comma in '{data[0]}' may be a decimal mark or may separate two columns; "
            "for one column write decimal points, and for two start the file with a header that "
            "names both, with no space after its comma, such as 'sample,value' for a row number "
            "and a value"
        )
    if not header or (commented and not known(header)):
        log.warning(
            "%s has no header, so '%s' is read as one number; if it is two columns, add a header",
            *(name, data[0]),
        )
    return False


def _is_tight(header: str, titles: Row) -> bool:
    """Return whether a header is written as a program writes CSV, unlike "Dust, in zodis"."""
    return f", {titles[1]}" not in header and not is_units(titles[1:])
