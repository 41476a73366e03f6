"""The one interface to a plan's scheduler. Numba is loaded only when DRMs are run."""

from typing import Protocol

import numpy as np

from drmsim.base.arrays import Array
from drmsim.products.plan import Plan
from drmsim.products.results import Piece
from drmsim.simulation.calendar import CalendarScheduler
from drmsim.simulation.campaign import CampaignScheduler
from drmsim.simulation.ranked import RankedScheduler


class Scheduler(Protocol):
    @property
    def columns(self) -> dict[str, tuple[str, str, str]]:
        """The type, unit and meaning of each value that is kept for a DRM."""

    @property
    def drm_type(self) -> np.dtype[np.void]:
        """The record of those values."""

    @property
    def record_columns(self) -> list[str]:
        """The keys of each visit in a DRM's record."""

    @property
    def score(self) -> tuple[str, int]:
        """The column whose mean is the yield, and the factor on pilot DRMs that its noise needs."""

    def seconds_per_drm(self) -> float:
        """A rough cost on two cores. It sizes pieces of work, so it is the same on any machine."""

    def default_n_drm(self) -> int:
        """How many DRMs to run if the user does not say."""

    def run(self, seed: int, first: int, count: int) -> Piece:
        """DRMs `first` onward. Each depends only on the plan, the seed and its own index."""

    def replay(self, seed: int, drm: int) -> tuple[Piece, dict[str, Array]]:
        """One DRM, and its record by column. `star` is a target's index.

        `probability` may be left out, and is then Eq. 12's.
        """

    def planets(self, seed: int, drm: int) -> dict[str, Array] | None:
        """One DRM's planets by column, likewise; None if this scheduler draws none."""


def scheduler_of(plan: Plan) -> Scheduler:
    if plan.calendar is None:
        return RankedScheduler(plan)
    if plan.campaign is not None:
        return CampaignScheduler(plan, plan.calendar, plan.campaign)
    return CalendarScheduler(plan, plan.calendar)
