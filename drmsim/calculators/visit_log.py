"""Reading a record of visits, from which eta is estimated."""

from pathlib import Path

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.inference.eta import check_record
from drmsim.tables.read import read_table
from drmsim.tables.table import Column, Table, recogniser

_NAMES = {
    "c": ("completeness", "c", "c_k"),
    "C": ("accumulated", "accumulated_completeness", "C", "C_k"),
    "u": ("discovery", "u", "u_k"),
}
_is_known = recogniser(name for names in _NAMES.values() for name in names)
_ANSWERS = {"yes": "1", "true": "1", "no": "0", "false": "0"}


def read_log(path: str | Path) -> tuple[Floats, Floats, Floats]:
    """c, C and u from a table of triplets, or from the CSV of `drmsim report --drm`."""
    table = read_table(Path(path), _is_known)
    c, before, u = (_column(table, symbol) for symbol in _NAMES)
    answers = Column(u.header, [_ANSWERS.get(cell.lower(), cell) for cell in u.cells])
    record = (
        table.complete_numbers(c),
        table.complete_numbers(before),
        table.complete_numbers(answers),
    )
    check_record(*record, table.name)
    return record


def _column(table: Table, symbol: str) -> Column:
    # Only their case tells c from C.
    other = {"c": ("C", "C_k"), "C": ("c", "c_k")}.get(symbol, ())
    candidates = [column for column in table.columns if column.name not in other]
    column = Table(table.name, candidates).find(*_NAMES[symbol])
    if column is None:
        raise InputError(
            f"{table.name}: no column '{symbol}' or '{_NAMES[symbol][0]}' among: "
            f"{table.headers()}; a log needs c, C and u, or completeness, accumulated and discovery"
        )
    return column
