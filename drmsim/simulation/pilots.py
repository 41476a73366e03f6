"""Pilot DRMs, on which a plan is tuned. No run can ever repeat their random numbers."""

from dataclasses import replace

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.limits import MAX_SEED
from drmsim.base.progress import watching
from drmsim.products.plan import Plan
from drmsim.simulation.scheduler import scheduler_of

_FEWEST, _MOST = 16, 20_000  # the most give a mean to about 0.1%
_PILOT_STREAM = MAX_SEED + 1  # above every seed that a user can give
_LEAST_ETA = 1e-6  # with no planets at all, every plan would score 0


def pilot_yields(plan: Plan, n_drm: int) -> Floats:
    """Each DRM's sum of P, whose mean is that of the discoveries, with far less noise."""
    with watching(None):
        piece = scheduler_of(plan).run(_pilot_seed(plan), 0, n_drm)
    return np.asarray(piece.drms["probability_sum"], float)


def pilot_epochs(plan: Plan, n_drm: int) -> Floats | None:
    """(drm, star, visit): seconds since the star's first visit, or NaN. None without dates."""
    scheduler = scheduler_of(plan)
    if "start_s" not in scheduler.record_columns:
        return None
    with watching(None):
        records = [scheduler.replay(_pilot_seed(plan), drm)[1] for drm in range(n_drm)]
    most = max(record["visit"].max(initial=1) for record in records)
    epochs = np.full((n_drm, len(plan.targets), most), np.nan)
    for own, record in zip(epochs, records, strict=True):
        own[record["star"], record["visit"] - 1] = record["start_s"]
    return epochs - epochs[:, :, :1]


def _pilot_seed(plan: Plan) -> int:
    return _PILOT_STREAM + plan.mission["sampling"]["seed"]


def pilot_count(plan: Plan, seconds: float) -> int:
    """As many pilot DRMs as take about this long, within reason."""
    return int(np.clip(seconds / scheduler_of(plan).seconds_per_drm(), _FEWEST, _MOST))


def as_planned(plan: Plan) -> Plan:
    """The plan in the universe that it assumes, which is all that an operator knows."""
    return replace(plan, eta_values=np.array([max(plan.eta_ops, _LEAST_ETA)]))
