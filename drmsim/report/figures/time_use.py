"""The figure of where a mission's time goes."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drmsim.base.units import DAY_S
from drmsim.report.figures.style import BLUE, GREEN, GREY, ORANGE, PINK, SKY, from_zero
from drmsim.report.text.resources import OTHER_PROGRAMS, UNUSED, time_by_use, waits_s
from drmsim.report.types import SurveySummary
from drmsim.report.words import VISIT_KINDS, days, duration

# The kinds of visit have the colours that they have in the timeline.
_COLOURS = {
    VISIT_KINDS["search"]: BLUE,
    VISIT_KINDS["confirm"]: ORANGE,
    VISIT_KINDS["spectrum"]: GREEN,
    VISIT_KINDS["follow_up"]: GREEN,
    UNUSED: "#C8C8C8",
    OTHER_PROGRAMS: GREY,
}


def time_budget(figure: Figure, summary: SurveySummary) -> str:
    """Draw the telescope's time by kind of visit, and the survey's time by activity, in days."""
    left, right = figure.subplots(1, 2)
    uses, calendar = time_by_use(summary), summary["calendar"]
    whole = f"The telescope's {duration(calendar['duration_s'])}" if calendar else "Telescope time"
    _bars(left, f"{whole}, by use", uses, [_COLOURS.get(name, BLUE) for name in uses])
    budget = summary["time_budget_s"] or {}
    observing = {"Exposing": budget["exposing"], "Overheads": budget["aligning"]}
    waits = {f"Waiting for {name}": seconds for name, seconds in waits_s(summary).items()}
    colours = [SKY] * len(observing) + [PINK] * len(waits)
    _bars(right, "The survey's time, by activity", observing | waits, colours)
    caption = "Where the time goes. Exposing and overheads add up to the time of the visits."
    return f"{caption} Waits are not counted as telescope time." if waits else caption


def _bars(axes: Axes, title: str, seconds: dict[str, float], colours: list[str]) -> None:
    lengths = [value / DAY_S for value in seconds.values()]
    bars = axes.barh(list(seconds), lengths, 0.6, color=colours)
    axes.bar_label(bars, [days(value) for value in seconds.values()], padding=3)
    axes.set(xlabel="Mean time (days)", xlim=from_zero(max(lengths), 1.18))
    axes.set_title(title, fontsize=10)
    axes.invert_yaxis()
