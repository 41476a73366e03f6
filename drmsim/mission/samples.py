"""Reading samples of a quantity, such as a posterior of the occurrence rate."""

from dataclasses import dataclass, field, replace

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.mission.distributions import MAX_ZODIS, Distribution
from drmsim.mission.populations import MAX_ETA, ONE_A_STAR
from drmsim.tables.columns.fields import WEIGHT, Field, TableKind
from drmsim.tables.columns.reading import Reading, read_fields
from drmsim.tables.table import is_number

_CUMULATIVE = Field(
    "cdf ecdf cumulative cumulative_probability cumulative_fraction cum_prob", "", 0, 1
)
_WEIGHT = replace(WEIGHT, names=f"{WEIGHT.names} probabilities pmf pdf count counts")
_ROUNDING = 0.005  # how far below 1 a cumulative probability may end


@dataclass(frozen=True)
class Samples:
    """Samples of a quantity, with notes on how their file was read.

    `weights` is None if all the values are equally likely.
    """

    values: Floats
    weights: Floats | None
    notes: list[str] = field(default_factory=list)


def _samples_of(key: str, name: str, spec: Field, weight: Field = _WEIGHT) -> TableKind:
    """Declare the file of samples that the mission key `key` names. Its first field is `name`."""
    return TableKind(
        {
            name: replace(spec, required=True, needs_no_name=True),
            "weight": weight,
            "cdf": _CUMULATIVE,
        },
        key=f"{key}.columns",
        filler=frozenset(["level", "levels", "sample", "samples", "value", "values", "posterior"]),
        # A sampler's log probability is no weight: its samples already follow the posterior.
        ruled_out=r"(log|log10|lg|ln) ?(posterior )?prob\w*|prob\w* (log|log10|ln)",
    )


_ETA = Field("eta eta_true eta_earth η η_earth", "", 0, MAX_ETA)
PLANETS_A_STAR = _samples_of("planets.eta_true", "eta", _ETA)
SHARE_OF_STARS = _samples_of(
    "planets.eta_true", "eta", replace(_ETA, high=1, why_no_more=ONE_A_STAR)
)
DUST = _samples_of(
    "backgrounds.exozodi",
    "exozodi",
    Field(
        "exozodi zodis nEZ exozodis nexozodis nexozodi nzodis nzodi zodi",
        "",
        0,
        MAX_ZODIS,
        likely=(0, 1e4),
        symbols="z",
    ),
    # In a table of eta, a "frequency" may be eta itself.
    replace(_WEIGHT, names=f"{_WEIGHT.names} frequency frequencies freq", symbols="p"),
)


def read_samples(given: Distribution, kind: TableKind, digests: dict[str, str]) -> Samples:
    """Read and check the file of samples that `given` names, and add its hash to `digests`.

    `kind` is DUST, SHARE_OF_STARS or PLANETS_A_STAR.
    """
    name = next(iter(kind.fields))
    mapping = ({name: given.column} if given.column else {}) | dict(given.columns)
    reading = read_fields(given.path, kind, mapping, digests)
    values = reading.numbers(name)
    return Samples(values, _weights(reading, values), reading.account())


def _weights(reading: Reading, values: Floats) -> Floats | None:
    """Return the weight of each row, or None if the table has none."""
    if "cdf" in reading and ("weight" not in reading or "cdf" in reading.named):
        return _steps_of_cdf(reading, values)
    if "weight" not in reading:
        unused = reading.unused()
        if any(x.header in unused and all(map(is_number, x.cells)) for x in reading.table.columns):
            reading.notes.append(
                "the rows are taken as equally likely; if a column holds their weights, name it "
                f"with {reading.kind.naming('weight', 'HEADER')}"
            )
        return None
    weights, match = reading.numbers("weight"), reading.match("weight")
    if not weights.any():
        raise InputError(f"{reading.table.name}: every weight is 0; give some above 0")
    if match.meaning.name == "pdf":
        reading.notes.append(
            f"'{match.column.header}' is taken as the weight of each row; if it is a density on "
            "an uneven grid, multiply it by the width of each bin"
        )
    return weights


def _steps_of_cdf(reading: Reading, values: Floats) -> Floats:
    """Return each row's weight, which is the rise of the cumulative probability at its value."""
    cdf, header = reading.numbers("cdf"), reading.match("cdf").column.header
    order = np.lexsort((cdf, values))
    weights = np.empty_like(cdf)
    weights[order] = np.diff(cdf[order], prepend=0)
    if (weights < 0).any() or cdf.max() < 1 - _ROUNDING:
        raise InputError(
            f"{reading.table.name}: '{header}' is a cumulative probability, so it must rise with "
            "the values and end at 1; correct it, or replace it with a column named 'weight'"
        )
    reading.notes.append(
        f"'{header}' is cumulative, so each row's weight is its rise from the next lower value; "
        "only the listed values are drawn"
    )
    return weights
