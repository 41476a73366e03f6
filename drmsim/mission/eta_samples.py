"""Reading samples of the occurrence rate, such as a posterior."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.mission.distributions import Distribution
from drmsim.tables.read import read_table
from drmsim.tables.table import recogniser

_NAMES = ("eta", "eta_true", "eta_earth", "η")


@dataclass(frozen=True)
class EtaSamples:
    """`weights` is None if all are equally likely."""

    values: Floats
    weights: Floats | None


def read_eta_samples(eta: Distribution, digests: dict[str, str]) -> EtaSamples:
    """The hash of the file goes into `digests`."""
    names = [eta.column] if eta.column else _NAMES
    table = read_table(Path(eta.path), recogniser(names), digests)
    alone = table.columns[0] if len(table.columns) == 1 and not eta.column else None
    column = table.find(*names) or alone
    if column is None:
        raise InputError(
            f"{table.name}: no column '{names[0]}' among: {table.headers()}; "
            "name the right one in planets.eta_true.column"
        )
    values = table.complete_numbers(column)
    outside = np.flatnonzero((values < 0) | (values > 1))
    if len(outside):
        raise InputError(
            f"{table.name}, row {outside[0] + 1}: eta is {values[outside[0]]:g}, but a star has at "
            "most one planet of interest here; keep the samples between 0 and 1"
        )
    if (column := table.find("weight", "weights")) is None:
        return EtaSamples(values, None)
    weights = table.complete_numbers(column)
    if weights.min() < 0 or not weights.any():
        raise InputError(f"{table.name}: weights must be linear, none negative and not all 0")
    return EtaSamples(values, weights)
