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
def bin_scale(inner: float, outer: float, n_bins: int) -> np.float32:
    return np.float32(n_bins / max(1.0, float(_bits(outer)) - float(_bits(inner))))


@inline
def bin_of(separation2: float, inner: float, scale: np.float32, n_bins: int) -> np.uint32:
    """The bin, as `layout.bin_centres` defines them; clipped for a planet outside the edges."""
    position = np.float32(np.int32(_bits(separation2) - _bits(inner))) * scale
    position = position if position > np.float32(0) else np.float32(0)
    position = position if position < np.float32(n_bins - 1) else np.float32(n_bins - 1)
    return np.uint32(np.int32(position))


@inline
def add_detections(sky: Record, edges: Array, limits: Array, view: int, counts: Record) -> None:
    """Add 1 to `counts.hits` for each planet of a tile that the view detects."""
    inner, outer, n_bins = edges[view, 0], edges[view, 1], limits.shape[1]
    if n_bins == 1:
        limit = limits[view, 0]
        for k in range(TILE):
            s2 = sky.separation2[k]
            counts.hits[k] += np.int32((s2 > inner) & (s2 < outer) & (sky.flux[k] > limit))
    else:
        scale = bin_scale(inner, outer, n_bins)
        for k in range(TILE):
            s2 = sky.separation2[k]
            limit = limits[view, bin_of(s2, inner, scale, n_bins)]
            counts.hits[k] += np.int32((s2 > inner) & (s2 < outer) & (sky.flux[k] > limit))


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
