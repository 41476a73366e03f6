"""Figures of a mission's yield, its time budget and its estimates of eta."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from drmsim.base.units import DAY_S
from drmsim.report.figures.style import (
    BLUE,
    MARKERS,
    ORANGE,
    RED,
    SERIES,
    SKY,
    from_zero,
    legend_above,
    short,
    whole_ticks,
)
from drmsim.report.lookups import distributions, main_distribution
from drmsim.report.types import (
    ComparisonSummary,
    Distribution,
    EtaEstimates,
    MeanAndStd,
    SurveySummary,
)
from drmsim.report.words import count

_X_LABELS = {"pdf": "Discoveries, m (planets)", "at_least": "Discoveries, k (planets)"}
_Y_LABELS = {"pdf": "Probability of m", "at_least": "Probability of at least k"}
_LEAST_VISIBLE = 1 / 500  # fraction of the peak at which a bar is about one pixel tall


def _frame(axes: Axes, found: Iterable[Distribution], kind: str) -> None:
    """Label the axes for `kind`, "pdf" or "at_least", and fit them to the likely yields."""
    likely = np.concatenate(
        [np.flatnonzero(np.array(f["pdf"]) > max(f["pdf"]) * _LEAST_VISIBLE) for f in found]
    )
    axes.set(xlim=(likely.min() - 0.7, max(likely.max(), 2) + 0.7), ylim=(0, None))
    axes.set(xlabel=_X_LABELS[kind], ylabel=_Y_LABELS[kind])
    whole_ticks(axes)


def _tight_legend(axes: Axes, columns: int) -> None:
    legend_above(axes, ncols=columns, columnspacing=1, borderaxespad=0.2)


def distribution(axes: Axes, summary: SurveySummary) -> str:
    """Plot the distribution of discoveries, with any exact and Eq. 16 versions over it."""
    found = distributions(summary)
    pdf = main_distribution(found)["pdf"]
    label = count(summary["n_drm"], "DRM") if summary["kind"] == "results" else "Exact"
    axes.bar(range(len(pdf)), pdf, 0.85, color=SKY, label=label)
    caption = "The distribution of the number of discoveries."
    if "simulated" in found and "exact" in found:
        axes.plot(found["exact"]["pdf"], "_", color="black", markersize=11, mew=1.6, label="Exact")
    if summary["kind"] == "results" and "eq16" in found:
        label = f"Eq. 16, DRM {summary['drm']['index']}"
        axes.plot(found["eq16"]["pdf"], "o", color=RED, markersize=4, label=label)
        caption += " Eq. 16 approximates it from a single DRM."
    _frame(axes, found.values(), "pdf")
    _tight_legend(axes, 3)
    return caption


def at_least(axes: Axes, summary: SurveySummary) -> str:
    """Plot the probability of at least k discoveries against k."""
    found = main_distribution(distributions(summary))
    axes.plot([*found["at_least"], 0, 0], "o-", color=BLUE, markersize=4)
    axes.axhline(0.95, color=ORANGE, linestyle="--", linewidth=1)
    axes.text(1, 0.94, "95%", transform=axes.get_yaxis_transform(), ha="right", va="top")
    _frame(axes, [found], "at_least")
    sure = sum(chance >= 0.95 for chance in found["at_least"]) - 1
    promise = f"it makes {sure} or more" if sure else "none can be promised"
    return f"The chance of meeting a goal of k discoveries. With 95% confidence, {promise}."


def compared(axes: Axes, summary: ComparisonSummary, kind: Literal["pdf", "at_least"]) -> str:
    """Plot the distribution of discoveries of each mission in a comparison."""
    for index, row in enumerate(summary["missions"]):
        axes.plot(
            [*row["discoveries"][kind], 0],
            color=SERIES[index % len(SERIES)],
            marker=MARKERS[index % len(MARKERS)],
            markersize=4,
            label=short(row["label"]),
        )
    _frame(axes, (row["discoveries"] for row in summary["missions"]), kind)
    _tight_legend(axes, 2)
    return f"{_Y_LABELS[kind]} discoveries, for each mission."


def by_visit(axes: Axes, summary: SurveySummary) -> str:
    """Plot the mean cumulative discoveries against the number of visits made."""
    curve = summary["discoveries_by_visit"]
    axes.plot(curve["visits"], curve["discoveries"], color=BLUE)
    axes.set(xlabel="Visits spent", ylabel="Expected discoveries (planets)")
    axes.set(xlim=(0, max(curve["visits"][-1], 1)), ylim=from_zero(curve["discoveries"][-1], 1.05))
    whole_ticks(axes)
    along = ", along the ranked list" if summary["kind"] == "plan" else ""
    return f"Expected discoveries against visits spent{along}."


def time_budget(axes: Axes, budget: dict[str, float]) -> str:
    """Draw a bar, in days, for each activity in `budget`, which gives its time in seconds."""
    colours = [BLUE if name in {"exposing", "aligning"} else ORANGE for name in budget]
    days = [seconds / DAY_S for seconds in budget.values()]
    bars = axes.barh([name.capitalize() for name in budget], days, 0.6, color=colours)
    axes.bar_label(bars, [f"{value:.1f}" for value in days], padding=3)
    axes.set(xlabel="Mean time (days)", xlim=from_zero(max(days), 1.15))
    axes.invert_yaxis()
    return "The time budget. Exposing and aligning use the telescope; the rest is only clock time."


def eta_estimates(axes: Axes, eta: EtaEstimates, true: MeanAndStd) -> str:
    """Plot the histogram of the DRMs' estimates of eta, with a line at the true value."""
    edges = np.linspace(0, 1, len(eta["pdf"]) + 1)
    axes.stairs(eta["pdf"], edges, fill=True, color=SKY, label="Estimates")
    label = "Mean true η" if true["std"] else "True η"
    axes.axvline(true["mean"], color=RED, linestyle="--", label=label)
    axes.set(
        xlabel="Estimated η (planets a star)", ylabel=f"Share of DRMs in a bin of {edges[1]:g}"
    )
    axes.set_xlim(-0.02, 1.02)
    _tight_legend(axes, 2)
    return (
        f"The η that each DRM would infer, with a scatter of {eta['scatter']:.3f} about the truth. "
        "Peaks come from whole numbers of discoveries."
    )
