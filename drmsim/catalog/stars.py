"""The `Catalog` class, which holds one array per stellar property."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import Annotated, Any

import numpy as np

from drmsim.base.arrays import Array, Described, Flags, Floats, Strings, as_rows
from drmsim.catalog.lookup import StarFinder


def _empty_column() -> Array:
    return np.empty(0)


@dataclass(frozen=True)
class Catalog:
    """A catalog of stars, held as one array per property.

    Every attribute has shape (star,), and ``len(catalog)`` is the number of stars. An unknown
    value is NaN in a numeric array and "" in a text array. To make a catalog from a table, call
    `read_catalog` and take the ``stars`` attribute of the result.

    Attributes
    ----------
    name : ndarray of str
        Name of the star, unique in the catalog.
    distance_pc : ndarray of float
        Distance, in parsecs.
    luminosity : ndarray of float
        Bolometric luminosity, in solar luminosities.
    mass : ndarray of float
        Mass, in solar masses.
    ra_deg, dec_deg : ndarray of float
        ICRS right ascension and declination, in degrees.
    bmag, vmag : ndarray of float
        Apparent B and V magnitudes.
    rmag, imag : ndarray of float
        Apparent Cousins R and I magnitudes.
    jmag, hmag, kmag : ndarray of float
        Apparent J, H and K magnitudes.
    spectral_type : ndarray of str
        Spectral type, such as "G2V".
    companion_arcsec : ndarray of float
        Separation of a stellar companion, in arcseconds.
    companion_dmag : ndarray of float
        Magnitude of the companion minus that of the star. Negative if the companion is brighter.
    exozodi : ndarray of float
        Exozodi level, in zodis.
    filter : ndarray of str
        Filter in which to search the star for planets, if the table gives one.
    exposure_s : ndarray of float
        Exposure time of a search, in seconds and without overheads, if the table gives one.
    follow_up_exposure_s : ndarray of float
        Total time of the follow-up exposures, in seconds and without overheads, if the table
        gives one.
    delta_mag0 : ndarray of float
        Limiting planet-to-star magnitude difference that the table's exposure times reach.
    radius : ndarray of float
        Radius, in solar radii.
    temperature : ndarray of float
        Effective temperature, in kelvins.
    derived : ndarray of str
        Space-separated names of the star's magnitudes, temperature, radius and luminosity that
        were estimated from other columns, such as "jmag radius".
    blended : ndarray of str
        Space-separated names of the star's magnitudes that include a neighbour's light.
    aliases : ndarray of str
        Other names of the star, separated by semicolons.
    """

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
        default_factory=_empty_column
    )
    temperature: Annotated[Floats, Described("star", "K", "effective temperature")] = field(
        default_factory=_empty_column
    )
    derived: Annotated[Strings, Described("star", "", "fields that are estimates")] = field(
        default_factory=_empty_column
    )
    blended: Annotated[Strings, Described("star", "", "magnitudes shared with a neighbour")] = (
        field(default_factory=_empty_column)
    )
    aliases: Annotated[Strings, Described("star", "", "other names, separated by semicolons")] = (
        field(default_factory=_empty_column)
    )

    def __post_init__(self) -> None:
        """Fill each empty column with blanks, one per star."""
        for column in fields(self):
            if len(getattr(self, column.name)) == 0:
                object.__setattr__(self, column.name, _blank_column(column.name, len(self)))

    def __len__(self) -> int:
        return len(self.name)

    @classmethod
    def from_columns(cls, columns: dict[str, Any]) -> "Catalog":
        """Build a catalog from the columns that are known, and leave the rest blank.

        Unlike `read_catalog`, this method does not check, convert or derive any value.

        Parameters
        ----------
        columns : dict of str to ndarray
            Arrays of shape (star,), keyed by attribute name and in the attribute's unit. The key
            "name" is required. Keys that are not attributes of `Catalog` are ignored.

        Returns
        -------
        Catalog
            A catalog that shares the given arrays.

        Raises
        ------
        KeyError
            If `columns` has no "name".
        """
        size = len(columns["name"])
        return cls(
            **{f.name: columns.get(f.name, _blank_column(f.name, size)) for f in fields(cls)}
        )

    def rows(self) -> list[dict[str, Any]]:
        """Return the catalog as a list of rows.

        Returns
        -------
        list of dict
            One dict per star, keyed by attribute name. The values are plain Python numbers and
            strings, or None where unknown.
        """
        return as_rows({f.name: getattr(self, f.name) for f in fields(self)})

    def indices(self, names: Iterable[str]) -> list[list[int]]:
        """Find stars by name or alias, in any usual spelling ("tau Cet", "Tau Ceti").

        Parameters
        ----------
        names : iterable of str
            Names of stars or of multiple-star systems.

        Returns
        -------
        list of list of int
            For each name, the indices of the stars that it matches. The name of a system matches
            all of the system's stars, unless one star has exactly that name.

        Raises
        ------
        InputError
            If a name matches no star. The message suggests similar names.
        """
        finder = StarFinder(self.name, self.aliases)
        return [finder.find(name) for name in names]


TEXT_COLUMNS = ("name", "spectral_type", "filter", "derived", "blended", "aliases")


def lists(column: Strings, names: Sequence[str]) -> Flags:
    """Return whether each star's cell lists each of `names`, with shape (star, name).

    `column` is a catalog's `derived` or `blended` column, whose cells hold space-separated field
    names.
    """
    cells = {cell: index for index, cell in enumerate(set(column))}
    table = np.array([[name in cell.split() for name in names] for cell in cells], bool)
    return table.reshape(-1, len(names))[[cells[cell] for cell in column]]


def _blank_column(name: str, size: int) -> Array:
    return np.full(size, "", object) if name in TEXT_COLUMNS else np.full(size, np.nan)
