"""What a sweep produces."""

from dataclasses import dataclass, field
from typing import Annotated, Any, TypedDict

from drmsim.base.arrays import Described, Floats, Ints, Strings
from drmsim.base.origin import Origin
from drmsim.products.saved_mission import SavedMission

GRID = "*"  # stands for one dimension a varied key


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
