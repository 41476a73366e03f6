"""Drawing planets from a mission's population."""

import numpy as np

from drmsim.base.arrays import Floats, Ints
from drmsim.mission.schema import Planets
from drmsim.physics.quantiles import mean_of, quantiles
from drmsim.physics.sample import PlanetSample
from drmsim.physics.sobol import sobol
from drmsim.populations.bundled import SAG13_SMALL
from drmsim.populations.cells import Cells

# Exo-Earth candidates under the SAG13 density, 0.38 R^-0.19 P^0.26 per ln R and ln P.
_HABITABLE_ZONE_AU = (0.95, 1.67)
_SMALLEST_AT_1_AU, _LARGEST = 0.8, 1.4
_, _SAG13_NORM, _SAG13_RADIUS, _SAG13_PERIOD = SAG13_SMALL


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


def pick_from_cells(cells: Cells, u_axis: Floats, u_radius: Floats) -> tuple[Ints, Floats, Floats]:
    """Each planet's cell, axis and radius.

    Cells with the same axes form a strip. One number chooses the strip, and the other the cell
    within it, so that an even spread of the two numbers is an even spread of planets.
    """
    order = np.lexsort((cells.radius_earth[:, 0], cells.axis_au[:, 1], cells.axis_au[:, 0]))
    below = np.concatenate([[0], np.cumsum(cells.weight[order])])
    below /= below[-1]
    new_strip = np.diff(cells.axis_au[order], axis=0).any(axis=1)
    below_strip = below[np.flatnonzero(np.concatenate([[True], new_strip, [True]]))]
    strip, across_strip = _locate(below_strip, u_axis)
    place, across_cell = _locate(below, below_strip[strip] + u_radius * np.diff(below_strip)[strip])
    cell = order[place]
    axis = _log_between(cells.axis_au[cell], across_strip)
    return cell, axis, _log_between(cells.radius_earth[cell], across_cell)


def _locate(edges: Floats, values: Floats) -> tuple[Ints, Floats]:
    """The interval that holds each value, and how far across it the value lies."""
    index = np.searchsorted(edges, values) - 1
    return index, (values - edges[index]) / np.diff(edges)[index]


def _log_between(edges: Floats, share: Floats) -> Floats:
    return np.asarray(edges[:, 0] * (edges[:, 1] / edges[:, 0]) ** share, np.float32)


def _own_or(own: Floats | None, cell: Ints, drawn: Floats) -> Floats:
    if own is None:
        return drawn
    return np.where(np.isnan(own[cell]), drawn, own[cell].astype(np.float32))


def mean_albedo(planets: Planets, cells: Cells | None) -> float:
    if cells is None or cells.albedo is None:
        return mean_of(planets.albedo)
    albedo = np.nan_to_num(cells.albedo, nan=mean_of(planets.albedo))
    return float(np.average(albedo, weights=cells.weight))


def draw_planets(planets: Planets, n: int, seed: int, cells: Cells | None = None) -> PlanetSample:
    """A sample of n, which is also the start of every larger sample with the same seed.

    With `cells`, the planets come from those, and take from `planets` only what the cells lack.
    """
    # The first dimensions are the most even, and go to what matters most: the mean longitude.
    u_longitude, u_tilt, u_axis, u_periastron, u_shape, u_radius, u_albedo = sobol(n, seed)
    exo_earths = planets.population == "exo_earth"
    eccentricity = (
        np.zeros_like(u_shape) if exo_earths else quantiles(planets.eccentricity, u_shape)
    )
    albedo = quantiles(planets.albedo, u_albedo)
    if cells is not None:
        cell, axis, radius = pick_from_cells(cells, u_axis, u_radius)
        eccentricity = _own_or(cells.eccentricity, cell, eccentricity)
        albedo = _own_or(cells.albedo, cell, albedo)
    elif exo_earths:
        axis, radius = _exo_earths(u_axis, u_radius)
    else:
        assert planets.population is None, "a table of planets comes as cells"
        axis = quantiles(planets.semi_major_axis_au, u_axis)
        radius = quantiles(planets.radius_earth, u_radius)
    first, last = np.cos(np.radians(planets.inclination_deg)).tolist()
    return PlanetSample(
        axis_au=axis,
        eccentricity=eccentricity,
        cos_inclination=first + (last - first) * u_tilt,
        periastron=2 * np.pi * u_periastron,
        phase=u_longitude - u_periastron,
        radius_earth=radius,
        relative_albedo=albedo / mean_albedo(planets, cells),
        quasi_lambert=planets.phase_function == "quasi_lambert",
    )
