"""Figures of a mission on a calendar."""

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from drmsim.base.units import YEAR_S
from drmsim.report.statistics import Summary
from drmsim.report.style import BLUE, ORANGE, RED, legend_above, short

_WINDOW = "#D9D9D9"
_MOST_STARS = 40


def _time_axis(axes: Axes, summary: Summary) -> None:
    calendar = summary["calendar"]
    axes.set_xlabel(f"Time from {calendar['start'][:10]} (years)")
    axes.set_xlim(0, calendar["duration_s"] / YEAR_S)


def by_time(axes: Axes, summary: Summary) -> str:
    curve, ranked = (summary["calendar"][key] for key in ("discoveries_by_time", "ranked_mean"))
    axes.plot(
        [t / YEAR_S for t in curve["time_s"]], curve["discoveries"], color=BLUE, label="Calendar"
    )
    axes.axhline(ranked, color=ORANGE, linestyle="--", label="Ranked list, with no calendar")
    top = 1.08 * max(ranked, curve["discoveries"][-1])
    axes.set(ylabel="Expected discoveries (planets)", ylim=(0, top or 1))
    _time_axis(axes, summary)
    axes.legend(loc="lower right")
    return "Expected discoveries against time."


def fuel(axes: Axes, summary: Summary) -> str:
    record, budget = summary["record"], summary["calendar"]["delta_v_budget_m_s"]
    years = [0, *(visit["end_s"] / YEAR_S for visit in record)]
    used = [0, *(visit["delta_v_m_s"] / 1e3 for visit in record)]
    axes.step(years, used, where="post", color=BLUE, label="Used")
    if budget:
        axes.axhline(budget / 1e3, color=ORANGE, linestyle="--", label="Budget")
        axes.legend(loc="lower right")
    axes.set(ylabel="Starshade Δv (km/s)", ylim=(0, 1.08 * max(used[-1], (budget or 0) / 1e3) or 1))
    _time_axis(axes, summary)
    return f"Fuel used in DRM {summary['drm']['index']}, for slews and station-keeping."


def timeline(axes: Axes, summary: Summary) -> str:
    windows = summary["drm"]["windows_s"]
    every = -(-len(windows) // _MOST_STARS) or 1
    rows = {name: row for row, name in enumerate(list(windows)[::every])}
    axes.figure.set_size_inches(5.0, max(2.5, 1.2 + 0.16 * len(rows)))  # type: ignore[union-attr]
    for name, row in rows.items():
        spans = [(start / YEAR_S, (end - start) / YEAR_S) for start, end in windows[name]]
        axes.broken_barh(spans, (row - 0.4, 0.8), color=_WINDOW, linewidth=0)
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
    _time_axis(axes, summary)
    handles = [
        Patch(color=_WINDOW),
        Patch(color=BLUE),
        Line2D([], [], marker="*", ls="", color=RED, ms=9),
    ]
    labels = ["In view", "Visit", "Discovery"]
    legend_above(axes, handles, labels, ncols=3, borderaxespad=0.2)
    some = f" One star in {every} is shown, of {len(windows)}." * (every > 1)
    return f"The visits of DRM {summary['drm']['index']} over the stars' windows.{some}"
