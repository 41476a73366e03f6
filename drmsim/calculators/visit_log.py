"""Reading a log of visits, from which the occurrence rate eta can be estimated."""

from pathlib import Path

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.inference.eta import check_record
from drmsim.tables.read import read_table
from drmsim.tables.table import Column, Table, recogniser

# The accepted column headers for each symbol of Brown & Soummer (2010).
_NAMES = {
    "c": ("completeness", "c", "c_k"),
    "C": ("accumulated", "accumulated_completeness", "C", "C_k"),
    "u": ("discovery", "u", "u_k"),
}
_is_known = recogniser(name for names in _NAMES.values() for name in names)
_ANSWERS = {"yes": "1", "true": "1", "no": "0", "false": "0"}


def read_log(path: str | Path) -> tuple[Floats, Floats, Floats]:
    """Read a log of visits, in the form that `estimate_eta` takes.

    Parameters
    ----------
    path : str or Path
        A table with one row per visit. Its columns are `c`, `C` and `u`, or `completeness`,
        `accumulated` and `discovery`, as in the CSV from `drmsim report --drm`.

    Returns
    -------
    c : ndarray
        The completeness of each visit.
    C : ndarray
        The completeness accumulated on the same star before each visit.
    u : ndarray
        1 for each visit that made a discovery, and otherwise 0. The table may also say yes, no,
        true or false.

    Raises
    ------
    InputError
        If the file cannot be read, a column is missing, or a row has impossible values.

    Examples
    --------
    >>> from pathlib import Path
    >>> import drmsim
    >>> _ = Path("log.csv").write_text("c,C,u\\n0.5,0,no\\n0.2,0.5,yes\\n")
    >>> c, before, found = drmsim.read_log("log.csv")
    >>> c.tolist(), before.tolist(), found.tolist()
    ([0.5, 0.2], [0.0, 0.5], [0.0, 1.0])
    """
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
    # Headers are matched in any case, so hide the column C when looking for c, and vice versa.
    other = {"c": ("C", "C_k"), "C": ("c", "c_k")}.get(symbol, ())
    candidates = [column for column in table.columns if column.name not in other]
    column = Table(table.name, candidates).find(*_NAMES[symbol])
    if column is None:
        raise InputError(
            f"{table.name}: no column '{symbol}' or '{_NAMES[symbol][0]}' among: "
            f"{table.headers()}; a log needs c, C and u, or completeness, accumulated and discovery"
        )
    return column
