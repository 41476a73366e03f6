"""The populations that `planets.others` knows by name."""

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
# In the order of the file's blocks.
DULZ_CASES = ("dulz2020_pessimistic", "dulz2020", "dulz2020_optimistic")

# SAG13 has G R^a P^b planets a star per ln R and ln P, with R in earthRad and P in years.
# Each row is a range of radii, then G, a and b.
SAG13_SMALL = ((0.5, 3.4), 0.38, -0.19, 0.26)
_SAG13_LARGE = ((3.4, 14.3), 0.73, -1.18, 0.59)
# Edges of the cells in each class. The density then varies by under 6% about a cell's mean.
_SAG13_RADII, _SAG13_AXES = 17, 49

# The grid of Kepler's rates that SAG13 was fitted to.
_MEASURED_RADII, _MEASURED_PERIODS_D = (0.67, 17.0), (10.0, 640.0)
# Assumed geometric albedos: about the Earth's without a thick envelope, and Jupiter's with one.
_ROCKY_ALBEDO, _GASEOUS_ALBEDO, _LARGEST_ROCKY = 0.2, 0.5, 1.75


@cache
def bundled_population(name: str) -> Population:
    if name == "sag13":
        parts = [_sag13(box) for box in BOXES]
    else:
        grid = dulz_cells(name)
        parts = [grid.within(box.radius_earth, box.axis_au) for box in BOXES]
    return Population(name, list(map(_planet_class, parts, BOXES)), scale_orbits=True)


def _planet_class(cells: Cells, box: Box) -> PlanetClass:
    """Extrapolated if most of its planets lie outside the grid of measured rates."""
    inner, outer = _axis_au(np.array(_MEASURED_PERIODS_D))
    measured = cells.within(_MEASURED_RADII, (inner, outer))
    albedo = _ROCKY_ALBEDO if box.radius_earth[1] <= _LARGEST_ROCKY else _GASEOUS_ALBEDO
    cells = replace(cells, eccentricity=np.zeros(len(cells)), albedo=np.full(len(cells), albedo))
    return PlanetClass(box.name, cells, extrapolated=measured.total < cells.total / 2)


def _axis_au(period_d: Floats) -> Floats:
    return axis_of_period_au(period_d * DAY_S / YEAR_S)


def _sag13(box: Box) -> Cells:
    """The power laws, integrated exactly over each cell of a fine grid."""
    axes = np.geomspace(*box.axis_au, _SAG13_AXES)
    periods_yr = axes**1.5
    parts = []
    for span, norm, radius_power, period_power in (SAG13_SMALL, _SAG13_LARGE):
        smallest, largest = np.clip(box.radius_earth, *span)
        if smallest < largest:
            radii = np.geomspace(smallest, largest, _SAG13_RADII)
            by_period = np.diff(periods_yr**period_power) / period_power
            by_radius = np.diff(radii**radius_power) / radius_power
            parts.append(grid_cells(radii, axes, norm * np.outer(by_period, by_radius)))
    return joined(parts)


def dulz_cells(name: str) -> Cells:
    lines = DULZ_FILE.read_text(encoding="utf-8").splitlines()
    radii, periods_d, *rows = (
        np.array(line.split(","), float) for line in lines if not line.startswith("#")
    )
    cases = np.reshape(rows, (len(DULZ_CASES), len(periods_d) - 1, len(radii) - 1))
    return grid_cells(radii, _axis_au(periods_d), cases[DULZ_CASES.index(name)] / 1e5)
