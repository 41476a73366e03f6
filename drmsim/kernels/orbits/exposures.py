"""The exposures that planets need around their orbits. Arguments are as in `completeness`.

terms: (view, bin) of layout.TERMS. These are scratch: sky, (thread, phase) of layout.SKY; work,
(thread, 1) of layout.EXPOSURES; and planet_terms, (thread, TILE) of layout.TERMS.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.layout import PHASES_AT_ONCE, TILE, Ladders, Record
from drmsim.kernels.orbits.completeness import place_around_orbit
from drmsim.kernels.orbits.detection import find_bins, look_up
from drmsim.kernels.runtime.jit import helper, inline, parallel_kernel, prange

_NEVER = np.float32(np.inf)


@helper
def _find_exposures(
    sky: Record, edges: Array, terms: Array, view: int, work: Record, planet_terms: Array
) -> None:
    """Set `work.needed` for one tile at one phase; inf for a planet that cannot be seen."""
    find_bins(sky, edges, view, terms.shape[1], work, TILE)
    look_up(terms[view], work, planet_terms, TILE)
    inner, outer = edges[view, 0], edges[view, 1]
    for k in range(TILE):
        separation2, flux, own = sky.separation2[k], sky.flux[k], planet_terms[k]
        margin = flux * flux - own.floor2
        exposure = (own.shot * flux + own.background) / margin
        seen = (separation2 > inner) & (separation2 < outer) & (flux > own.faintest)
        work.needed[k] = exposure if seen & (margin > np.float32(0)) else _NEVER


@inline
def _keep_shortest(work: Record) -> None:
    """Compares bits, as comparing floats would compile to a masked store, which is slow on AMD."""
    for k in range(TILE):
        needed, best = np.float32(work.needed[k]), np.float32(work.best[k])
        work.best[k] = np.uint32(min(needed.view(np.uint32), best.view(np.uint32))).view(np.float32)


@helper
def _shortest_of_tile(
    sky: Array,
    edges: Array,
    terms: Array,
    work: Record,
    planet_terms: Array,
    out: Array,
    first: int,
) -> None:
    for view in range(len(edges)):
        for k in range(TILE):
            work.best[k] = _NEVER
        for placed in sky:
            _find_exposures(placed, edges, terms, view, work, planet_terms)
            _keep_shortest(work)
        for k in range(TILE):
            out[view, np.uint64(first + k)] = work.best[k]


@parallel_kernel
def shortest_exposures(
    orbits: Array,
    edges: Array,
    terms: Array,
    sky: Array,
    work: Array,
    planet_terms: Array,
    out: Array,
) -> None:
    """out: (view, planet), the exposure time at each planet's best phase; inf if there is none."""
    for thread in prange(len(sky)):
        own_sky, own_work, own_terms = sky[thread], work[thread, 0], planet_terms[thread]
        for tile in range(thread, len(orbits), len(sky)):
            place_around_orbit(orbits[tile], own_sky)
            _shortest_of_tile(own_sky, edges, terms, own_work, own_terms, out, tile * TILE)


@helper
def _count_phases(work: Array, exposures: Array, counts: Array) -> None:
    """Add to counts[rung] the phases at which each planet needs less than that rung's exposure."""
    for rung in range(len(exposures)):
        exposure, own = exposures[rung], counts[rung]
        for k in range(TILE):
            seen = np.int32(0)
            for phase in range(PHASES_AT_ONCE):
                seen = np.int32(seen + np.int32(work[phase].needed[k] < exposure))
            own.hits[k] += seen


@helper
def _count_tile_by_exposure(
    sky: Array,
    ladders: Ladders,
    work: Array,
    planet_terms: Array,
    counts: Array,
    out: Array,
    first: int,
) -> None:
    edges, terms, exposures = ladders
    for view in range(len(edges)):
        for phase in range(len(sky)):
            slot = phase % PHASES_AT_ONCE
            _find_exposures(sky[phase], edges, terms, view, work[slot], planet_terms)
            if slot == PHASES_AT_ONCE - 1:
                _count_phases(work, exposures[view], counts)
        for rung in range(exposures.shape[1]):
            for k in range(TILE):
                out[view, rung, np.uint64(first + k)] = counts[rung].hits[k]
                counts[rung].hits[k] = 0


@parallel_kernel
def count_phases_by_exposure(
    orbits: Array,
    ladders: Ladders,
    sky: Array,
    work: Array,
    planet_terms: Array,
    counts: Array,
    out: Array,
) -> None:
    """As `count_phases`, for many exposures of each view at little more than the cost of one.

    work: (thread, PHASES_AT_ONCE), which must divide the number of phases. counts: (thread, rung)
    of layout.HITS, scratch. out: (view, rung, planet).
    """
    for thread in prange(len(sky)):
        own_sky, own_work, own_terms = sky[thread], work[thread], planet_terms[thread]
        for tile in range(thread, len(orbits), len(sky)):
            place_around_orbit(orbits[tile], own_sky)
            _count_tile_by_exposure(
                own_sky, ladders, own_work, own_terms, counts[thread], out, tile * TILE
            )
