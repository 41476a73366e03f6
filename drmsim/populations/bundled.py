"""The bundled planet populations, which the mission key `planets.others` selects by name."""

from dataclasses import replace
from functools import cache

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.bundled import PACKAGE
from drmsim.base.units import DAY_S, YEAR_S
from drmsim.populations.cells import (
    Cells,
    PlanetClass,
    Population,
    axis_of_period_au,
    grid_cells,
    joined,
)
from drmsim.populations.classes import BOXES, Box

DULZ_FILE = PACKAGE / "data" / "dulz2020.csv"
# The cases of Dulz et al. (2020, ApJ 893, 122), in the order of their blocks in DULZ_FILE.
DULZ_CASES = ("dulz2020_pessimistic", "dulz2020", "dulz2020_optimistic")

# The SAG13 occurrence rate is G R^a P^b planets per star per unit ln R and ln P, with R in Earth
# radii and P in years. Each tuple holds a range of radii, then G, a and b.
SAG13_SMALL = ((0.5, 3.4), 0.38, -0.19, 0.26)
_SAG13_LARGE = ((3.4, 14.3), 0.73, -1.18, 0.59)
# The number of cell edges, in radius and in semi-major axis, across each SAG13 class. With these,
# the density within a cell differs from the cell's mean by under 6%.
_N_RADIUS_EDGES, _N_AXIS_EDGES = 17, 49

# The ranges of radius and period in the grid of Kepler occurrence rates that SAG13 was fitted to.
_MEASURED_RADII_EARTH, _MEASURED_PERIODS_D = (0.67, 17.0), (10.0, 640.0)
# Assumed geometric albedos: about the Earth's for a planet with no thick envelope, up to the
# largest rocky radius in Earth radii, and about Jupiter's for a larger planet.
_ROCKY_ALBEDO, _GASEOUS_ALBEDO, _LARGEST_ROCKY_EARTH = 0.2, 0.5, 1.75


@cache
def bundled_population(name: str) -> Population:
    """Return the population "sag13", or one of DULZ_CASES, split into the Kopparapu classes."""
    if name == "sag13":
        parts = [_sag13(box) for box in BOXES]
    else:
        grid = dulz_cells(name)
        parts = [grid.within(box.radius_earth, box.axis_au) for box in BOXES]
    return Population(name, list(map(_planet_class, parts, BOXES)), scale_orbits=True)


def _planet_class(cells: Cells, box: Box) -> PlanetClass:
    """Build a class from its cells, with circular orbits and an assumed albedo.

    The class is marked as extrapolated if most of its planets lie outside the grid of measured
    rates.
    """
    inner, outer = _axis_au(np.array(_MEASURED_PERIODS_D))
    measured = cells.within(_MEASURED_RADII_EARTH, (inner, outer))
    albedo = _ROCKY_ALBEDO if box.radius_earth[1] <= _LARGEST_ROCKY_EARTH else _GASEOUS_ALBEDO
    cells = replace(cells, eccentricity=np.zeros(len(cells)), albedo=np.full(len(cells), albedo))
    return PlanetClass(box.name, cells, extrapolated=measured.total < cells.total / 2)


def _axis_au(period_d: Floats) -> Floats:
    return axis_of_period_au(period_d * DAY_S / YEAR_S)


def _sag13(box: Box) -> Cells:
    """Return the cells of one class, integrating the SAG13 power laws exactly over each cell."""
    axes = np.geomspace(*box.axis_au, _N_AXIS_EDGES)
    periods_yr = axes**1.5
    parts = []
    for span, norm, radius_power, period_power in (SAG13_SMALL, _SAG13_LARGE):
        smallest, largest = np.clip(box.radius_earth, *span)
        if smallest < largest:
            radii = np.geomspace(smallest, largest, _N_RADIUS_EDGES)
            by_period = np.diff(periods_yr**period_power) / period_power
            by_radius = np.diff(radii**radius_power) / radius_power
            parts.append(grid_cells(radii, axes, norm * np.outer(by_period, by_radius)))
    return joined(parts)


def dulz_cells(name: str) -> Cells:
    """Return the whole grid of occurrence rates for one of DULZ_CASES, in planets per star."""
    lines = DULZ_FILE.read_text(encoding="utf-8").splitlines()
    radii, periods_d, *rows = (
        np.array(line.split(","), float) for line in lines if not line.startswith("#")
    )
    cases = np.reshape(rows, (len(DULZ_CASES), len(periods_d) - 1, len(radii) - 1))
    return grid_cells(radii, _axis_au(periods_d), cases[DULZ_CASES.index(name)] / 1e5)
