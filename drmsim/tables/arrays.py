"""Read arrays as tables: NumPy's .npy and .npz files, and the arrays of FITS images."""

import io
import math
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np

from drmsim.base.errors import InputError
from drmsim.tables.grid import column_numbers, naming_by_number
from drmsim.tables.libraries import reading
from drmsim.tables.table import (
    MAX_BYTES,
    Column,
    Recogniser,
    Table,
    cell_text,
    check_size,
    check_unpacked,
)

# A two-dimensional array with more than this many entries along both axes is an image.
MAX_ARRAY_COLUMNS = 20


def numbered_headers(
    name: str, form: str, n_columns: int, known: Recogniser, error: type[InputError] = InputError
) -> list[str]:
    """Return the headers "column 1", "column 2" and so on, for columns that have no names.

    A lone column gets the header "". Nothing in the file says what several such columns mean, so
    `error` is raised unless the user has named one of them, which makes `known` accept it. `form`
    names the file's format in that message.
    """
    if n_columns == 1:
        return [""]
    headers = column_numbers(n_columns)
    if not any(map(known, headers)):
        raise error(
            f"{name}: this {form} has {n_columns} columns with no names; save it as a table with "
            f"a header, or {naming_by_number(n_columns)}"
        )
    return headers


def check_shape(
    name: str, form: str, shape: tuple[int, ...], error: type[InputError] = InputError
) -> None:
    """Raise `error` if an array of this shape is an image or a cube, and check the array's size."""
    axes = sorted(length for length in shape if length != 1)
    if len(axes) > 2 or (len(axes) == 2 and axes[0] > MAX_ARRAY_COLUMNS):
        raise error(
            f"{name}: this {form} is an image of {' x '.join(map(str, shape))} values, not a "
            "table; check the path, or save one column of it"
        )
    check_size(name, max(axes, default=1), math.prod(axes[:-1]))


def array_table(
    name: str,
    form: str,
    arrays: Mapping[str, tuple[Any, str]],
    known: Recogniser,
    error: type[InputError] = InputError,
) -> Table:
    """Build a table from a file's arrays, given as (array, unit) and keyed by their names.

    Several one-dimensional arrays of one length are columns with those names. A lone array is one
    unnamed column, or a column per field if it is structured. If it has two dimensions, the rows
    run along the longer axis, or along the first if the array is square.
    """
    squeezed = {key: np.atleast_1d(np.squeeze(array)) for key, (array, _) in arrays.items()}
    if len(arrays) > 1:
        squeezed = {key: a for key, a in squeezed.items() if a.size > 1 or known(key)} or squeezed
    if len(squeezed) > 1:
        return Table(
            name,
            [
                _column(key, squeezed[key], arrays[key][1])
                for key in _names_of_columns(name, squeezed, known, error)
            ],
        )
    [(key, array)] = squeezed.items()
    if array.dtype.names:
        fields = {field: array.ravel()[field] for field in array.dtype.names}
        check_size(name, array.size, len(fields))
        return Table(name, [_column(field, x) for field, x in fields.items() if x.ndim == 1])
    if array.ndim == 1:
        return Table(name, [_column(key if known(key) else "", array, arrays[key][1])])
    columns = array if array.shape[0] < array.shape[1] else array.T
    headers = numbered_headers(name, form, len(columns), known, error)
    return Table(name, [_column(*pair) for pair in zip(headers, columns, strict=True)])


def _names_of_columns(
    name: str, arrays: Mapping[str, Any], known: Recogniser, error: type[InputError]
) -> list[str]:
    """Return the names of the arrays that form one table, which must include every known name."""
    shapes = {array.shape for key, array in arrays.items() if known(key)}
    shapes = shapes or {array.shape for array in arrays.values()}
    if len(shapes) > 1 or len(next(iter(shapes))) > 1:
        listed = ", ".join(f"'{key}' {array.shape}" for key, array in list(arrays.items())[:8])
        raise error(
            f"{name}: its arrays are not columns of one length: {listed}; save only the columns"
        )
    names = [key for key, array in arrays.items() if array.shape in shapes]
    check_size(name, len(arrays[names[0]]), len(names))
    return names


def _column(header: str, values: Any, unit: str = "") -> Column:
    return Column(header, list(map(cell_text, values)), unit)


def read_npy(name: str, content: bytes, known: Recogniser) -> Table:
    """Read the array in a NumPy .npy file."""
    return array_table(name, "NumPy array", {"": (_npy_array(name, content), "")}, known)


def is_npz(name: str, content: bytes) -> bool:
    """Return whether a zip archive holds only NumPy arrays."""
    with reading(name, "xlsx or npz"):
        members = zipfile.ZipFile(io.BytesIO(content)).namelist()
    return bool(members) and all(member.endswith(".npy") for member in members)


def read_npz(name: str, content: bytes, known: Recogniser) -> Table:
    """Read the arrays in a NumPy .npz file."""
    with reading(name, "npz"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked(name, sum(member.file_size for member in archive.infolist()))
        arrays = {
            member.removesuffix(".npy"): (_npy_array(name, archive.read(member)), "")
            for member in archive.namelist()
        }
    return array_table(name, "NumPy array", arrays, known)


def pickle_error(name: str, what: str) -> InputError:
    """Return the error for a file that only unpickling could read, as `what` describes."""
    return InputError(
        f"{name}: {what}, which drmsim never loads, because loading a pickle can run code; "
        "save plain numbers, as with numpy.save(path, numpy.asarray(values, float)), or use CSV"
    )


def _npy_array(name: str, content: bytes) -> Any:
    """Return the array in a .npy file. The header is checked before any memory is set aside."""
    from numpy.lib import format as npy

    with reading(name, "a NumPy array"):
        stream = io.BytesIO(content)
        is_first_version = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        if dtype.hasobject:
            raise pickle_error(name, "this NumPy array holds pickled Python objects")
        check_shape(name, "NumPy array", shape)
        if math.prod(shape) * dtype.itemsize > MAX_BYTES:
            raise ValueError("its header describes more data than the file holds")
        return np.load(io.BytesIO(content), allow_pickle=False)
