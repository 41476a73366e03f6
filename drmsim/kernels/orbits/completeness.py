"""Counting detectable planets: at one epoch, and over a whole period.

`orbits` is (tile,) of layout.ORBITS. `edges` and `limits` describe views, as in `detection`.
Callers supply the outputs and the scratch space. Scratch space has one row per thread, and no
result depends on the number of threads.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.layout import Record
from drmsim.kernels.orbits.detection import add_detections, clear, total
from drmsim.kernels.orbits.kepler import place
from drmsim.kernels.orbits.layout import TILE, WHOLE_TILE
from drmsim.kernels.runtime.jit import helper, kernel, parallel_kernel, prange


@kernel
def place_all(orbits: Array, years: float, sky: Array) -> None:
    """Place every planet at one epoch, in `sky`, which is (tile,) of layout.SKY."""
    for tile in range(len(orbits)):
        place(orbits[tile], years, 0.0, sky[tile], WHOLE_TILE)


@kernel
def count_detected(sky: Array, edges: Array, limits: Array, counts: Array, out: Array) -> None:
    """Write in `out`, (view,), the number of the placed planets that each view detects."""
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
    """Write in `out`, (view,), the index of one of the planets that each view detects.

    Counting the view's detections from 0, that planet is number `rank[view]`.
    """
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
    """Write in `out`, (view, planet), the number of phases at which each planet is detected.

    The phases are evenly spaced in mean anomaly. The scratch space `sky` is (thread, phase).
    """
    for thread in prange(len(sky)):
        for tile in range(thread, len(orbits), len(sky)):
            place_around_orbit(orbits[tile], sky[thread])
            _count_tile_phases(sky[thread], edges, limits, counts[thread, 0], out, tile * TILE)


@parallel_kernel
def histogram_phases(
    phases: Array, cost: Array, row: Array, most: Array, planets: Array, costs: Array
) -> None:
    """Count the planets that have each number of detectable phases, and add up their costs.

    `phases` is (view, planet). A view's planets have the costs `cost[row[view]]`, and a planet
    counts only if its cost is at most `most[view]` and it is ever detectable. The outputs `planets`
    and `costs` are (view, number of detectable phases).
    """
    for view in prange(len(phases)):
        n_phases, own_cost, highest = phases[view], cost[row[view]], most[view]
        for k in range(len(n_phases)):
            if n_phases[k] > 0 and own_cost[k] <= highest:
                planets[view, n_phases[k]] += 1
                costs[view, n_phases[k]] += own_cost[k]
