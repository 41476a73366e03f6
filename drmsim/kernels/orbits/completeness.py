"""Counting detectable planets: at one epoch, and over a whole period.

`orbits` is (tile,) of layout.ORBITS; `edges` and `limits` are views, as in `detection`. Callers
supply outputs and scratch space. Scratch has one row a thread, and no result depends on how many.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.layout import TILE, WHOLE_TILE, Record
from drmsim.kernels.orbits.detection import add_detections, clear, total
from drmsim.kernels.orbits.kepler import place
from drmsim.kernels.runtime.jit import helper, kernel, parallel_kernel, prange


@kernel
def place_all(orbits: Array, years: float, sky: Array) -> None:
    """Place every planet at one epoch. sky: (tile,) of layout.SKY."""
    for tile in range(len(orbits)):
        place(orbits[tile], years, 0.0, sky[tile], WHOLE_TILE)


@kernel
def count_detected(sky: Array, edges: Array, limits: Array, counts: Array, out: Array) -> None:
    """out: (view,), the planets that each view detects."""
    for view in range(len(edges)):
        clear(counts[0])
        if edges[view, 0] < edges[view, 1]:  # else every orbit is inside the inner edge
            for tile in range(len(sky)):
                add_detections(sky[tile], edges, limits, view, counts[0])
        out[view] = total(counts[0])


@kernel
def find_detected(
    sky: Array, edges: Array, limits: Array, rank: Array, counts: Array, out: Array
) -> None:
    """out: (view,), the index of the planet that is each view's detection number `rank`."""
    for view in range(len(edges)):
        left = rank[view]
        for tile in range(len(sky)):
            clear(counts[0])
            add_detections(sky[tile], edges, limits, view, counts[0])
            here = total(counts[0])
            if left < here:
                for k in range(TILE):
                    if counts[0].hits[k] and left == 0:
                        out[view] = tile * TILE + k
                    left -= counts[0].hits[k]
                break
            left -= here


@helper
def place_around_orbit(orbits: Record, sky: Array) -> None:
    """Place a tile at len(sky) evenly spaced mean anomalies."""
    for step in range(len(sky)):
        place(orbits, 0.0, step / len(sky), sky[step], WHOLE_TILE)


@helper
def _count_tile_phases(
    sky: Array, edges: Array, limits: Array, counts: Record, out: Array, first: int
) -> None:
    for view in range(len(edges)):
        clear(counts)
        for step in range(len(sky)):
            add_detections(sky[step], edges, limits, view, counts)
        for k in range(TILE):
            out[view, np.uint64(first + k)] = counts.hits[k]


@parallel_kernel
def count_phases(
    orbits: Array, edges: Array, limits: Array, sky: Array, counts: Array, out: Array
) -> None:
    """out: (view, planet), at how many evenly spaced mean anomalies a planet is detected.

    sky: (thread, phase) scratch.
    """
    for thread in prange(len(sky)):
        for tile in range(thread, len(orbits), len(sky)):
            place_around_orbit(orbits[tile], sky[thread])
            _count_tile_phases(sky[thread], edges, limits, counts[thread, 0], out, tile * TILE)


@parallel_kernel
def histogram_phases(
    phases: Array, cost: Array, row: Array, most: Array, planets: Array, costs: Array
) -> None:
    """Count planets, and add up their costs, by their number of detectable phases, from 1.

    phases: (view, planet); cost: (row, planet); row and most: (view,), a view's row of costs and
    the highest that counts; planets and costs: (view, phases + 1) outputs.
    """
    for view in prange(len(phases)):
        own, prices, highest = phases[view], cost[row[view]], most[view]
        for k in range(len(own)):
            if own[k] > 0 and prices[k] <= highest:
                planets[view, own[k]] += 1
                costs[view, own[k]] += prices[k]
