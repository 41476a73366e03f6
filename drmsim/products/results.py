"""What a run produces."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np

from drmsim.base.arrays import Array, Described, Ints
from drmsim.base.origin import Origin
from drmsim.products.plan import Plan
from drmsim.products.saved_mission import SavedMission

N_TIME_BINS = 120  # a fortnight or so, and divisible into quarters
_CHUNK = 1 << 18  # DRMs; about 15 MB


@dataclass(frozen=True)
class Tallies:
    """Counts over DRMs. Being whole numbers, they add up alike in any order."""

    by_star: Annotated[
        Ints, Described("star n_visits found", "1", "DRMs by visits to the star, and by outcome")
    ]
    by_visit: Annotated[Ints, Described("drm_visit", "1", "discoveries on each visit, from 0")]
    by_time: Annotated[Ints, Described("time_bin", "1", "discoveries in equal parts of the life")]
    planets_seen: Annotated[
        Ints, Described("dated_star visit", "1", "sample planets that a dated visit newly saw")
    ] = field(default_factory=lambda: np.zeros((0, 0), np.int64))

    def __add__(self, other: "Tallies") -> "Tallies":
        return Tallies(
            self.by_star + other.by_star,
            self.by_visit + other.by_visit,
            self.by_time + other.by_time,
            self.planets_seen + other.planets_seen,
        )


@dataclass(frozen=True)
class Piece:
    """Consecutive DRMs, as a structured array, and their tallies."""

    drms: Array
    tallies: Tallies


@dataclass(frozen=True)
class Results:
    """An ensemble of DRMs. `results["discoveries"]` is one value a DRM; `columns` lists the rest.

    `drms` is a structured array, or the open file of results that stay on disk.
    """

    plan: Plan
    seed: int
    n_drm: int
    tallies: Tallies
    drms: Any

    @property
    def columns(self) -> list[str]:
        return list(self.drms if isinstance(self.drms, dict) else self.drms.dtype.names)

    @property
    def origin(self) -> Origin:
        return self.plan.origin

    @property
    def mission(self) -> SavedMission:
        """The resolved mission that repeats this run."""
        mission = self.plan.mission.copy()
        mission["sampling"] = {**mission["sampling"], "n_drm": self.n_drm, "drm_seed": self.seed}
        return mission

    def __getitem__(self, column: str) -> Array:
        values: Array = self.drms[column][:]
        return values

    def chunks(self, columns: list[str] | None = None) -> Iterator[dict[str, Array]]:
        """The columns a few DRMs at a time, so that any size of run fits in memory."""
        for start in range(0, self.n_drm, _CHUNK):
            yield {
                name: self.drms[name][start : start + _CHUNK] for name in columns or self.columns
            }
