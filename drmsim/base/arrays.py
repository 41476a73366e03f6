"""Array types, and the annotation that makes an array self-describing in a file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Strings = NDArray[np.object_]

T = TypeVar("T")

GRID = "*"  # in `Described.dimensions`, stands for one dimension per key that a sweep varies


@dataclass(frozen=True)
class Described:
    """The dimensions (separated by spaces), unit and meaning of an array field."""

    dimensions: str
    unit: str
    meaning: str

    def on_grid(self, grid: Sequence[str]) -> "Described":
        """Return a copy in which the dimension names in `grid` replace GRID."""
        return replace(self, dimensions=self.dimensions.replace(GRID, " ".join(grid)))


def strings(values: Any) -> Strings:
    """Make a one-dimensional array of Python strings."""
    return np.array([str(value) for value in values], dtype=object)


def take(table: T, rows: Any) -> T:
    """Return some rows of a dataclass whose fields are arrays, or nested dataclasses of arrays."""
    assert is_dataclass(table) and not isinstance(table, type)
    columns = {field.name: getattr(table, field.name) for field in fields(table)}
    picked = {k: take(v, rows) if is_dataclass(v) else v[rows] for k, v in columns.items()}
    return replace(table, **picked)


def as_rows(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Convert columns to one dict of plain Python values per row.

    NaN, inf and empty text become None.
    """
    lists = [
        values.tolist() if isinstance(values, np.ndarray) else values for values in columns.values()
    ]
    return [dict(zip(columns, map(or_none, row), strict=True)) for row in zip(*lists, strict=True)]


def or_none(value: T) -> T | None:
    """Return None for NaN, inf or empty text, and any other value unchanged."""
    return None if value == "" or (isinstance(value, float) and not math.isfinite(value)) else value
