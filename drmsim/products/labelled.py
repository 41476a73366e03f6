"""Helpers that turn a plan, results or a sweep into an xarray dataset with dimensions and units."""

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
    """Return an array as the (dimensions, values, attributes) tuple that xarray accepts."""
    return about.dimensions.split(), values, {"units": about.unit, "long_name": about.meaning}


def variables_of(
    record: Any, grid: Sequence[str] = (), skip: Iterable[str] = ()
) -> dict[str, Variable]:
    """Return the array fields of a dataclass as xarray variables, except those named in `skip`.

    Dimensions and units come from each field's `Described` annotation. For a sweep, `grid` gives
    the names of the varied dimensions.
    """
    found = {}
    for field in fields(record):
        values = getattr(record, field.name)
        if isinstance(values, np.ndarray) and field.name not in skip:
            found[field.name] = variable(values, get_args(field.type)[1].on_grid(grid))
    return found


def dataset(
    variables: Mapping[str, Variable], coordinates: Mapping[str, Any], **attributes: Any
) -> "xarray.Dataset":
    """Return an xarray dataset, or raise DrmsimError if xarray is not installed."""
    try:
        import xarray
    except ImportError:
        raise DrmsimError(
            "to_xarray() needs xarray; install it with `pip install xarray`"
        ) from None
    return xarray.Dataset(variables, coordinates, attributes)
