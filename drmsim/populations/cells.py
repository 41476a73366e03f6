"""One form for every population: weighted cells in radius and semi-major axis."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from drmsim.base.arrays import Floats, Ints

Span = tuple[float, float]


@dataclass(frozen=True)
class Cells:
    """Planets are spread evenly in the logarithm within a cell. One planet is a cell of no width.

    `radius_earth` and `axis_au` are (cell, 2), the lower and upper edges. `eccentricity` and
    `albedo` are None, or NaN in some cells, where the mission's apply.
    """

    radius_earth: Floats
    axis_au: Floats
    weight: Floats
    eccentricity: Floats | None = None
    albedo: Floats | None = None

    def __len__(self) -> int:
        return len(self.weight)

    @property
    def total(self) -> float:
        return float(self.weight.sum())

    def gives(self, field: str) -> bool:
        """Whether every cell has its own "eccentricity" or "albedo"."""
        values = getattr(self, field)
        return values is not None and not np.isnan(values).any()

    def taken(self, rows: Ints) -> "Cells":
        given: dict[str, Any] = {name: x[rows] for name, x in vars(self).items() if x is not None}
        return replace(self, **given)

    def within(self, radius_earth: Span, axis_au: Span) -> "Cells":
        """The parts that lie in a box, which includes its lower edges and not its upper ones."""
        share = _share(self.radius_earth, radius_earth) * _share(self.axis_au, axis_au)
        cut = replace(
            self,
            radius_earth=np.clip(self.radius_earth, *radius_earth),
            axis_au=np.clip(self.axis_au, *axis_au),
            weight=self.weight * share,
        )
        return cut.taken(np.flatnonzero(cut.weight > 0))


def joined(parts: list[Cells]) -> Cells:
    """Parts of one population, put together again."""
    present = [name for name, values in vars(parts[0]).items() if values is not None]
    return Cells(**{name: np.concatenate([vars(p)[name] for p in parts]) for name in present})


def grid_cells(radius_edges: Floats, axis_edges: Floats, rates: Floats) -> Cells:
    """From rates of shape (axis, radius)."""
    radius = np.column_stack([radius_edges[:-1], radius_edges[1:]])
    axis = np.column_stack([axis_edges[:-1], axis_edges[1:]])
    return Cells(np.tile(radius, (len(axis), 1)), np.repeat(axis, len(radius), 0), rates.ravel())


def _share(edges: Floats, span: Span) -> Floats:
    """How much of each interval, in the logarithm, lies in the span."""
    whole = np.log(edges[:, 1] / edges[:, 0])
    cut = np.clip(edges, *span)
    points_inside = ((span[0] <= edges[:, 0]) & (edges[:, 0] < span[1])).astype(float)
    return np.asarray(
        np.divide(np.log(cut[:, 1] / cut[:, 0]), whole, points_inside, where=whole > 0)
    )


def axis_of_period_au(period_yr: Floats, star_mass: Floats | float = 1.0) -> Floats:
    """Kepler's third law, with the star's mass in solar masses."""
    return np.asarray(np.cbrt(star_mass * period_yr**2))


@dataclass(frozen=True)
class PlanetClass:
    """The weights of its cells are in planets a star."""

    name: str
    cells: Cells
    extrapolated: bool = False

    @property
    def eta(self) -> float:
        """Planets a star, which may be more than 1."""
        return self.cells.total


@dataclass(frozen=True)
class Population:
    """Planets that a survey meets without being planned for them. No class is empty."""

    name: str
    classes: list[PlanetClass]
    scale_orbits: bool
