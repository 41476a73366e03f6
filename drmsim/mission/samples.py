"""Reading samples of a quantity, such as a posterior of the occurrence rate."""

from dataclasses import dataclass, field, replace

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.mission.distributions import MAX_ZODIS, Distribution
from drmsim.mission.populations import MAX_ETA, ONE_A_STAR
from drmsim.tables.columns.fields import WEIGHT, Field, TableKind
from drmsim.tables.columns.reading import read_fields


@dataclass(frozen=True)
class Samples:
    """Samples of a quantity, with notes on how their file was read.

    `weights` is None if all the values are equally likely.
    """

    values: Floats
    weights: Floats | None
    notes: list[str] = field(default_factory=list)


def _samples_of(key: str, name: str, spec: Field) -> TableKind:
    """Declare the file of samples that the mission key `key` names. Its first field is `name`."""
    return TableKind(
        {name: replace(spec, required=True, needs_no_name=True), "weight": WEIGHT},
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
    ),
)


def read_samples(given: Distribution, kind: TableKind, digests: dict[str, str]) -> Samples:
    """Read and check the file of samples that `given` names, and add its hash to `digests`.

    `kind` is DUST, SHARE_OF_STARS or PLANETS_A_STAR.
    """
    name = next(iter(kind.fields))
    mapping = ({name: given.column} if given.column else {}) | dict(given.columns)
    reading = read_fields(given.path, kind, mapping, digests)
    values = reading.numbers(name)
    weights = reading.numbers("weight") if "weight" in reading else None
    if weights is not None and not weights.any():
        raise InputError(f"{reading.table.name}: every weight is 0; give some above 0")
    return Samples(values, weights, reading.account())
