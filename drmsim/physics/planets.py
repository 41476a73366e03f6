"""Drawing planets from a mission's population."""

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.mission.distributions import Distribution
from drmsim.mission.schema import Planets
from drmsim.physics.sample import PlanetSample
from drmsim.physics.sobol import sobol

# Exo-Earth candidates under the SAG13 density, 0.38 R^-0.19 P^0.26 per ln R and ln P.
_HABITABLE_ZONE_AU = (0.95, 1.67)
_SMALLEST_AT_1_AU, _LARGEST = 0.8, 1.4
_SAG13_NORM, _SAG13_RADIUS, _SAG13_PERIOD = 0.38, -0.19, 0.26


def quantiles(distribution: Distribution, u: Floats) -> Floats:
    """The inverse cumulative distribution of a constant or a power law."""
    low, high = map(float, distribution.range)
    power = distribution.exponent + 1
    if low == high or power == 1:
        return low + (high - low) * u
    exact = u.astype(np.float64)
    if abs(power) < 1e-9:
        return np.asarray(low * (high / low) ** exact, u.dtype)
    return np.asarray((low**power + exact * (high**power - low**power)) ** (1 / power), u.dtype)


def mean_of(distribution: Distribution) -> float:
    if distribution.name in {"constant", "uniform"}:
        return sum(distribution.range) / 2
    return float(quantiles(distribution, (np.arange(4096) + 0.5) / 4096).mean())


def _exo_earth_counts() -> tuple[Floats, Floats]:
    """Semi-major axes across the zone, and the exo-Earths a star has inside each."""
    axis = np.geomspace(*_HABITABLE_ZONE_AU, 1025)
    smallest = _SMALLEST_AT_1_AU / np.sqrt(axis)
    per_ln_period = (_LARGEST**_SAG13_RADIUS - smallest**_SAG13_RADIUS) / _SAG13_RADIUS
    density = _SAG13_NORM * per_ln_period * axis ** (1.5 * _SAG13_PERIOD)
    slices = (density[1:] + density[:-1]) / 2 * np.diff(1.5 * np.log(axis))
    return axis, np.concatenate([[0], np.cumsum(slices)])


def exo_earth_eta() -> float:
    return float(_exo_earth_counts()[1][-1])


def _exo_earths(u_axis: Floats, u_radius: Floats) -> tuple[Floats, Floats]:
    grid, counts = _exo_earth_counts()
    axis = np.interp(u_axis, counts / counts[-1], grid)
    low, high = (_SMALLEST_AT_1_AU / np.sqrt(axis)) ** _SAG13_RADIUS, _LARGEST**_SAG13_RADIUS
    radius = (low + u_radius * (high - low)) ** (1 / _SAG13_RADIUS)
    return axis.astype(np.float32), radius.astype(np.float32)


def draw_planets(planets: Planets, n: int, seed: int) -> PlanetSample:
    """A sample of n, which is also the start of every larger sample with the same seed."""
    # The first dimensions are the most even, and go to what matters most: the mean longitude.
    u_longitude, u_tilt, u_axis, u_periastron, u_shape, u_radius, u_albedo = sobol(n, seed)
    if planets.population == "exo_earth":
        axis, radius = _exo_earths(u_axis, u_radius)
        eccentricity: Floats = np.zeros(n, np.float32)
    else:
        axis = quantiles(planets.semi_major_axis_au, u_axis)
        radius = quantiles(planets.radius_earth, u_radius)
        eccentricity = quantiles(planets.eccentricity, u_shape)
    first, last = np.cos(np.radians(planets.inclination_deg)).tolist()
    return PlanetSample(
        axis_au=axis,
        eccentricity=eccentricity,
        cos_inclination=first + (last - first) * u_tilt,
        periastron=2 * np.pi * u_periastron,
        phase=u_longitude - u_periastron,
        radius_earth=radius,
        relative_albedo=quantiles(planets.albedo, u_albedo) / mean_of(planets.albedo),
        quasi_lambert=planets.phase_function == "quasi_lambert",
    )
