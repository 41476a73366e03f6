"""Counting detectable planets: at one epoch, over a whole period, and over a list of epochs.

`orbits` is (tile,) of layout.ORBITS; `edges` and `limits` are views, as in `detection`. Callers
supply outputs and scratch space. Scratch has one row a thread, and no result depends on how many.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.detection import add_detections, clear, find_bins, look_up, total
from drmsim.kernels.jit import helper, inline, kernel, parallel_kernel
from drmsim.kernels.kepler import place
from drmsim.kernels.layout import TILE, Record


@kernel
def place_all(orbits: Array, years: float, sky: Array) -> None:
    """Place every planet at one epoch. sky: (tile,) of layout.SKY."""
    for tile in range(len(orbits)):
        place(orbits[tile], years, 0.0, sky[tile])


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
def _place_around_orbit(orbits: Record, sky: Array) -> None:
    """Place a tile at len(sky) evenly spaced mean anomalies."""
    for step in range(len(sky)):
        place(orbits, 0.0, step / len(sky), sky[step])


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
    thread: int, orbits: Array, edges: Array, limits: Array, sky: Array, counts: Array, out: Array
) -> None:
    """out: (view, planet), at how many evenly spaced mean anomalies a planet is detected.

    sky: (thread, phase) scratch.
    """
    for tile in range(thread, len(orbits), len(sky)):
        _place_around_orbit(orbits[tile], sky[thread])
        _count_tile_phases(sky[thread], edges, limits, counts[thread, 0], out, tile * TILE)


@kernel
def histogram_phases(
    phases: Array, cost: Array, row: Array, most: Array, planets: Array, costs: Array
) -> None:
    """Count planets, and add up their costs, by their number of detectable phases.

    phases: (view, planet); cost: (row, planet); row and most: (view,), a view's row of costs and
    the highest that counts; planets and costs: (view, phases + 1) outputs.
    """
    for view in range(len(phases)):
        for k in range(phases.shape[1]):
            price = cost[row[view], k]
            if price <= most[view]:
                planets[view, phases[view, k]] += 1
                costs[view, phases[view, k]] += price


@helper
def _shortest_tile_exposures(
    sky: Array, edges: Array, terms: Array, work: Record, out: Array, first: int
) -> None:
    for view in range(len(edges)):
        inner, outer = edges[view, 0], edges[view, 1]
        for k in range(TILE):
            work.best[k] = np.inf
        for placed in sky:
            find_bins(placed, edges, view, terms.shape[2], work)
            look_up(terms[view, 0], work, work.shot)
            look_up(terms[view, 1], work, work.background)
            look_up(terms[view, 2], work, work.floor2)
            for k in range(TILE):
                s2, flux, best = placed.separation2[k], placed.flux[k], work.best[k]
                margin = flux * flux - work.floor2[k]
                time = (work.shot[k] * flux + work.background[k]) / margin
                better = (s2 > inner) & (s2 < outer) & (margin > np.float32(0)) & (time < best)
                work.best[k] = time if better else best
        for k in range(TILE):
            out[view, np.uint64(first + k)] = work.best[k]


@parallel_kernel
def shortest_exposures(
    thread: int, orbits: Array, edges: Array, terms: Array, sky: Array, work: Array, out: Array
) -> None:
    """out: (view, planet), the exposure time at each planet's best phase; inf if there is none.

    terms: (view, 3, bin) float32, such that a flux F needs (terms0 F + terms1) / (F^2 - terms2).
    """
    for tile in range(thread, len(orbits), len(sky)):
        _place_around_orbit(orbits[tile], sky[thread])
        _shortest_tile_exposures(sky[thread], edges, terms, work[thread, 0], out, tile * TILE)


@inline
def _count_new(hits: Record, in_play: Record, remove: bool) -> int:
    found = np.int32(0)
    removed = np.int32(remove)
    for k in range(TILE):
        new = np.int32(hits.hits[k] & in_play.hits[k])
        found = np.int32(found + new)
        in_play.hits[k] -= new & removed
    return int(found)


@helper
def _follow_tile(
    orbits: Record,
    first: int,
    years: Array,
    views: Array,
    n_visits: int,
    edges: Array,
    limits: Array,
    counted: Array,
    sky: Array,
    counts: Array,
    out: Array,
) -> None:
    at_zero, now, hits, in_play = sky[0], sky[1], counts[0], counts[1]
    place(orbits, 0.0, 0.0, at_zero)  # the same for every star
    for star in range(len(years)):
        row = min(star, len(counted) - 1)
        for k in range(TILE):
            in_play.hits[k] = counted[row, np.uint64(first + k)]
        for epoch in range(years.shape[1]):
            if years[star, epoch] != 0:
                place(orbits, years[star, epoch], 0.0, now)
            clear(hits)
            placed = now if years[star, epoch] != 0 else at_zero
            add_detections(placed, edges, limits, views[star, epoch], hits)
            out[star, epoch] += _count_new(hits, in_play, epoch < n_visits)


@parallel_kernel
def count_first_detections(
    thread: int,
    orbits: Array,
    years: Array,
    views: Array,
    n_visits: int,
    edges: Array,
    limits: Array,
    counted: Array,
    sky: Array,
    counts: Array,
    out: Array,
) -> None:
    """N_ij of Eq. 5. out: (thread, star, epoch), to be summed over threads.

    years, views: (star, epoch). The first `n_visits` epochs take their planets out of play; each
    later one is a trial of the next visit. counted: (star or 1, planet), 1 for planets in play.
    """
    for tile in range(thread, len(orbits), len(sky)):
        _follow_tile(
            orbits[tile],
            tile * TILE,
            years,
            views,
            n_visits,
            edges,
            limits,
            counted,
            sky[thread],
            counts[thread],
            out[thread],
        )
