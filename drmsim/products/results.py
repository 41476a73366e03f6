"""What a run produces."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np

from drmsim.base.arrays import Array, Described, Ints
from drmsim.base.errors import DrmsimError
from drmsim.base.origin import Origin
from drmsim.kernels.campaign.layout import CAMPAIGN_COLUMNS
from drmsim.products.labelled import dataset, variable
from drmsim.products.plan import Plan
from drmsim.products.saved_mission import SavedMission

if TYPE_CHECKING:
    import xarray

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
    # In a campaign, `by_star` counts searches and first detections. These count planets.
    stages_by_star: Annotated[
        Ints, Described("campaign_star stage", "1", "planets detected, confirmed and characterised")
    ] = field(default_factory=lambda: np.zeros((0, 3), np.int64))
    stages_by_time: Annotated[
        Ints, Described("campaign_time_bin stage", "1", "the same in equal parts of the life")
    ] = field(default_factory=lambda: np.zeros((0, 3), np.int64))

    def __add__(self, other: "Tallies") -> "Tallies":
        return Tallies(**{name: own + vars(other)[name] for name, own in vars(self).items()})


@dataclass(frozen=True)
class Piece:
    """Consecutive DRMs, as a structured array, and their tallies."""

    drms: Array
    tallies: Tallies


class OpenColumns(Mapping[str, Any]):
    """The columns of results that stay in their HDF5 file."""

    def __init__(self, file: Any, columns: dict[str, Any]) -> None:
        self._file, self._columns, self._name = file, columns, file.filename

    def __getitem__(self, name: str) -> Any:
        if not self._file:
            raise DrmsimError(f"{self._name}: these results were closed; load them again")
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def close(self) -> None:
        self._file.close()


@dataclass(frozen=True)
class Results:
    """An ensemble of DRMs. `results["discoveries"]` is one value a DRM; `columns` lists the rest.

    `drms` is a structured array, or the open file of results that stay on disk. `close()`, or the
    end of a `with` block, releases that file. A pickle or a copy holds the DRMs themselves.
    """

    plan: Plan
    seed: int
    n_drm: int
    tallies: Tallies
    drms: Any

    @property
    def columns(self) -> list[str]:
        return list(self.drms if isinstance(self.drms, Mapping) else self.drms.dtype.names)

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

    def __repr__(self) -> str:
        mean = self.tallies.by_visit.sum() / self.n_drm
        run = f"{self.n_drm:,} DRMs with seed {self.seed}"
        return f"<Results of {self.plan.name!r}: {run}; {mean:.3f} discoveries on average>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if isinstance(self.drms, OpenColumns):
            self.drms.close()

    def __reduce__(self) -> tuple[Any, ...]:
        drms = self.drms
        if isinstance(drms, OpenColumns):
            drms = np.empty(self.n_drm, [(name, self.drms[name].dtype) for name in self.columns])
            for name in self.columns:
                drms[name] = self[name]
        return Results, (self.plan, self.seed, self.n_drm, self.tallies, drms)

    def to_xarray(self) -> "xarray.Dataset":
        """Every column, by `drm`, read into memory. `results.plan.to_xarray()` has the targets."""
        columns = {}
        for name in self.columns:
            _, unit, meaning = CAMPAIGN_COLUMNS[name]  # which has those of every scheduler
            columns[name] = variable(self[name], Described("drm", unit, meaning))
        coordinates = {"drm": np.arange(self.n_drm)}
        return dataset(columns, coordinates, name=self.plan.name, seed=self.seed)

    def chunks(self, columns: list[str] | None = None) -> Iterator[dict[str, Array]]:
        """The columns a few DRMs at a time, so that any size of run fits in memory."""
        for start in range(0, self.n_drm, _CHUNK):
            yield {
                name: self.drms[name][start : start + _CHUNK] for name in columns or self.columns
            }
