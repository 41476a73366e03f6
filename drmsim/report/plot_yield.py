"""Figures of what a mission finds, and what it spends."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from drmsim.base.units import DAY_S
from drmsim.report.statistics import Summary
from drmsim.report.style import (
    BLUE,
    MARKERS,
    ORANGE,
    RED,
    SERIES,
    SKY,
    legend_above,
    short,
    whole_ticks,
)
from drmsim.report.tables import distributions
from drmsim.report.words import count

_X_LABELS = {"pdf": "Discoveries, m (planets)", "at_least": "Discoveries, k (planets)"}
_Y_LABELS = {"pdf": "Probability of m", "at_least": "Probability of at least k"}


def _frame(axes: Axes, found: Iterable[Summary], kind: str) -> None:
    likely = np.concatenate(
        [np.flatnonzero(np.array(f["pdf"]) > max(f["pdf"]) / 500) for f in found]
    )
    axes.set(xlim=(likely.min() - 0.7, max(likely.max(), 2) + 0.7), ylim=(0, None))
    axes.set(xlabel=_X_LABELS[kind], ylabel=_Y_LABELS[kind])
    whole_ticks(axes)


def _tight_legend(axes: Axes, columns: int) -> None:
    legend_above(axes, ncols=columns, columnspacing=1, borderaxespad=0.2)


def distribution(axes: Axes, summary: Summary) -> str:
    found = distributions(summary)
    name, main = next(iter(found.items()))
    label = count(summary["n_drm"], "DRM") if name == "simulated" else "Exact"
    axes.bar(range(len(main["pdf"])), main["pdf"], 0.85, color=SKY, label=label)
    if name == "simulated" and "exact" in found:
        axes.plot(found["exact"]["pdf"], "_", color="black", markersize=11, mew=1.6, label="Exact")
    if "eq16" in found:
        label = f"Eq. 16, DRM {summary['drm']['index']}"
        axes.plot(found["eq16"]["pdf"], "o", color=RED, markersize=4, label=label)
    _frame(axes, found.values(), "pdf")
    _tight_legend(axes, 3)
    caption = "The distribution of the number of discoveries."
    return caption + " Eq. 16 approximates it from a single DRM." * ("eq16" in found)


def at_least(axes: Axes, summary: Summary) -> str:
    found = next(iter(distributions(summary).values()))
    axes.plot([*found["at_least"], 0, 0], "o-", color=BLUE, markersize=4)
    axes.axhline(0.95, color=ORANGE, linestyle="--", linewidth=1)
    axes.text(1, 0.94, "95%", transform=axes.get_yaxis_transform(), ha="right", va="top")
    _frame(axes, [found], "at_least")
    sure = sum(chance >= 0.95 for chance in found["at_least"]) - 1
    promise = f"it makes {sure} or more" if sure else "none can be promised"
    return f"The chance of meeting a goal of k discoveries. With 95% confidence, {promise}."


def compared(axes: Axes, summary: Summary, kind: str) -> str:
    for index, row in enumerate(summary["missions"]):
        style = {"color": SERIES[index % len(SERIES)], "marker": MARKERS[index % len(MARKERS)]}
        axes.plot([*row["discoveries"][kind], 0], markersize=4, label=short(row["label"]), **style)  # type: ignore[arg-type]
    _frame(axes, (row["discoveries"] for row in summary["missions"]), kind)
    _tight_legend(axes, 2)
    return f"{_Y_LABELS[kind]} discoveries, for each mission."


def by_visit(axes: Axes, summary: Summary) -> str:
    curve = summary["discoveries_by_visit"]
    axes.plot(curve["visits"], curve["discoveries"], color=BLUE)
    axes.set(xlabel="Visits spent", ylabel="Expected discoveries (planets)")
    axes.set(xlim=(0, max(curve["visits"][-1], 1)), ylim=(0, 1.05 * curve["discoveries"][-1] or 1))
    whole_ticks(axes)
    along = ", along the ranked list" * (summary["kind"] == "plan")
    return f"Expected discoveries against visits spent{along}."


def time_budget(axes: Axes, summary: Summary) -> str:
    budget = summary["time_budget_s"]
    colours = [BLUE if name in {"exposing", "aligning"} else ORANGE for name in budget]
    days = [seconds / DAY_S for seconds in budget.values()]
    bars = axes.barh([name.capitalize() for name in budget], days, 0.6, color=colours)
    axes.bar_label(bars, [f"{value:.1f}" for value in days], padding=3)
    axes.set(xlabel="Mean time (days)", xlim=(0, 1.15 * max(days) or 1))
    axes.invert_yaxis()
    return "The time budget. Exposing and aligning use the telescope; the rest is only clock time."


def eta_estimates(axes: Axes, summary: Summary) -> str:
    eta, true = summary["eta"], summary["eta_true"]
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
