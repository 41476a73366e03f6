"""The detection criteria of Eqs. 1-2, applied to a tile of planets.

A *view* is one star, band and exposure time, reduced to limits on the planet sample. Two arrays
describe a list of views:

- `edges`, (view, 2) float32: the squares of the inner and outer separations.
- `limits`, (view, bin) float32: the least detectable flux in each bin of separation between them.

`sky`, `counts` and `in_play` are records of layout.SKY, layout.COUNTS and layout.IN_PLAY.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.layout import Record
from drmsim.kernels.orbits.layout import TILE, VECTOR
from drmsim.kernels.runtime.float_bits import bits32
from drmsim.kernels.runtime.jit import inline


@inline
def bin_of(separation2: float, inner: float, outer: float, n_bins: int) -> np.int32:
    """Return the bin of a squared separation, as `layout.bin_centres` defines the bins.

    A separation outside the edges gets the nearest bin.
    """
    scale = np.float32(n_bins / max(1.0, float(bits32(outer)) - float(bits32(inner))))
    position = np.float32(np.int32(bits32(separation2) - bits32(inner))) * scale
    position = position if position > np.float32(0) else np.float32(0)
    position = position if position < np.float32(n_bins - 1) else np.float32(n_bins - 1)
    return np.int32(position)


@inline
def find_bins(sky: Record, edges: Array, view: int, n_bins: int, counts: Record, n: int) -> None:
    """Set `counts.bin` to the bin of separation of each of the first n planets."""
    inner, outer = edges[view, 0], edges[view, 1]
    for k in range(min(n, TILE)):
        counts.bin[k] = bin_of(sky.separation2[k], inner, outer, n_bins)


@inline
def look_up(table: Array, counts: Record, values: Array, n: int) -> None:
    """Set `values` to the entry of `table` for each of the first n planets' bins.

    The lookup has a loop of its own, because a loop that contains one cannot be vector code.
    """
    for k in range(min(n, TILE) // 4):
        a, b = counts.bin[4 * k], counts.bin[4 * k + 1]
        c, d = counts.bin[4 * k + 2], counts.bin[4 * k + 3]
        w, x, y, z = table[a], table[b], table[c], table[d]
        values[4 * k], values[4 * k + 1], values[4 * k + 2], values[4 * k + 3] = w, x, y, z


@inline
def find_limits(
    sky: Record, edges: Array, limits: Array, view: int, counts: Record, n: int
) -> None:
    """Set `counts.limit` to the least detectable flux at each of the first n planets' places."""
    if limits.shape[1] == 1:
        limit = limits[view, 0]
        for k in range(TILE):
            counts.limit[k] = limit
    else:
        find_bins(sky, edges, view, limits.shape[1], counts, n)
        look_up(limits[view], counts, counts.limit, n)


@inline
def is_detected(sky: Record, k: int, inner: float, outer: float, limit: float) -> np.int32:
    """Return 1 if planet k lies between the edges and is brighter than `limit`, and else 0."""
    separation2 = sky.separation2[k]
    return np.int32((separation2 > inner) & (separation2 < outer) & (sky.flux[k] > limit))


@inline
def add_detections(sky: Record, edges: Array, limits: Array, view: int, counts: Record) -> None:
    """Add 1 to `counts.hits` for each planet of a tile that the view detects."""
    inner, outer, limit = edges[view, 0], edges[view, 1], limits[view, 0]
    if limits.shape[1] == 1:
        for k in range(TILE):
            counts.hits[k] += is_detected(sky, k, inner, outer, limit)
    else:
        find_limits(sky, edges, limits, view, counts, TILE)
        for k in range(TILE):
            counts.hits[k] += is_detected(sky, k, inner, outer, counts.limit[k])


@inline
def clear(counts: Record) -> None:
    """Set every planet's count of detections to 0."""
    for k in range(TILE):
        counts.hits[k] = 0


@inline
def total(counts: Record) -> int:
    """Return the detections of all the planets of a tile together."""
    hits = np.int32(0)
    for k in range(TILE):
        hits = np.int32(hits + counts.hits[k])
    return int(hits)


@inline
def take_detected(
    sky: Record, inner: float, outer: float, counts: Record, in_play: Record
) -> tuple[int, int]:
    """Take out of play the planets that are between the edges and brighter than `counts.limit`.

    Return their number, and the sum of the detectable phases of the planets that are left.
    """
    found = phases = length = np.int32(0)
    for k in range(min(in_play.length, TILE)):
        entry = np.int32(in_play.phases[k])
        kept = np.int32(0) if is_detected(sky, k, inner, outer, counts.limit[k]) else entry
        in_play.phases[k] = kept
        found = np.int32(found + np.int32(kept != entry))
        phases = np.int32(phases + kept - np.int32(kept != 0))
        length = max(length, np.int32(k + 1) if kept else np.int32(0))
    in_play.length = (length + VECTOR - 1) // VECTOR * VECTOR  # so that no loop needs a scalar end
    return int(found), int(phases)
