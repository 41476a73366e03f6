"""The exposures that planets need around their orbits. Arguments are as in `completeness`.

terms: (view, bin) of layout.TERMS. These are scratch: sky, (thread, phase) of layout.SKY; work,
(thread, 1) of layout.EXPOSURES; and planet_terms, (thread, TILE) of layout.TERMS.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.completeness import place_around_orbit
from drmsim.kernels.detection import find_bins, look_up
from drmsim.kernels.jit import helper, inline, parallel_kernel
from drmsim.kernels.layout import TILE, WHOLE_TILE, Ladders, Record

_NEVER = np.float32(np.inf)


@helper
def _find_exposures(
    sky: Record, edges: Array, terms: Array, view: int, work: Record, planet_terms: Array
) -> None:
    """Set `work.needed` for one tile at one phase; inf for a planet that cannot be seen."""
    find_bins(sky, edges, view, terms.shape[1], work, WHOLE_TILE)
    look_up(terms[view], work, planet_terms, WHOLE_TILE)
    inner, outer = edges[view, 0], edges[view, 1]
    for k in range(TILE):
        separation2, flux, own = sky.separation2[k], sky.flux[k], planet_terms[k]
        margin = flux * flux - own.floor2
        exposure = (own.shot * flux + own.background) / margin
        seen = (separation2 > inner) & (separation2 < outer) & (flux > own.faintest)
        work.needed[k] = exposure if seen & (margin > np.float32(0)) else _NEVER


@inline
def _keep_shortest(work: Record) -> None:
    for k in range(TILE):
        work.best[k] = work.needed[k] if work.needed[k] < work.best[k] else work.best[k]


@parallel_kernel
def shortest_exposures(
    thread: int,
    orbits: Array,
    edges: Array,
    terms: Array,
    sky: Array,
    work: Array,
    planet_terms: Array,
    out: Array,
) -> None:
    """out: (view, planet), the exposure time at each planet's best phase; inf if there is none."""
    own = work[thread, 0]
    for tile in range(thread, len(orbits), len(sky)):
        place_around_orbit(orbits[tile], sky[thread])
        for view in range(len(edges)):
            for k in range(TILE):
                own.best[k] = _NEVER
            for placed in sky[thread]:
                _find_exposures(placed, edges, terms, view, own, planet_terms[thread])
                _keep_shortest(own)
            for k in range(TILE):
                out[view, np.uint64(tile * TILE + k)] = own.best[k]


@helper
def _count_phase(work: Record, exposures: Array, counts: Array) -> None:
    """Add 1 to counts[rung] for each planet that needs less than that rung's exposure."""
    for rung in range(len(exposures)):
        exposure, own = exposures[rung], counts[rung]
        for k in range(TILE):
            own.phases[k] += np.uint8(work.needed[k] < exposure)


@parallel_kernel
def count_phases_by_exposure(
    thread: int,
    orbits: Array,
    ladders: Ladders,
    sky: Array,
    work: Array,
    planet_terms: Array,
    counts: Array,
    out: Array,
) -> None:
    """As `count_phases`, for many exposures of each view at little more than the cost of one.

    counts: (thread, rung) of layout.IN_PLAY, scratch. out: (view, rung, planet).
    """
    edges, terms, exposures = ladders
    own, rungs = work[thread, 0], counts[thread]
    for tile in range(thread, len(orbits), len(sky)):
        place_around_orbit(orbits[tile], sky[thread])
        for view in range(len(edges)):
            for placed in sky[thread]:
                _find_exposures(placed, edges, terms, view, own, planet_terms[thread])
                _count_phase(own, exposures[view], rungs)
            for rung in range(exposures.shape[1]):
                for k in range(TILE):
                    out[view, rung, np.uint64(tile * TILE + k)] = rungs[rung].phases[k]
                    rungs[rung].phases[k] = 0
