"""Drawing a DRM's planets and dust, and what one planet looks like at one time."""

import math

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.campaign.layout import MOST_PLANETS, Campaign, Nature, Universe
from drmsim.kernels.drm.random import choice, philox, u64, uniform
from drmsim.kernels.layout import ONE_STEP_ECCENTRICITY, TILE, Record
from drmsim.kernels.orbits.detection import bin_of
from drmsim.kernels.orbits.kepler import f32, project, solve_kepler
from drmsim.kernels.runtime.jit import helper, inline


@inline
def _count_planets(u: float, eta: float, poisson: bool) -> int:
    """By the upper tail, so that a higher eta only adds planets to a star."""
    if not poisson:
        return int(u < eta)
    count, term = 0, math.exp(-eta)
    more = 1.0 - term
    while u < more and count < MOST_PLANETS:
        count += 1
        term *= eta / count
        more -= term
    return count


@helper
def draw_universe(
    campaign: Campaign, nature: Nature, universe: Universe, seed: int, drm: int, eta: float
) -> None:
    """A star's draws depend on its name, so other designs meet the same planets and dust there."""
    rules, n_drawn = campaign.rules[0], 0
    planet_seed = u64(seed) ^ u64(rules.planet_salt)
    for star in range(len(campaign.targets)):
        target, truth = campaign.targets[star], universe.stars[star]
        dust = nature.dust_values[choice(philox(seed, drm, target.key)[1], len(nature.dust_values))]
        truth.dust = dust if np.isnan(target.own_dust) else target.own_dust
        count = _count_planets(
            uniform(philox(planet_seed, drm, target.key)[0]), eta, rules.poisson != 0
        )
        truth.first_planet = n_drawn
        for number in range(min(count, nature.most_planets - n_drawn)):
            words = philox(planet_seed, drm, target.key + u64(2 * (number + 1)))  # still odd
            planet, orbit = universe.planets[n_drawn], universe.orbits[n_drawn]
            planet.sample, planet.candidate = choice(words[0], nature.n_planets), -1
            tile, k = nature.orbits[planet.sample // TILE], planet.sample % TILE
            orbit.rate, orbit.phase = tile.rate[k] * target.years_per_s, uniform(words[1])
            orbit.eccentricity, orbit.axis2 = tile.eccentricity[k], tile.axis2[k]
            orbit.depth_x, orbit.depth_y = tile.depth_x[k], tile.depth_y[k]
            orbit.brightness = tile.brightness[k]
            n_drawn += 1
        truth.end_planet = n_drawn


@inline
def look(
    campaign: Campaign, orbit: Record, star: int, band: int, time: float, dust: float
) -> tuple[float, float]:
    """A planet's flux, and the exposure that it needs; inf if it is hidden or under the floor."""
    turns, e = orbit.phase + orbit.rate * time, orbit.eccentricity
    sine, cosine = solve_kepler(f32(turns - np.rint(turns)), e, e > ONE_STEP_ECCENTRICITY)
    quasi_lambert = campaign.rules[0].quasi_lambert != 0
    share2, inverse, phase = project(sine, cosine, e, orbit.depth_x, orbit.depth_y, quasi_lambert)
    separation2, flux = (
        orbit.axis2 * share2,
        np.float64(orbit.brightness * inverse * inverse * phase),
    )
    inner, outer = campaign.edges[star, band, 0], campaign.edges[star, band, 1]
    noise: Array = campaign.noise[
        star, band, bin_of(separation2, inner, outer, campaign.noise.shape[2])
    ]
    margin = flux * flux - noise[3]
    if not inner < separation2 < outer or margin <= 0:
        return flux, np.inf
    return flux, (noise[0] * flux + noise[1] + noise[2] * dust) / margin
