"""Counting the planets that each of a list of epochs is the first to find.

`orbits`, `edges` and `limits` are as in `completeness`.
"""

from drmsim.base.arrays import Array
from drmsim.kernels.layout import Record
from drmsim.kernels.orbits.detection import find_limits, take_detected
from drmsim.kernels.orbits.kepler import place
from drmsim.kernels.orbits.layout import TILE, WHOLE_TILE, Follower, Visits
from drmsim.kernels.runtime.jit import inline, parallel_kernel, prange


@inline
def _gather(orbits: Array, order: Array, tile: Record) -> None:
    """Fill a tile with the planets whose indices are the first TILE entries of `order`."""
    for k in range(TILE):
        source, j = orbits[order[k] // TILE], order[k] % TILE
        tile.rate[k], tile.phase[k] = source.rate[j], source.phase[j]
        tile.eccentricity[k], tile.axis2[k] = source.eccentricity[j], source.axis2[j]
        tile.depth_x[k], tile.depth_y[k] = source.depth_x[j], source.depth_y[j]
        tile.brightness[k] = source.brightness[j]
    tile.circular, tile.eccentric = orbits[0].circular, orbits[0].eccentric
    tile.quasi_lambert = orbits[0].quasi_lambert


@inline
def _follow_tile(
    visits: Visits,
    edges: Array,
    limits: Array,
    counted: Array,
    work: Follower,
    thread: int,
    out: Array,
) -> None:
    orbits, counts = work.orbits[thread, 0], work.counts[thread, 0]
    at_zero, later = work.sky[thread, 0], work.sky[thread, 1]
    place(orbits, 0.0, 0.0, at_zero, WHOLE_TILE)  # the same for every star
    for star in range(len(visits.years)):
        in_play, own = work.in_play[thread, 0], counted[min(star, len(counted) - 1)]
        in_play.length = TILE
        for k in range(TILE):
            in_play.phases[k] = own[k]
        for epoch in range(visits.years.shape[1]):
            years, view, sky = visits.years[star, epoch], visits.views[star, epoch], at_zero
            if epoch >= visits.n_made:  # a trial, which works on a copy
                work.in_play[thread, 1], in_play = work.in_play[thread, 0], work.in_play[thread, 1]
            if in_play.length == 0:
                break
            if years != 0:
                sky = later
                place(orbits, years, 0.0, sky, in_play.length)
            find_limits(sky, edges, limits, view, counts, in_play.length)
            found, _ = take_detected(sky, edges[view, 0], edges[view, 1], counts, in_play)
            out[star, epoch] += found


@parallel_kernel
def count_first_detections(
    orbits: Array,
    order: Array,
    visits: Visits,
    edges: Array,
    limits: Array,
    counted: Array,
    work: Follower,
    out: Array,
) -> None:
    """Count N_ij of Eq. 5: the planets that epoch j at star i is the first to detect.

    `out` is (thread, star, epoch), and the caller sums it over the threads. The planets are taken
    in the `order` given. `counted` is (tile, star or 1, TILE), in that order, and is 1 for the
    planets that count.
    """
    for thread in prange(len(out)):
        for tile in range(thread, len(orbits), len(out)):
            _gather(orbits, order[tile * TILE :], work.orbits[thread, 0])
            _follow_tile(visits, edges, limits, counted[tile], work, thread, out[thread])
