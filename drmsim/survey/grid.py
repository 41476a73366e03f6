"""What a sweep produces."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from drmsim.base.arrays import Described, Floats, Ints, Strings
from drmsim.base.origin import Origin

GRID = "*"  # stands for one dimension a varied key


@dataclass(frozen=True)
class Sweep:
    """Discoveries over a grid of missions.

    Each of `axes` has a `key` and its `values` as written, and, if they are numbers of one kind,
    `numbers` in `unit`. `options` repeats the sweep on the command line. `notes` are those of the
    points' inputs, such as keys that were not used.
    """

    mission: dict[str, Any]
    origin: Origin
    axes: list[dict[str, Any]]
    options: list[str]
    pdf: Annotated[Floats, Described(f"{GRID} m", "1", "probability of m discoveries")]
    discoveries_mean: Annotated[Floats, Described(GRID, "1", "mean discoveries")]
    discoveries_std: Annotated[Floats, Described(GRID, "1", "standard deviation of discoveries")]
    n_drm: Annotated[Ints, Described(GRID, "1", "DRMs simulated; 0 where the pdf is exact")]
    n_targets: Annotated[Ints, Described(GRID, "1", "stars that qualify")]
    reason: Annotated[Strings, Described(GRID, "", "why nothing can be observed, if so")]
    notes: list[str] = field(default_factory=list)
