"""The exposure that each planet needs, at phases all around its orbit.

`orbits` is (tile,) of layout.ORBITS. `edges` is as in `detection`, and `terms` is (view, bin) of
layout.TERMS. Three arrays are scratch space: `sky`, (thread, phase) of layout.SKY; `work`,
(thread, 1) of layout.EXPOSURES; and `planet_terms`, (thread, TILE) of layout.TERMS.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.layout import Record
from drmsim.kernels.orbits.completeness import place_around_orbit
from drmsim.kernels.orbits.detection import find_bins, look_up
from drmsim.kernels.orbits.layout import PHASES_AT_ONCE, TILE, Ladders
from drmsim.kernels.runtime.float_bits import smaller32
from drmsim.kernels.runtime.jit import helper, parallel_kernel, prange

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
        separation2, flux, noise = sky.separation2[k], sky.flux[k], planet_terms[k]
        margin = flux * flux - noise.floor2
        exposure = (noise.shot * flux + noise.background) / margin
        seen = (separation2 > inner) & (separation2 < outer) & (flux > noise.faintest)
        work.needed[k] = exposure if seen & (margin > np.float32(0)) else _NEVER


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
            for k in range(TILE):
                work.best[k] = smaller32(work.needed[k], work.best[k])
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
    """Write in `out`, (view, planet), the exposure that each planet needs at its best phase.

    It is inf for a planet that cannot be seen at any phase.
    """
    for thread in prange(len(sky)):
        own_sky, own_work, own_terms = sky[thread], work[thread, 0], planet_terms[thread]
        for tile in range(thread, len(orbits), len(sky)):
            place_around_orbit(orbits[tile], own_sky)
            _shortest_of_tile(own_sky, edges, terms, own_work, own_terms, out, tile * TILE)


@helper
def _count_phases(work: Array, exposures: Array, counts: Array) -> None:
    """Add to counts[rung] the phases at which each planet needs less than that rung's exposure."""
    for rung in range(len(exposures)):
        exposure, of_rung = exposures[rung], counts[rung]
        for k in range(TILE):
            seen = np.int32(0)
            for phase in range(PHASES_AT_ONCE):
                seen = np.int32(seen + np.int32(work[phase].needed[k] < exposure))
            of_rung.hits[k] += seen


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
    """Write in `out`, (view, rung, planet), the number of phases at which a planet is detected.

    A whole ladder of exposures costs little more than one does in `completeness.count_phases`.
    Here `work` is (thread, PHASES_AT_ONCE), and the number of phases must be a multiple of that.
    `counts` is scratch space, (thread, rung) of layout.HITS.
    """
    for thread in prange(len(sky)):
        own_sky, own_work, own_terms = sky[thread], work[thread], planet_terms[thread]
        for tile in range(thread, len(orbits), len(sky)):
            place_around_orbit(orbits[tile], own_sky)
            _count_tile_by_exposure(
                own_sky, ladders, own_work, own_terms, counts[thread], out, tile * TILE
            )
