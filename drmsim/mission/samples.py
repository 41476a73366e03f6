"""Reading samples of a quantity, such as a posterior of the occurrence rate."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.mission.distributions import MAX_ZODIS, Distribution
from drmsim.mission.populations import MAX_ETA, ONE_A_STAR
from drmsim.tables.read import read_table
from drmsim.tables.table import recogniser


@dataclass(frozen=True)
class Samples:
    """Samples of a quantity. `weights` is None if all the values are equally likely."""

    values: Floats
    weights: Floats | None


@dataclass(frozen=True)
class Sampled:
    """The rules for reading the file of samples that a mission key names.

    `names` are the accepted headers of the column of values. `most` is the largest value allowed,
    and `why_no_more` explains that limit in an error message.
    """

    key: str
    names: tuple[str, ...]
    most: float
    why_no_more: str = ""


_WEIGHT_NAMES = ("weight", "weights")
_ETA_NAMES = ("eta", "eta_true", "eta_earth", "η")
SHARE_OF_STARS = Sampled("planets.eta_true", _ETA_NAMES, 1, ONE_A_STAR)
PLANETS_A_STAR = Sampled("planets.eta_true", _ETA_NAMES, MAX_ETA)
DUST = Sampled("backgrounds.exozodi", ("exozodi", "zodis", "nEZ"), MAX_ZODIS)


def read_samples(given: Distribution, sampled: Sampled, digests: dict[str, str]) -> Samples:
    """Read and check the file of samples that `given` names, and add its hash to `digests`."""
    names = [given.column] if given.column else sampled.names
    table = read_table(Path(given.path), recogniser([*names, *_WEIGHT_NAMES]), digests)
    alone = table.columns[0] if len(table.columns) == 1 and not given.column else None
    column = table.find(*names) or alone
    if column is None:
        raise InputError(
            f"{table.name}: no column '{names[0]}' among: {table.headers()}; "
            f"name the right one in {sampled.key}.column"
        )
    values = table.complete_numbers(column)
    outside = np.flatnonzero((values < 0) | (values > sampled.most))
    if len(outside):
        value = values[outside[0]]
        why = f", but {sampled.why_no_more}" if value > 0 and sampled.why_no_more else ""
        raise InputError(
            f"{table.name}, row {outside[0] + 1}: {sampled.names[0]} is {value:g}{why}; "
            f"keep the samples between 0 and {sampled.most:g}"
        )
    if (column := table.find(*_WEIGHT_NAMES)) is None:
        return Samples(values, None)
    weights = table.complete_numbers(column)
    if weights.min() < 0 or not weights.any():
        raise InputError(f"{table.name}: weights must be linear, none negative and not all 0")
    return Samples(values, weights)
