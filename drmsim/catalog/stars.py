"""The columnar star catalog."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Annotated, Any

import numpy as np

from drmsim.base.arrays import Described, Floats, Strings, as_rows
from drmsim.base.errors import InputError, suggestion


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

    def __len__(self) -> int:
        return len(self.name)

    @classmethod
    def from_columns(cls, columns: dict[str, Any]) -> "Catalog":
        """A catalog from those of its columns that are known; `name` must be one."""
        size = len(columns["name"])
        blank = {f.name: np.full(size, np.nan) for f in fields(cls)}
        blank |= {name: np.full(size, "", object) for name in TEXT_COLUMNS}
        return cls(**{name: columns.get(name, empty) for name, empty in blank.items()})

    def rows(self) -> list[dict[str, Any]]:
        """One dict a star, with None for what is not known."""
        return as_rows({f.name: getattr(self, f.name) for f in fields(self)})

    def indices(self, names: Iterable[str]) -> list[list[int]]:
        """The stars that each name means, whatever its case, spaces or component letter."""
        exact: dict[str, list[int]] = {}
        system: dict[str, list[int]] = {}
        for index, name in enumerate(self.name):
            exact.setdefault(_plain(name), []).append(index)
            system.setdefault(_plain(re.sub(r"( [A-D]+)?( #\d+)?$", "", name)), []).append(index)
        found = []
        for name in names:
            matches = exact.get(_plain(name)) or system.get(_plain(name))
            if matches is None:
                raise InputError(f"no star '{name}' in the catalog; {suggestion(name, self.name)}")
            found.append(matches)
        return found


TEXT_COLUMNS = ("name", "spectral_type", "filter")


def _plain(name: str) -> str:
    return re.sub(r"^\* |[\s_]", "", name.lower())
