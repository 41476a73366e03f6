"""How the arrays that kernels share with their callers lie in memory. Imports no Numba.

Kernels allocate nothing. Python makes their outputs and their scratch space, as structured arrays.
The `layout` module in each folder of kernels declares the records for that folder.
"""

import math
from typing import Any

import numpy as np

from drmsim.base.arrays import Array

Record = Any  # one element of a structured array; compiled code reads its fields as attributes

CACHE_LINE_BYTES = 64
PAGE_BYTES = 4096  # a processor's prefetcher does not read across the end of a page


def record_type(fields: dict[str, str]) -> np.dtype[np.void]:
    """Return a record type, given the NumPy type of each field by name."""
    return np.dtype(list(fields.items()), align=True)


def vector_record(width: int, vectors: dict[str, str], **scalars: str) -> np.dtype[np.void]:
    """Return a record type of arrays of one `width`, then scalars, padded to whole cache lines.

    The compiler can see that such short, fixed-length arrays do not overlap, and so turns loops
    over them into vector code.
    """
    fields: list[Any] = [(name, kind, width) for name, kind in vectors.items()]
    fields += scalars.items()
    if padding := -np.dtype(fields).itemsize % CACHE_LINE_BYTES:
        fields.append(("padding", "u1", padding))
    return np.dtype(fields, align=True)


def aligned_zeros(shape: int | tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """Return an array of zeros that starts on a cache line, so that no vector straddles two."""
    size = (shape if isinstance(shape, int) else math.prod(shape)) * dtype.itemsize
    memory = np.zeros(size + CACHE_LINE_BYTES, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE_BYTES
    return memory[start : start + size].view(dtype).reshape(shape)


def scratch(threads: int, count: int, dtype: np.dtype[Any]) -> Array:
    """Return an array of zeros with a row of at least `count` elements for each thread.

    Each row ends in a spare page, which keeps one thread's prefetcher out of the next one's row.
    """
    spare = math.ceil(PAGE_BYTES / dtype.itemsize)
    return aligned_zeros((threads, count + spare), dtype)
