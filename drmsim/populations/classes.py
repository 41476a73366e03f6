"""The 15 planet classes of Kopparapu et al. (2018, ApJ 856, 122), by radius and stellar flux."""

import math
from dataclasses import dataclass
from itertools import pairwise

from drmsim.populations.cells import Cells, PlanetClass, Span, joined

UNCLASSIFIED = "unclassified"
_ZONES = ("hot", "warm", "cold")
# For each size of planet: its range of radii in Earth radii, and the stellar fluxes at the edges of
# its hot, warm and cold zones, in units of the flux at the Earth.
_SIZES = {
    "rocky": ((0.5, 1.0), (182, 1.0, 0.28, 0.0035)),
    "super_earth": ((1.0, 1.75), (187, 1.12, 0.30, 0.0030)),
    "sub_neptune": ((1.75, 3.5), (188, 1.15, 0.32, 0.0030)),
    "neptune": ((3.5, 6.0), (220, 1.65, 0.45, 0.0030)),
    "jupiter": ((6.0, 14.3), (220, 1.65, 0.40, 0.0025)),
}


@dataclass(frozen=True)
class Box:
    """The ranges of radius and semi-major axis that define one planet class.

    The semi-major axes are those at which a star of one solar luminosity gives the class's limiting
    fluxes.
    """

    name: str
    radius_earth: Span
    axis_au: Span


BOXES = [
    Box(f"{zone}_{size}", radii, (most**-0.5, least**-0.5))
    for size, (radii, fluxes) in _SIZES.items()
    for zone, (most, least) in zip(_ZONES, pairwise(fluxes), strict=True)
]


def _outside(cells: Cells) -> Cells:
    """Return the parts of the cells that are too small, large, hot or cold for any class."""
    anywhere = (0.0, math.inf)
    parts = [
        cells.within((0.0, BOXES[0].radius_earth[0]), anywhere),
        cells.within((BOXES[-1].radius_earth[1], math.inf), anywhere),
    ]
    for radii, fluxes in _SIZES.values():
        parts.append(cells.within(radii, (0.0, fluxes[0] ** -0.5)))
        parts.append(cells.within(radii, (fluxes[-1] ** -0.5, math.inf)))
    return joined(parts)


def classified(cells: Cells) -> list[PlanetClass]:
    """Split cells into the non-empty Kopparapu classes, then a class for any planets left over."""
    parts = {box.name: cells.within(box.radius_earth, box.axis_au) for box in BOXES}
    parts[UNCLASSIFIED] = _outside(cells)
    return [PlanetClass(name, part) for name, part in parts.items() if len(part)]
