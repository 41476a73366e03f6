"""The detection criteria (Eqs. 1-2), as a *view*: one star, filter and exposure time.

edges: (view, 2) float32, the squared inner and outer separations.
limits: (view, bin) float32, the least detectable flux in each bin of separation between them.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.jit import inline
from drmsim.kernels.layout import TILE, Record


@inline
def _bits(x: float) -> np.int32:
    return np.float32(x).view(np.int32)


@inline
def bin_of(separation2: float, inner: float, outer: float, n_bins: int) -> np.int32:
    """As `layout.bin_centres` defines bins, clipped outside the edges."""
    scale = np.float32(n_bins / max(1.0, float(_bits(outer)) - float(_bits(inner))))
    position = np.float32(np.int32(_bits(separation2) - _bits(inner))) * scale
    position = position if position > np.float32(0) else np.float32(0)
    position = position if position < np.float32(n_bins - 1) else np.float32(n_bins - 1)
    return np.int32(position)


@inline
def find_bins(sky: Record, edges: Array, view: int, n_bins: int, counts: Record) -> None:
    inner, outer = edges[view, 0], edges[view, 1]
    for k in range(TILE):
        counts.bin[k] = bin_of(sky.separation2[k], inner, outer, n_bins)


@inline
def look_up(table: Array, counts: Record, values: Array) -> None:
    """A loop of its own, as a lookup inside another loop would keep all of that one scalar."""
    for k in range(0, TILE, 4):
        a, b, c, d = counts.bin[k], counts.bin[k + 1], counts.bin[k + 2], counts.bin[k + 3]
        values[k], values[k + 1], values[k + 2], values[k + 3] = (
            table[a],
            table[b],
            table[c],
            table[d],
        )


@inline
def add_detections(sky: Record, edges: Array, limits: Array, view: int, counts: Record) -> None:
    """Add 1 to `counts.hits` for each planet of a tile that the view detects."""
    inner, outer = edges[view, 0], edges[view, 1]
    if limits.shape[1] == 1:
        limit = limits[view, 0]
        for k in range(TILE):
            s2 = sky.separation2[k]
            counts.hits[k] += np.int32((s2 > inner) & (s2 < outer) & (sky.flux[k] > limit))
    else:
        find_bins(sky, edges, view, limits.shape[1], counts)
        look_up(limits[view], counts, counts.limit)
        for k in range(TILE):
            s2 = sky.separation2[k]
            counts.hits[k] += np.int32(
                (s2 > inner) & (s2 < outer) & (sky.flux[k] > counts.limit[k])
            )


@inline
def clear(counts: Record) -> None:
    for k in range(TILE):
        counts.hits[k] = 0


@inline
def total(counts: Record) -> int:
    hits = np.int32(0)
    for k in range(TILE):
        hits = np.int32(hits + counts.hits[k])
    return int(hits)
