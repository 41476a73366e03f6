"""Write CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from drmsim.tables.table import FORMULA_STARTS


def _cell(value: object) -> object:
    if isinstance(value, str):
        return "'" + value if value.startswith(FORMULA_STARTS) else value
    return int(value) if isinstance(value, bool) else value


def to_csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> str:
    """Return rows as CSV text, with `columns` as the header.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers, including
    negative ones, do not.
    """
    text = io.StringIO()
    plain = csv.writer(text, lineterminator="\n")
    quoted = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    plain.writerow(map(_cell, columns))
    for row in rows:
        cells = [_cell(row.get(column)) for column in columns]
        looks_like_comment = str(cells[0]).startswith(("#", "%"))
        writer = quoted if looks_like_comment else plain
        writer.writerow(cells)
    return text.getvalue()
