"""The common form of every population: weighted cells in planet radius and semi-major axis."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from drmsim.base.arrays import Floats, Ints

Span = tuple[float, float]


@dataclass(frozen=True)
class Cells:
    """Weighted rectangular cells in planet radius and semi-major axis.

    Within a cell, planets are uniform in log radius and log semi-major axis. A single planet is a
    cell of zero width.

    `radius_earth` and `axis_au` have shape (cell, 2), and hold the lower and upper edges in Earth
    radii and AU. `weight`, `eccentricity` and `albedo` have shape (cell,). Where `eccentricity` or
    `albedo` is None or NaN, the mission's value applies.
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
        """Return whether every cell has a value of `field`, "eccentricity" or "albedo"."""
        values = getattr(self, field)
        return values is not None and not np.isnan(values).any()

    def taken(self, rows: Ints) -> "Cells":
        """Return the cells at the indices `rows`."""
        given: dict[str, Any] = {name: x[rows] for name, x in vars(self).items() if x is not None}
        return replace(self, **given)

    def within(self, radius_earth: Span, axis_au: Span) -> "Cells":
        """Return the cells clipped to a box, with their weights reduced in proportion.

        The box includes its lower edges but not its upper edges. Cells left with no weight are
        dropped.
        """
        share = _log_fraction_inside(self.radius_earth, radius_earth) * _log_fraction_inside(
            self.axis_au, axis_au
        )
        cut = replace(
            self,
            radius_earth=np.clip(self.radius_earth, *radius_earth),
            axis_au=np.clip(self.axis_au, *axis_au),
            weight=self.weight * share,
        )
        return cut.taken(np.flatnonzero(cut.weight > 0))


def joined(parts: list[Cells]) -> Cells:
    """Concatenate sets of cells, which must all have the same optional arrays."""
    present = [name for name, values in vars(parts[0]).items() if values is not None]
    return Cells(**{name: np.concatenate([vars(p)[name] for p in parts]) for name in present})


def grid_cells(radius_edges: Floats, axis_edges: Floats, rates: Floats) -> Cells:
    """Return the cells of a grid, given its edges in Earth radii and AU.

    `rates` has shape (axis, radius), and gives the cells' weights.
    """
    radius = np.column_stack([radius_edges[:-1], radius_edges[1:]])
    axis = np.column_stack([axis_edges[:-1], axis_edges[1:]])
    return Cells(np.tile(radius, (len(axis), 1)), np.repeat(axis, len(radius), 0), rates.ravel())


def _log_fraction_inside(edges: Floats, span: Span) -> Floats:
    """Return the fraction of each interval's logarithmic width that lies within `span`.

    `edges` has shape (cell, 2). An interval of zero width gives 1 if it is inside, and 0 if not.
    """
    whole = np.log(edges[:, 1] / edges[:, 0])
    cut = np.clip(edges, *span)
    points_inside = ((span[0] <= edges[:, 0]) & (edges[:, 0] < span[1])).astype(float)
    return np.asarray(
        np.divide(np.log(cut[:, 1] / cut[:, 0]), whole, points_inside, where=whole > 0)
    )


def axis_of_period_au(period_yr: Floats, star_mass: Floats | float = 1.0) -> Floats:
    """Return the semi-major axis in AU by Kepler's third law, with `star_mass` in solar masses."""
    return np.asarray(np.cbrt(star_mass * period_yr**2))


@dataclass(frozen=True)
class PlanetClass:
    """A named class of planets, whose cells have weights in planets per star.

    `extrapolated` is True if most of the planets lie outside the range of measured occurrence
    rates.
    """

    name: str
    cells: Cells
    extrapolated: bool = False

    @property
    def eta(self) -> float:
        """Return the mean number of planets of this class per star, which may exceed 1."""
        return self.cells.total


@dataclass(frozen=True)
class Population:
    """Planets that a survey may detect although it was not planned for them.

    No class is empty. If `scale_orbits` is True, the semi-major axes are those for a star of one
    solar luminosity, and scale with the square root of the luminosity.
    """

    name: str
    classes: list[PlanetClass]
    scale_orbits: bool

    def without(self, fields: list[str]) -> "Population":
        """Return a copy whose cells lack `fields`, so that the mission's values apply to them."""
        blank: dict[str, Any] = dict.fromkeys(fields)
        classes = [replace(each, cells=replace(each.cells, **blank)) for each in self.classes]
        return replace(self, classes=classes)
