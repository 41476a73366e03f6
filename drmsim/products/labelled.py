"""Products as xarray datasets, with the dimensions and units of their annotations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from drmsim.base.arrays import Array, Described
from drmsim.base.errors import DrmsimError

if TYPE_CHECKING:
    import xarray

Variable = tuple[list[str], Array, dict[str, str]]


def variable(values: Array, about: Described) -> Variable:
    return about.dimensions.split(), values, {"units": about.unit, "long_name": about.meaning}


def variables_of(
    record: Any, grid: Sequence[str] = (), skip: Iterable[str] = ()
) -> dict[str, Variable]:
    """The array fields of a dataclass. `grid` names the dimensions of a sweep."""
    found = {}
    for field in fields(record):
        values = getattr(record, field.name)
        if isinstance(values, np.ndarray) and field.name not in skip:
            found[field.name] = variable(values, get_args(field.type)[1].on_grid(grid))
    return found


def dataset(
    variables: Mapping[str, Variable], coordinates: Mapping[str, Any], **attributes: Any
) -> "xarray.Dataset":
    try:
        import xarray
    except ImportError:
        raise DrmsimError(
            "to_xarray() needs xarray; install it with `pip install xarray`"
        ) from None
    return xarray.Dataset(variables, coordinates, attributes)
