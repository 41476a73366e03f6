"""Discoveries over a grid of missions."""

import itertools
import json
import logging
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from drmsim.base.arrays import strings
from drmsim.base.errors import InputError
from drmsim.base.progress import report_progress
from drmsim.base.threads import use_threads
from drmsim.inference.discoveries import moments
from drmsim.mission.load import Source, as_mission
from drmsim.mission.schema import Mission
from drmsim.planning.exposures.choose import planning_key
from drmsim.planning.inputs.read import Inputs
from drmsim.products.saved_mission import as_saved
from drmsim.products.sweep import Axis, Sweep
from drmsim.store.files import check_hdf5_output, save
from drmsim.store.pieces import Arrays
from drmsim.study.axes import MAX_POINTS, axis_values, describe_axis
from drmsim.study.points import Evaluator, Variants
from drmsim.study.resume import working_on

log = logging.getLogger("drmsim")


@dataclass(frozen=True)
class SweepJob:
    """One piece a point."""

    points: list[Inputs]
    evaluate: Evaluator

    def __len__(self) -> int:
        return len(self.points)

    def identity(self) -> object:
        missions = [point.mission.resolved() for point in self.points]
        return missions, self.digests(), self.evaluate.n_drm, self.evaluate.seed

    def digests(self) -> dict[str, str]:
        return {name: value for point in self.points for name, value in point.digests.items()}

    def piece(self, index: int) -> Arrays:
        return {name: np.array(x) for name, x in vars(self.evaluate(self.points[index])).items()}


def _notes(points: list[Inputs]) -> list[str]:
    """Each note once, saying so if it holds only at some points."""
    counts = Counter(note for point in points for note in point.notes)
    return [
        note if n == len(points) else f"{note} (at {n:,} of {len(points):,} points)"
        for note, n in counts.items()
    ]


def _with_others(result: Sweep, points: list[Inputs], done: list[Arrays]) -> Sweep:
    """The yield by class, over the classes of all the points."""
    classes = [point.others.classes if point.others else [] for point in points]
    names = list(dict.fromkeys(own.name for listed in classes for own in listed))
    if not names:
        return result
    eta, extrapolated, detected = np.full((3, len(points), len(names)), np.nan)
    for index, (listed, outcome) in enumerate(zip(classes, done, strict=True)):
        columns = [names.index(own.name) for own in listed]
        eta[index, columns] = [own.eta for own in listed]
        extrapolated[index, columns] = [own.extrapolated for own in listed]
        found = outcome["others_detected"]
        detected[index, columns] = found if len(found) else 0  # if nothing can be observed
    shape = *result.discoveries_mean.shape, len(names)
    return replace(
        result,
        others_class=strings(names),
        others_eta=eta.reshape(shape),
        others_extrapolated=extrapolated.reshape(shape),
        others_detected=detected.reshape(shape),
    )


def _command_options(
    vary: Mapping[str, str | Sequence[object]],
    axes: list[Axis],
    n_drm: int | None,
    seed: int | None,
) -> list[str]:
    """The options with which `drmsim sweep` makes the same sweep."""
    options = []
    for (key, given), axis in zip(vary.items(), axes, strict=True):
        if isinstance(given, str):
            listed = given
        else:
            listed = json.dumps(axis["values"]).removeprefix("[").removesuffix("]")
        options += ["--vary", f"{key}={listed}"]
    if n_drm is not None:
        options += ["--n-drm", str(n_drm)]
    if seed is not None:
        options += ["--seed", str(seed)]
    return options


def sweep(
    mission: Mission | Source,
    vary: Mapping[str, str | Sequence[object]],
    n_drm: int | None = None,
    *,
    seed: int | None = None,
    threads: int | None = None,
    output: str | Path | None = None,
    force: bool = False,
    cluster: str | None = None,
) -> Sweep:
    """Vary keys over a grid, as in {"instrument.iwa": "linear(60 mas, 100 mas, 5)"} or with lists.

    Every point has the same random numbers, and is exact where it can be unless `n_drm` is given.
    With `output` the sweep is saved, and an interrupted one resumes.
    """
    mission = as_mission(mission)
    axes = [describe_axis(key, axis_values(key, given)) for key, given in vary.items()]
    shape = tuple(len(axis["values"]) for axis in axes)
    if not axes or math.prod(shape) > MAX_POINTS:
        raise InputError(f"vary one or more keys, over {MAX_POINTS:,} points at most in all")
    n_drm_overridden = "sampling.n_drm" in vary and bool(n_drm)
    has_n_drm = bool(n_drm or mission.sampling.n_drm)
    drm_seed_idle = "sampling.drm_seed" in vary and (seed is not None or not has_n_drm)
    if n_drm_overridden or drm_seed_idle:
        raise InputError(
            "vary sampling.n_drm without --n-drm; vary drm_seed with it, and no --seed"
        )
    variant = Variants(mission)
    grid = itertools.product(*(axis["values"] for axis in axes))
    points = [variant(dict(zip(vary, values, strict=True))) for values in grid]
    # Points that can share a planner are done one after another.
    keys = [planning_key(point) for point in points]
    order = np.argsort(keys, kind="stable").tolist()
    job = SweepJob([points[index] for index in order], Evaluator(n_drm, seed, with_others=True))
    path = None if output is None else Path(output)
    if path:
        check_hdf5_output(path, "sweep", job.digests(), force)

    notes = _notes(points)
    for note in notes:
        log.info("%s", note)

    with use_threads(threads), working_on(job, path, cluster) as pieces:
        outcomes: dict[int, Arrays] = {}
        for index, arrays in pieces:
            outcomes[order[index]] = arrays
            report_progress("points", len(outcomes), len(job))
        done = [outcomes[index] for index in range(len(job))]
        width = max(len(point["pdf"]) for point in done)
        pdf = np.array([np.pad(point["pdf"], (0, width - len(point["pdf"]))) for point in done])
        mean, std = np.array([moments(point["pdf"]) for point in done]).T
        result = Sweep(
            mission=as_saved(mission.resolved()),
            origin=replace(mission.origin, digests=job.digests()),
            axes=axes,
            options=_command_options(vary, axes, n_drm, seed),
            pdf=pdf.reshape(*shape, width),
            discoveries_mean=mean.reshape(shape),
            discoveries_std=std.reshape(shape),
            n_drm=np.reshape([point["n_drm"] for point in done], shape),
            n_targets=np.reshape([point["n_targets"] for point in done], shape),
            reason=strings(point["reason"] for point in done).reshape(shape),
            notes=notes,
        )
        result = _with_others(result, points, done)
        if path:
            save(result, path, force=force)
    if n_empty := np.count_nonzero(result.n_targets == 0):
        log.info("Nothing can be observed at %d of %d points; a report says why", n_empty, len(job))
    return result
