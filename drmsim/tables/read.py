"""Reading a table in any format, recognised by its content."""

import gzip
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from drmsim.base.errors import InputError
from drmsim.base.files import HDF5_SIGNATURE, decode, digest, read_bytes, shown
from drmsim.tables.delimited import split_text
from drmsim.tables.grid import Row, table_from_rows
from drmsim.tables.table import MAX_BYTES, Column, Recogniser, Table, check_size

# How files of each kind begin. An xlsx workbook is a zip archive.
_GZIP = b"\x1f\x8b"
_FITS = b"SIMPLE  ="
_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_IPAC_START = re.compile(r"(?:\\.*\n|\s*\n)*(?:\|.*\|[ ]*\n){1,4}[^|\n]+(?:\n|$)")


def read_table(path: Path, known: Recogniser, digests: dict[str, str] | None = None) -> Table:
    """Read CSV and other separated text, ECSV, IPAC, CDS, VOTable, FITS or xlsx, gzipped or not.

    `known` says whether a header means something to the caller, which tells headers from titles.
    The hash of the file goes into `digests`.
    """
    name, content = shown(path), read_bytes(path, MAX_BYTES)
    if digests is not None:
        digests[str(path)] = digest(content)
    table = _parse(name, path, content, known)
    if not table.columns or not len(table):
        raise InputError(f"{name}: no rows of data were found under the header")
    return table


def _parse(name: str, path: Path, content: bytes, known: Recogniser) -> Table:
    if content.startswith(_GZIP):
        with _reading(name, "gzip"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
        _check_unpacked(name, len(content))
    if content.startswith(_FITS):
        return _by_astropy(name, io.BytesIO(content), "fits")
    if content.startswith(_ZIP):
        return table_from_rows(name, _workbook_rows(name, content, known), known)
    if content.startswith((_OLD_EXCEL, HDF5_SIGNATURE)):
        raise InputError(f"{name}: .xls and HDF5 files are not read as tables; save it as CSV")
    text = decode(content, path)
    head = text[:100_000]
    if head.lstrip().startswith("<") and "<VOTABLE" in head:
        check_size(name, text.count("<TR"))
        xml = re.sub(r"^\s*<\?xml.*?\?>", "", text, count=1)
        return _by_astropy(name, io.BytesIO(f'<?xml version="1.0"?>{xml}'.encode()), "votable")
    check_size(name, text.count("\n") - 1000)
    if head.startswith("# %ECSV"):
        return _by_astropy(name, text.split("\n"), "ascii.ecsv")
    if "Byte-by-byte Description" in head:
        return _by_astropy(name, text.split("\n"), "ascii.cds")
    if _IPAC_START.match(head):
        return _by_astropy(name, text.split("\n"), "ascii.ipac")
    return table_from_rows(name, split_text(name, text, known), known)


def _check_unpacked(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name}: unpacks to over the limit of {MAX_BYTES / 1e6:g} MB; cut it down"
        )


@contextmanager
def _reading(name: str, form: str) -> Iterator[None]:
    """Libraries raise many kinds of error for a damaged file, and warn of harmless things."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = (str(error).splitlines() or [type(error).__name__])[0][:200]
        raise InputError(
            f"{name}: cannot be read as {form} ({cause}); download or save it again"
        ) from error


def _by_astropy(name: str, source: Any, form: str) -> Table:
    from astropy.table import Table as AstropyTable

    options = {"table_id": 0, "use_names_over_ids": True} if form == "votable" else {}
    with _reading(name, form.removeprefix("ascii.").upper()):
        table = AstropyTable.read(source, format=form, **options)
        check_size(name, len(table), len(table.columns))
        columns = [
            Column(title, _cells(column), str(getattr(column, "unit", None) or ""))
            for title, column in table.columns.items()
            if column.ndim == 1
        ]
    return Table(name, columns)


def _cells(column: Any) -> list[str]:
    import numpy as np

    values = np.asarray(column)
    if values.dtype.kind == "S":
        values = np.char.decode(values, "utf-8", "replace")
    masked = np.ma.getmaskarray(column).tolist()
    return ["" if hidden else str(x).strip() for x, hidden in zip(values, masked, strict=True)]


def _workbook_rows(name: str, content: bytes, known: Recogniser) -> list[Row]:
    """The rows of the sheet whose top has the most known names; the first sheet in a tie."""
    import openpyxl

    def text(row: tuple[Any, ...]) -> Row:
        return ["" if cell is None else str(cell).strip() for cell in row]

    def merit(sheet: Any) -> int:
        top = sheet.iter_rows(max_row=30, values_only=True)
        return max((sum(map(known, text(row))) for row in top), default=0)

    with _reading(name, "xlsx"):
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
        _check_unpacked(name, sum(member.file_size for member in members))
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()
        rows: list[Row] = []
        width = 0
        for row in max(book.worksheets, key=merit).iter_rows(values_only=True):
            cells = text(row)
            if any(cells) and not cells[0].startswith("# "):
                rows.append(cells)
                width = max(width, len(cells))
                check_size(name, len(rows), width)
    return [row + [""] * (width - len(row)) for row in rows]
