"""Read the table formats that astropy handles: FITS, VOTable, ECSV, IPAC and CDS.

astropy is given streams and lists of lines, never a string, which it might take for a path or URL.
"""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from drmsim.base.errors import InputError
from drmsim.tables.arrays import array_table, check_shape
from drmsim.tables.grid import is_rule
from drmsim.tables.libraries import points_elsewhere, reading
from drmsim.tables.table import (
    NULLS,
    Column,
    Recogniser,
    Table,
    cell_text,
    check_size,
    is_number,
    normalised,
)
from drmsim.tables.votable import checked_votable


class ImageError(InputError):
    """Raised when a FITS file holds an image, or an array whose columns have not been named."""


@contextmanager
def _offline() -> Iterator[None]:
    """Stop astropy from using the network.

    For a time column or a horizon frame, astropy would otherwise download Earth-orientation data.
    """
    from astropy.utils import data, iers

    with data.conf.set_temp("allow_internet", False), iers.conf.set_temp("auto_download", False):
        yield


def read_fits(name: str, content: bytes, known: Recogniser) -> Table:
    """Read the first table extension of a FITS file or, if it has none, its arrays as columns.

    Raises ImageError if the arrays cannot be read as columns.
    """
    from astropy.io import fits
    from astropy.table import Table as AstropyTable

    with reading(name, "FITS"), _offline(), fits.open(io.BytesIO(content)) as units:
        for unit in units:
            if isinstance(unit, fits.TableHDU | fits.BinTableHDU) and not unit.is_image:
                check_size(name, unit.header["NAXIS2"], unit.header["TFIELDS"])
                if isinstance(unit, fits.TableHDU):
                    return Table(name, _ascii_columns(unit))
                return from_astropy(name, AstropyTable.read(unit, unit_parse_strict="silent"))
        arrays: dict[str, tuple[Any, str]] = {}
        for index, unit in enumerate(units):
            if unit.is_image and unit.size:
                check_shape(name, "FITS array", unit.shape, ImageError)
                title = unit.name if unit.name not in {"", *arrays} else f"HDU {index}"
                arrays[title] = unit.data, cell_text(unit.header.get("BUNIT"))
        if arrays:
            return array_table(name, "FITS array", arrays, known, ImageError)
    raise InputError(f"{name}: this FITS file holds no table; check the path")


def _ascii_columns(unit: Any) -> list[Column]:
    """Return the columns of a FITS ASCII table from its raw text.

    astropy's conversion is avoided because it refuses a dash among numbers, and reads a blank
    integer as 0.
    """
    written, columns = np.asarray(unit.data), []
    for column, key in zip(unit.columns, written.dtype.names or (), strict=True):
        null = "" if column.null is None else str(column.null).strip()
        cells = ["" if cell == null else cell for cell in map(cell_text, written[key])]
        if not column.format.startswith("A"):
            cells = [re.sub(r"[dD](?=[-+]?\d+$)", "E", cell) for cell in cells]
            if column.bscale or column.bzero:
                cells = [_scaled(cell, column.bscale or 1, column.bzero or 0) for cell in cells]
        columns.append(Column(column.name, cells, column.unit or ""))
    return columns


def _scaled(cell: str, scale: float, zero: float) -> str:
    return str(float(cell) * scale + zero) if is_number(cell) else cell


def read_votable(name: str, text: str) -> Table:
    """Read the first table of a VOTable document."""
    from astropy.io import votable

    with reading(name, "VOTABLE"), _offline():
        document = votable.parse(io.BytesIO(checked_votable(name, text)), verify="ignore")
        return from_astropy(name, document.get_first_table().to_table(use_names_over_ids=True))


def read_ecsv(name: str, text: str) -> Table:
    """Read an ECSV table, treating the usual spellings of a null as blank cells."""
    from astropy.io import ascii

    reader = ascii.Ecsv()
    spellings = {form for null in NULLS for form in (null, null.upper(), null.title())}
    reader.data.fill_values = [(null, "0") for null in spellings if not is_number(null)]
    reader.data.fill_exclude_names = ["DE-"]  # in this column, a dash is the declination's sign
    with reading(name, "ECSV"), _offline():
        return from_astropy(name, reader.read(text.split("\n")))


def read_ipac(name: str, text: str) -> Table:
    """Read an IPAC table."""
    from astropy.io import ascii

    return _fixed_width(name, "IPAC", ascii.Ipac(), text.split("\n"))


def read_cds(name: str, text: str) -> Table:
    """Read a CDS table whose data follow its byte-by-byte description in the same file."""
    from astropy.io import ascii

    lines = [line for line in text.split("\n") if line.strip()]
    while is_rule(lines[-1]) and " " not in lines[-1].strip():
        lines.pop()
    if lines[-1].startswith("(End)"):
        raise points_elsewhere(name, "this is a ReadMe, which describes data in other files")
    return _fixed_width(name, "CDS", ascii.Cds(), lines)


def _fixed_width(name: str, form: str, reader: Any, lines: list[str]) -> Table:
    """Read a fixed-width table with an astropy reader, keeping the cells as text.

    Converting the cells to numbers would make astropy refuse a file with a dash among its numbers.
    """

    def as_text(columns: list[Any], _meta: object) -> Table:
        return Table(name, [_column(each.name, each.str_vals, each) for each in columns])

    reader.outputter = as_text
    with reading(name, form):
        table: Table = reader.read(lines)
    check_size(name, len(table), len(table.columns))
    return table


def from_astropy(name: str, table: Any) -> Table:
    """Convert an astropy Table, leaving out columns whose cells are arrays.

    The first column of sky coordinates becomes the columns `ra` and `dec`, and `distance` if it has
    distances. Later coordinate columns get their own name as a prefix.
    """
    check_size(name, len(table), len(table.columns))
    columns: list[Column] = []
    positions: list[Column] = []
    for title, column in table.columns.items():
        if column.ndim != 1:
            continue
        if hasattr(column, "transform_to"):  # a SkyCoord, or a bare frame
            positions += _position_columns(name, title, column, f"{title}." if positions else "")
        else:
            columns.append(_column(title, np.asarray(column), column))
    # The frame and units of a coordinate column are certain, so the columns made from it replace
    # any plain columns of the same names.
    taken = {column.header for column in positions}
    columns = [column for column in columns if normalised(column.name) not in taken]
    return Table(name, columns + positions)


def _position_columns(name: str, title: str, position: Any, prefix: str) -> list[Column]:
    from astropy.coordinates import SkyCoord

    with reading(f"{name}, column '{title}'", "ICRS", "give ra and dec instead"), _offline():
        icrs = SkyCoord(position).icrs.spherical
    parts = {"ra": icrs.lon.to("deg"), "dec": icrs.lat.to("deg")}
    if icrs.distance.unit.is_equivalent("pc"):
        parts["distance"] = icrs.distance.to("pc")
    return [_column(prefix + part, np.asarray(values), values) for part, values in parts.items()]


def _column(title: str, values: Any, source: Any) -> Column:
    """Return `values` as a column of text, using the unit and mask of `source` if it has them."""
    mask = np.asarray(getattr(source, "mask", False))
    masked = np.broadcast_to(mask if mask.dtype == bool else False, len(values)).tolist()
    cells = ["" if hidden else cell_text(x) for x, hidden in zip(values, masked, strict=True)]
    return Column(title, cells, str(getattr(source, "unit", None) or ""))
