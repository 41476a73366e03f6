"""Figures of a mission's yield, and of its estimates of eta."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from drmsim.base.words import count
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
from drmsim.report.lookups import distributions, main_distribution, yield_verb
from drmsim.report.types import (
    ComparisonSummary,
    Distribution,
    EtaEstimates,
    MeanAndStd,
    SurveySummary,
)

_Y_LABELS = {"pdf": "Chance of exactly this many", "at_least": "Chance of this many or more"}
_LEAST_VISIBLE = 1 / 500  # fraction of the peak at which a bar is about one pixel tall


def _frame(axes: Axes, found: Iterable[Distribution], kind: str, verb: str) -> None:
    """Label the axes for `kind`, "pdf" or "at_least", and fit them to the likely yields.

    `verb` says what has been done to the planets counted.
    """
    likely = np.concatenate(
        [np.flatnonzero(np.array(f["pdf"]) > max(f["pdf"]) * _LEAST_VISIBLE) for f in found]
    )
    axes.set(xlim=(likely.min() - 0.7, max(likely.max(), 2) + 0.7), ylim=(0, None))
    axes.set(xlabel=f"Planets {verb}", ylabel=_Y_LABELS[kind])
    whole_ticks(axes)


def _tight_legend(axes: Axes, columns: int) -> None:
    legend_above(axes, ncols=columns, columnspacing=1, borderaxespad=0.2)


def distribution(axes: Axes, summary: SurveySummary) -> str:
    """Plot the distribution of discoveries, with any exact and Eq. 16 versions over it."""
    found = distributions(summary)
    pdf = main_distribution(found)["pdf"]
    label = count(summary["n_drm"], "DRM") if summary["kind"] == "results" else "Exact"
    axes.bar(range(len(pdf)), pdf, 0.85, color=SKY, label=label)
    caption = f"The distribution of the number of planets {yield_verb(summary)}."
    if "simulated" in found and "exact" in found:
        axes.plot(found["exact"]["pdf"], "_", color="black", markersize=11, mew=1.6, label="Exact")
    if summary["kind"] == "results" and "eq16" in found:
        label = f"From DRM {summary['drm']['index']}"
        axes.plot(found["eq16"]["pdf"], "o", color=RED, markersize=4, label=label)
        caption += " The dots predict it from a single DRM's visits, by Eq. 16."
    _frame(axes, found.values(), "pdf", yield_verb(summary))
    _tight_legend(axes, 3)
    return caption


def at_least(axes: Axes, summary: SurveySummary) -> str:
    """Plot the probability of at least k discoveries against k."""
    found = main_distribution(distributions(summary))
    axes.plot([*found["at_least"], 0, 0], "o-", color=BLUE, markersize=4)
    axes.axhline(0.95, color=ORANGE, linestyle="--", linewidth=1)
    axes.text(1, 0.94, "95%", transform=axes.get_yaxis_transform(), ha="right", va="top")
    _frame(axes, [found], "at_least", yield_verb(summary))
    sure = sum(chance >= 0.95 for chance in found["at_least"]) - 1
    promise = f"{sure} or more are {yield_verb(summary)}" if sure else "none can be promised"
    return (
        f"The chance of meeting a goal for the number of planets. With 95% confidence, {promise}."
    )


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
    _frame(axes, (row["discoveries"] for row in summary["missions"]), kind, "discovered")
    _tight_legend(axes, 2)
    if kind == "pdf":
        return "The distribution of the number of discoveries, for each mission."
    return "The chance of meeting a goal for the number of discoveries, for each mission."


def by_visit(axes: Axes, summary: SurveySummary) -> str:
    """Plot the mean cumulative discoveries against the number of visits made."""
    curve = summary["discoveries_by_visit"]
    axes.plot(curve["visits"], curve["discoveries"], color=BLUE)
    verb = yield_verb(summary)
    made = "Visits made, of all kinds" if summary["campaign_rules"] else "Visits made"
    axes.set(xlabel=made, ylabel=f"Mean planets {verb} so far")
    axes.set(xlim=(0, max(curve["visits"][-1], 1)), ylim=from_zero(curve["discoveries"][-1], 1.05))
    whole_ticks(axes)
    caption = f"The mean number of planets {verb}, against the visits made"
    if summary["kind"] == "results":
        some_end_early = summary["visits_made"]["std"] > 0
        return caption + (". A DRM that has ended keeps its total." if some_end_early else ".")
    if summary["calendar"]:
        return f"{caption}, if there were no dates to respect. A run gives the calendar's curve."
    return f"{caption} down the plan's ranking."


def eta_estimates(axes: Axes, eta: EtaEstimates, true: MeanAndStd) -> str:
    """Plot the histogram of the DRMs' estimates of eta, with a line at the true value."""
    edges = np.linspace(0, 1, len(eta["pdf"]) + 1)
    axes.stairs(eta["pdf"], edges, fill=True, color=SKY, label="Estimates")
    label = "Mean true η" if true["std"] else "True η"
    axes.axvline(true["mean"], color=RED, linestyle="--", label=label)
    axes.set(
        xlabel="Estimated occurrence rate η (planets per star)",
        ylabel=f"Share of DRMs in a bin of {edges[1]:g}",
    )
    axes.set_xlim(-0.02, 1.02)
    _tight_legend(axes, 2)
    return (
        f"The occurrence rate that each DRM would infer, with a scatter of {eta['scatter']:.3f} "
        "about the truth. Peaks come from whole numbers of discoveries."
    )
