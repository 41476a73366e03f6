"""Read a table from a file, recognising the format from the file's content."""

import gzip
import io
import re
from pathlib import Path

from drmsim.base.errors import InputError
from drmsim.base.files import HDF5_SIGNATURE, decode, digest, read_bytes, shown
from drmsim.tables.arrays import is_npz, pickle_error, read_npy, read_npz
from drmsim.tables.astronomical import read_cds, read_ecsv, read_fits, read_ipac, read_votable
from drmsim.tables.delimited import split_text
from drmsim.tables.grid import table_from_rows
from drmsim.tables.json_yaml import read_json_or_yaml
from drmsim.tables.latex import is_latex, read_latex
from drmsim.tables.libraries import reading
from drmsim.tables.table import MAX_BYTES, Recogniser, Table, check_size, check_unpacked
from drmsim.tables.workbook import workbook_rows

# The first bytes of each binary format. An xlsx workbook and an .npz file are zip archives.
_GZIP = b"\x1f\x8b"
_FITS = b"SIMPLE  ="
_ZIP = b"PK\x03\x04"
_NPY = b"\x93NUMPY"
_PICKLES = tuple(bytes([0x80, protocol]) for protocol in range(2, 6))
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_IPAC_START = re.compile(r"(?:\\.*\n|\s*\n)*(?:\|.*\|[ ]*\n){1,4}[^|\n]+(?:\n|$)")


def read_table(path: Path, known: Recogniser, digests: dict[str, str] | None = None) -> Table:
    """Read a table from a file, which may be gzipped.

    The formats are delimited text, LaTeX, ECSV, IPAC, CDS, VOTable, FITS, xlsx, JSON, YAML and
    NumPy's .npy and .npz. A one-dimensional array is one column, whose header is "".

    `known` tests whether the caller recognises a header, which helps to tell the header row from
    titles. If `digests` is given, the file's hash is stored in it under the file's path.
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
        with reading(name, "gzip"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
        check_unpacked(name, len(content))
    if content.startswith(_FITS):
        return read_fits(name, content, known)
    if content.startswith(_NPY):
        return read_npy(name, content, known)
    if content.startswith(_PICKLES):
        raise pickle_error(name, "this is a Python pickle")
    if content.startswith(_ZIP):
        if is_npz(name, content):
            return read_npz(name, content, known)
        return table_from_rows(name, workbook_rows(name, content, known), known)
    if content.startswith((_OLD_EXCEL, HDF5_SIGNATURE)):
        raise InputError(f"{name}: .xls and HDF5 files are not read as tables; save it as CSV")
    text = decode(content, path)
    head = text[:100_000]
    if head.lstrip().startswith("<") and re.search(r"<(\w+:)?VOTABLE", head):
        return read_votable(name, text)
    if (table := read_json_or_yaml(name, path.suffixes, text, known)) is not None:
        return table
    check_size(name, text.count("\n") - 1000)
    if head.startswith("# %ECSV"):
        return read_ecsv(name, text)
    if "Byte-by-byte Description" in head:
        return read_cds(name, text)
    if _IPAC_START.match(head):
        return read_ipac(name, text)
    if is_latex(head):
        return read_latex(name, text, known)
    return table_from_rows(name, split_text(name, text, known), known)
