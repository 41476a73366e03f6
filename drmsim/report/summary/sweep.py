"""Summarise a sweep."""

import shlex

import numpy as np

from drmsim.base.arrays import Floats, or_none
from drmsim.products.sweep import Sweep
from drmsim.report.summary.headlines import sweep_heading
from drmsim.report.summary.statistics import describe_pdf
from drmsim.report.types import OtherClass, SweepPoint, SweepSummary


def summarize_sweep(sweep: Sweep) -> SweepSummary:
    """Return the summary of a sweep, with one row per point of its grid."""
    slopes = {axis["key"]: _sensitivity(sweep, index) for index, axis in enumerate(sweep.axes)}
    points: list[SweepPoint] = [
        {
            "settings": {
                axis["key"]: axis["values"][i] for axis, i in zip(sweep.axes, at, strict=True)
            },
            "discoveries": describe_pdf(np.trim_zeros(sweep.pdf[at], "b"), int(sweep.n_drm[at])),
            "sensitivity": {key: or_none(float(slope[at])) for key, slope in slopes.items()},
            "n_drm": int(sweep.n_drm[at]),
            "n_targets": int(sweep.n_targets[at]),
            "reason": or_none(str(sweep.reason[at])),
            "others": _others(sweep, at),
        }
        for at in np.ndindex(sweep.discoveries_mean.shape)
    ]
    return {
        **sweep_heading(points),
        "kind": "sweep",
        "name": sweep.mission["name"],
        "axes": sweep.axes,
        "points": points,
        "notes": sweep.notes,
        "mission": sweep.mission,
        "repeat": shlex.join(["drmsim", "sweep", "mission.yaml", *sweep.options]),
    }


def _others(sweep: Sweep, at: tuple[int, ...]) -> list[OtherClass]:
    """Return the classes of other planets that the point at grid index `at` has."""
    names, eta, detected = sweep.others_class, sweep.others_eta, sweep.others_detected
    if names is None or eta is None or detected is None or sweep.others_extrapolated is None:
        return []
    rows = zip(
        names, eta[at].tolist(), detected[at].tolist(), sweep.others_extrapolated[at], strict=True
    )
    return [
        {"class": name, "eta": rate, "detected": seen, "extrapolated": bool(extrapolated)}
        for name, rate, seen, extrapolated in rows
        if np.isfinite(rate)
    ]


def _sensitivity(sweep: Sweep, index: int) -> Floats:
    """Return d ln(mean yield) / d ln(x) at each point, where x is the key of axis `index`.

    The slope comes from finite differences between neighbouring points. It is NaN where it is
    undefined: for a key that is not a number, or where x or the yield is not positive.
    """
    numbers = np.array(sweep.axes[index]["numbers"] or [])
    slope = np.full(sweep.discoveries_mean.shape, np.nan)
    order = np.array([i for i in np.argsort(numbers) if numbers[i] > 0], int)
    if len(order) > 1:
        mean = np.moveaxis(sweep.discoveries_mean, index, 0)[order]
        logs = np.log(np.where(mean > 0, mean, np.nan))
        along_axis = np.moveaxis(slope, index, 0)  # a NumPy view, so writing to it fills `slope`
        along_axis[order] = np.gradient(logs, np.log(numbers[order]), axis=0)
    return slope
