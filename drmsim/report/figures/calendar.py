"""Figures of a mission on a calendar."""

import math

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from drmsim.base.units import YEAR_S
from drmsim.report.figures.style import BLUE, ORANGE, RED, from_zero, legend_above, short
from drmsim.report.types import Calendar, ResultsSummary

_WINDOW_COLOUR = "#D9D9D9"
_MOST_STARS = 40  # the most rows of a timeline that fit on a page


def time_axis(axes: Axes, calendar: Calendar) -> None:
    """Make the x axis span the mission's life, in years from its start."""
    axes.set_xlabel(f"Time from {calendar['start'][:10]} (years)")
    axes.set_xlim(0, calendar["duration_s"] / YEAR_S)


def by_time(axes: Axes, calendar: Calendar) -> str:
    """Plot the mean discoveries against time, with the yield of the ranked list for comparison."""
    curve, ranked = calendar["discoveries_by_time"], calendar["ranked_mean"]
    axes.plot(
        [t / YEAR_S for t in curve["time_s"]], curve["discoveries"], color=BLUE, label="Calendar"
    )
    axes.axhline(ranked, color=ORANGE, linestyle="--", label="Ranked list, with no calendar")
    top = max(ranked, curve["discoveries"][-1])
    axes.set(ylabel="Expected discoveries (planets)", ylim=from_zero(top))
    time_axis(axes, calendar)
    axes.legend(loc="lower right")
    return "Expected discoveries against time."


def fuel(axes: Axes, summary: ResultsSummary, calendar: Calendar) -> str:
    """Plot the starshade's cumulative delta-v in the replayed DRM, against its budget."""
    record, budget = summary["record"], calendar["delta_v_budget_m_s"]
    years = [0, *(visit["end_s"] / YEAR_S for visit in record)]
    used = [0, *(visit["delta_v_m_s"] / 1e3 for visit in record)]
    axes.step(years, used, where="post", color=BLUE, label="Used")
    top = used[-1]
    if budget:
        top = max(top, budget / 1e3)
        axes.axhline(budget / 1e3, color=ORANGE, linestyle="--", label="Budget")
        axes.legend(loc="lower right")
    axes.set(ylabel="Starshade Δv (km/s)", ylim=from_zero(top))
    time_axis(axes, calendar)
    return f"Fuel used in DRM {summary['drm']['index']}, for slews and station-keeping."


def timeline(axes: Axes, summary: ResultsSummary, calendar: Calendar) -> str:
    """Plot the replayed DRM's visits, a row per star, over the times when each is observable."""
    windows = summary["drm"]["windows_s"]
    stride = max(1, math.ceil(len(windows) / _MOST_STARS))
    rows = {name: row for row, name in enumerate(list(windows)[::stride])}
    axes.figure.set_size_inches(5.0, max(2.5, 1.2 + 0.16 * len(rows)))  # type: ignore[union-attr]
    for name, row in rows.items():
        spans = [(start / YEAR_S, (end - start) / YEAR_S) for start, end in windows[name]]
        axes.broken_barh(spans, (row - 0.4, 0.8), color=_WINDOW_COLOUR, linewidth=0)
    for visit in summary["record"]:
        if (at := rows.get(visit["star"])) is not None:
            start, end = visit["start_s"] / YEAR_S, visit["end_s"] / YEAR_S
            axes.broken_barh([(start, end - start)], (at - 0.4, 0.8), color=BLUE, linewidth=0.6)
            if visit["discovery"]:
                axes.plot(
                    end, at, "*", color=RED, markersize=9, mec="white", mew=0.4, clip_on=False
                )
    axes.set_yticks(range(len(rows)), [short(name, 16) for name in rows], fontsize=8)
    axes.set_ylim(max(len(rows), 1) - 0.4, -0.6)
    time_axis(axes, calendar)
    handles = [
        Patch(color=_WINDOW_COLOUR),
        Patch(color=BLUE),
        Line2D([], [], marker="*", ls="", color=RED, ms=9),
    ]
    labels = ["In view", "Visit", "Discovery"]
    legend_above(axes, handles, labels, ncols=3, borderaxespad=0.2)
    caption = f"The visits of DRM {summary['drm']['index']} over the stars' windows."
    if stride > 1:
        caption += f" One star in {stride} is shown, of {len(windows)}."
        axes.set_ylabel(f"One star in {stride}")
    return caption
