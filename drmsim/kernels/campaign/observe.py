"""What a visit measures. This is the only place where the mission meets the truth."""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.campaign.layout import Campaign
from drmsim.kernels.campaign.modes import exposure_needed, telescope_time
from drmsim.kernels.campaign.universe import Universe
from drmsim.kernels.layout import Record
from drmsim.kernels.orbits.one_planet import copy_orbit
from drmsim.kernels.runtime.jit import helper, inline

# The policy books exactly the exposure that a spectrum needs, so allow for float32 rounding.
_ROUNDING = 1 + 1e-4


@inline
def observe(campaign: Campaign, universe: Universe, visit: Record, sightings: Array) -> int:
    """Make a visit, and return the number of planets that reached the required S/N.

    The policy has chosen the visit's star, band, start, exposure and aim. This sets its `dust` and
    `seen`, and describes each planet seen in a row of `sightings`, an array of beliefs.SIGHTING.
    """
    star = universe.stars[visit.star]
    visit.dust, visit.seen = star.dust, 0
    if star.first_planet == star.end_planet:
        return 0
    planets = universe.planets[star.first_planet : star.end_planet]
    return _observe_planets(campaign, planets, visit, sightings)


@helper
def _observe_planets(campaign: Campaign, planets: Array, visit: Record, sightings: Array) -> int:
    n_seen = 0
    for label, planet in enumerate(planets):
        if campaign.modes[visit.band].takes_spectrum:
            seen = label == visit.aim and _spectrum_succeeds(campaign, planet, visit)
        else:
            seen = _needed(campaign, planet, visit, visit.start) <= visit.exposure
        if seen:
            visit.seen |= 1 << label
            sightings[n_seen].label = label
            copy_orbit(planet, sightings[n_seen])
            n_seen += 1
    return n_seen


@inline
def _spectrum_succeeds(campaign: Campaign, planet: Record, visit: Record) -> bool:
    """Return whether the exposure suffices at its start, and the planet is in sight at its end."""
    end = visit.start + telescope_time(campaign.modes[visit.band], visit.exposure)
    is_long_enough = _needed(campaign, planet, visit, visit.start) <= visit.exposure * _ROUNDING
    return is_long_enough and _needed(campaign, planet, visit, end) < np.inf


@helper
def _needed(campaign: Campaign, planet: Record, visit: Record, time: float) -> float:
    return exposure_needed(campaign, visit.star, visit.band, planet, time, visit.dust)
