"""What a sweep produces."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

import numpy as np

from drmsim.base.arrays import GRID, Array, Described, Floats, Ints, Strings, strings
from drmsim.base.origin import Origin
from drmsim.products.labelled import dataset, variables_of
from drmsim.products.saved_mission import SavedMission

if TYPE_CHECKING:
    import xarray


class Axis(TypedDict):
    """A varied key. If its values are numbers of one kind, `numbers` has them in `unit`."""

    key: str
    values: list[Any]  # as written
    numbers: list[float] | None
    unit: str


@dataclass(frozen=True)
class Sweep:
    """Discoveries over a grid of missions. `options` repeats the sweep on the command line."""

    mission: SavedMission
    origin: Origin
    axes: list[Axis]
    options: list[str]
    pdf: Annotated[Floats, Described(f"{GRID} m", "1", "probability of m discoveries")]
    discoveries_mean: Annotated[Floats, Described(GRID, "1", "mean discoveries")]
    discoveries_std: Annotated[Floats, Described(GRID, "1", "standard deviation of discoveries")]
    n_drm: Annotated[Ints, Described(GRID, "1", "DRMs simulated; 0 where the pdf is exact")]
    n_targets: Annotated[Ints, Described(GRID, "1", "stars that qualify")]
    reason: Annotated[Strings, Described(GRID, "", "why nothing can be observed, if so")]
    notes: list[str] = field(default_factory=list)
    # These four are None unless some point has `planets.others`; NaN marks a class that it lacks.
    others_class: Annotated[Strings | None, Described("class", "", "a class of other planets")] = (
        None
    )
    others_eta: Annotated[Floats | None, Described(f"{GRID} class", "1", "its planets a star")] = (
        None
    )
    others_extrapolated: Annotated[
        Floats | None, Described(f"{GRID} class", "1", "1 if that rate is an extrapolation")
    ] = None
    others_detected: Annotated[
        Floats | None, Described(f"{GRID} class", "1", "the mean number detected")
    ] = None

    def __repr__(self) -> str:
        grid = " x ".join(f"{len(axis['values'])} {axis['key']}" for axis in self.axes)
        means = f"{self.discoveries_mean.min():.3g} to {self.discoveries_mean.max():.3g}"
        return f"<Sweep of {self.mission['name']!r}: {grid}; {means} discoveries>"

    def grid(self) -> dict[str, tuple[Array, str]]:
        """Each varied key as the name of a dimension, with its values and their unit."""
        grid = {}
        for axis in self.axes:
            values = np.array(axis["numbers"]) if axis["numbers"] else strings(axis["values"])
            grid[axis["key"].replace("/", "_").replace(" ", "_")] = values, axis["unit"]
        return grid

    def to_xarray(self) -> "xarray.Dataset":
        """With a dimension for each varied key, and `m` for the pdf."""
        grid = self.grid()
        labels = {name: (name, values, {"units": unit}) for name, (values, unit) in grid.items()}
        coordinates = {**labels, "m": np.arange(self.pdf.shape[-1])}
        if self.others_class is not None:
            coordinates["class"] = self.others_class
        variables = variables_of(self, list(grid), skip=["others_class"])
        return dataset(variables, coordinates, name=self.mission["name"])
