"""Convert a table in memory: a pandas DataFrame, or an astropy Table or QTable."""

import sys
from typing import Any

import numpy as np

from drmsim.base.errors import InputError
from drmsim.tables.astronomical import from_astropy
from drmsim.tables.durations import with_angles_restored
from drmsim.tables.table import Column, Table, cell_text, check_size


def _is_instance(value: object, module: str, name: str) -> bool:
    """Return whether `value` is an instance of `module.name`, without importing the module.

    If the module has not been imported, no instance of its class can exist.
    """
    kind = getattr(sys.modules.get(module), name, None)
    return kind is not None and isinstance(value, kind)


def is_table(value: object) -> bool:
    """Return whether `value` is a pandas DataFrame or an astropy Table."""
    is_frame = _is_instance(value, "pandas", "DataFrame")
    return is_frame or _is_instance(value, "astropy.table", "Table")


def table_from_object(value: Any) -> Table:
    """Copy a DataFrame or an astropy Table into text cells, keeping every digit of each number."""
    if not is_table(value):
        raise InputError(
            f"a {type(value).__name__} is not a table; give a pandas DataFrame or an astropy Table"
        )
    name = f"the {type(value).__name__}"
    is_frame = _is_instance(value, "pandas", "DataFrame")
    table = _from_pandas(name, value) if is_frame else from_astropy(name, value)
    if not table.columns or not len(table):
        raise InputError(f"{name}: it is empty; give it columns and rows of data")
    return table


def _from_pandas(name: str, frame: Any) -> Table:
    check_size(name, *frame.shape)
    levels = [
        (title, frame.index.get_level_values(level))
        for level, title in enumerate(frame.index.names)
        if title is not None and title not in frame.columns
    ]
    columns = [_column(title, series) for title, series in [*levels, *frame.items()]]
    return Table(name, [with_angles_restored(name, column) for column in columns])


def _column(title: object, series: Any) -> Column:
    parts = title if isinstance(title, tuple) else (title,)
    missing = series.isna().tolist()
    cells = ["" if null else _text(x) for x, null in zip(series.array, missing, strict=True)]
    return Column(" ".join(map(cell_text, parts)).strip(), cells)


def _text(value: object) -> str:
    """Return a value as text, without the ".0" of a whole float.

    In pandas, one missing value turns a column of integers into floats, which would give names such
    as "HIP 8102.0".
    """
    text = cell_text(value)
    return text.removesuffix(".0") if isinstance(value, float | np.floating) else text
