"""The discoveries of one variant of a mission, reusing what its neighbours have in common."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import NothingObservableError
from drmsim.mission.load import with_settings
from drmsim.mission.rules import refuse_unread
from drmsim.mission.schema import Mission
from drmsim.planning.inputs import InputReader, Inputs
from drmsim.planning.planners import Planner, planner_for, planning_key
from drmsim.planning.targets import qualifying
from drmsim.study.run import RunJob


@dataclass(frozen=True)
class Outcome:
    """`n_drm` is 0 if the pdf is exact. `reason` says why nothing can be observed, if so."""

    pdf: Floats
    n_drm: int
    n_targets: int
    reason: str = ""


class Variants:
    """Makes variants of a mission, and refuses any that is invalid, without the costly stages."""

    def __init__(self, mission: Mission) -> None:
        self.mission, self._read = mission, InputReader()
        self._checked: set[str] = set()

    def __call__(self, settings: Mapping[str, object]) -> Inputs:
        inputs = self._read(with_settings(self.mission, settings))
        refuse_unread(inputs.mission, inputs.unread_keys())
        if (key := planning_key(inputs)) not in self._checked:
            qualifying(inputs)
            self._checked.add(key)
        return inputs


class Evaluator:
    """Keeps the last planner, so give it like variants one after another."""

    def __init__(self, n_drm: int | None, seed: int | None) -> None:
        self.n_drm, self.seed = n_drm, seed
        self._last: tuple[str, Planner] | None = None

    def __call__(self, inputs: Inputs) -> Outcome:
        key, last = planning_key(inputs), self._last  # read once, as a worker's threads share it
        if last is None or last[0] != key:
            last = self._last = key, planner_for(inputs)
        _, planner = last
        try:
            plan = planner.plan(inputs).plan
        except NothingObservableError as error:
            return Outcome(np.ones(1), 0, 0, str(error))
        if plan.exact and not (self.n_drm or inputs.mission.sampling.n_drm):
            return Outcome(plan.exact.pdf, 0, len(plan.targets))
        job, counts = RunJob.of(plan, self.n_drm, self.seed), np.zeros(len(plan.targets) + 1)
        for index in range(len(job)):
            counts += np.bincount(job.piece(index)["drms"]["discoveries"], minlength=len(counts))
        return Outcome(np.trim_zeros(counts, "b") / job.n_drm, job.n_drm, len(plan.targets))
