"""The columnar star catalog."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import Annotated, Any

import numpy as np

from drmsim.base.arrays import Array, Described, Flags, Floats, Strings, as_rows
from drmsim.catalog.lookup import StarFinder


def _nothing() -> Array:
    return np.empty(0)


@dataclass(frozen=True)
class Catalog:
    """One array a property, one element a star. What is not known is NaN or blank."""

    name: Annotated[Strings, Described("star", "", "name, unique in the catalog")]
    distance_pc: Annotated[Floats, Described("star", "pc", "distance")]
    luminosity: Annotated[Floats, Described("star", "solLum", "luminosity")]
    mass: Annotated[Floats, Described("star", "solMass", "mass")]
    ra_deg: Annotated[Floats, Described("star", "deg", "ICRS right ascension")]
    dec_deg: Annotated[Floats, Described("star", "deg", "ICRS declination")]
    vmag: Annotated[Floats, Described("star", "mag", "V magnitude")]
    jmag: Annotated[Floats, Described("star", "mag", "J magnitude")]
    hmag: Annotated[Floats, Described("star", "mag", "H magnitude")]
    kmag: Annotated[Floats, Described("star", "mag", "K magnitude")]
    bmag: Annotated[Floats, Described("star", "mag", "B magnitude")]
    rmag: Annotated[Floats, Described("star", "mag", "Cousins R magnitude")]
    imag: Annotated[Floats, Described("star", "mag", "Cousins I magnitude")]
    spectral_type: Annotated[Strings, Described("star", "", "spectral type")]
    companion_arcsec: Annotated[Floats, Described("star", "arcsec", "companion's separation")]
    companion_dmag: Annotated[Floats, Described("star", "mag", "companion less star")]
    exozodi: Annotated[Floats, Described("star", "1", "exozodiacal dust, in zodis")]
    filter: Annotated[Strings, Described("star", "", "search filter, if the catalog gives it")]
    exposure_s: Annotated[Floats, Described("star", "s", "search exposure, if given")]
    follow_up_exposure_s: Annotated[Floats, Described("star", "s", "follow-up exposures, if given")]
    delta_mag0: Annotated[Floats, Described("star", "mag", "the depth that those times reach")]
    radius: Annotated[Floats, Described("star", "solRad", "radius")] = field(
        default_factory=_nothing
    )
    temperature: Annotated[Floats, Described("star", "K", "effective temperature")] = field(
        default_factory=_nothing
    )
    derived: Annotated[Strings, Described("star", "", "fields that are estimates")] = field(
        default_factory=_nothing
    )
    blended: Annotated[Strings, Described("star", "", "magnitudes shared with a neighbour")] = (
        field(default_factory=_nothing)
    )
    aliases: Annotated[Strings, Described("star", "", "other names, separated by semicolons")] = (
        field(default_factory=_nothing)
    )

    def __post_init__(self) -> None:
        """A column that was not given is blank."""
        for column in fields(self):
            if len(getattr(self, column.name)) == 0:
                object.__setattr__(self, column.name, _blank(column.name, len(self)))

    def __len__(self) -> int:
        return len(self.name)

    @classmethod
    def from_columns(cls, columns: dict[str, Any]) -> "Catalog":
        """A catalog from those of its columns that are known; `name` must be one."""
        size = len(columns["name"])
        return cls(**{f.name: columns.get(f.name, _blank(f.name, size)) for f in fields(cls)})

    def rows(self) -> list[dict[str, Any]]:
        """One dict a star, with None for what is not known."""
        return as_rows({f.name: getattr(self, f.name) for f in fields(self)})

    def indices(self, names: Iterable[str]) -> list[list[int]]:
        """The stars that each name or alias means, however it is spelled."""
        finder = StarFinder(self.name, self.aliases)
        return [finder.find(name) for name in names]


TEXT_COLUMNS = ("name", "spectral_type", "filter", "derived", "blended", "aliases")


def lists(column: Strings, names: Sequence[str]) -> Flags:
    """(star, name): whether each cell of `derived` or `blended` lists each field."""
    cells = {cell: index for index, cell in enumerate(set(column))}
    table = np.array([[name in cell.split() for name in names] for cell in cells], bool)
    return table.reshape(-1, len(names))[[cells[cell] for cell in column]]


def _blank(name: str, size: int) -> Array:
    return np.full(size, "", object) if name in TEXT_COLUMNS else np.full(size, np.nan)
