"""Figures of a campaign, in which planets are detected, confirmed and then characterised."""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from drmsim.base.arrays import Floats
from drmsim.base.units import DAY_S, YEAR_S
from drmsim.report.figures.calendar import time_axis
from drmsim.report.figures.style import (
    BLUE,
    GREY,
    ORANGE,
    SERIES,
    from_zero,
    legend_above,
    whole_ticks,
)
from drmsim.report.lookups import stages
from drmsim.report.types import Calendar, DrawnPlanet, ResultsSummary

_STAGES: dict[str, dict[str, Any]] = {
    "detected": {"label": "Detected", "color": GREY, "linestyle": ":"},
    "confirmed": {"label": "Confirmed", "color": ORANGE, "linestyle": "--"},
    "characterized": {"label": "Characterised", "color": BLUE, "linestyle": "-"},
}
_MARKS = {"Seen": ("o", 5), "Missed": ("x", 5), "Spectrum": ("*", 12)}  # marker and size
_NEWTON_STEPS = 30  # iterations that solve Kepler's equation, starting from an anomaly of pi


def side_by_side(axes: Axes, summary: ResultsSummary) -> str:
    """Plot the distribution of the number of planets that reach each stage."""
    for stage, found in stages(summary).items():
        axes.stairs(found["pdf"], np.arange(len(found["pdf"]) + 1) - 0.5, lw=1.6, **_STAGES[stage])
    axes.set(xlabel="Planets", ylabel="Probability", xlim=(-0.5, None))
    whole_ticks(axes)
    legend_above(axes, ncols=3, columnspacing=1, borderaxespad=0.2)
    return "The distribution of the number of planets that reach each stage."


def by_time(axes: Axes, summary: ResultsSummary, calendar: Calendar) -> str:
    """Plot the mean cumulative number of planets at each stage against time."""
    curves = {name: np.array(values) for name, values in summary["campaign"]["by_time"].items()}
    for stage in stages(summary):
        axes.plot(curves["time_s"] / YEAR_S, curves[stage], **_STAGES[stage])
    axes.set(ylabel="Mean planets so far", ylim=from_zero(curves["detected"][-1]))
    time_axis(axes, calendar)
    legend_above(axes, ncols=3, columnspacing=1, borderaxespad=0.2)
    return "The mean number of planets that have reached each stage, against time."


def sky_position_au(planet: DrawnPlanet, time_s: Floats) -> tuple[Floats, Floats]:
    """Return a planet's offsets from its star on the sky, in AU, at the times `time_s`.

    The first array is the offset along the line of nodes, and the second is the offset across it.
    Times are in seconds from the mission's start.
    """
    e, axis = planet["eccentricity"], planet["semi_major_axis_au"]
    turns = planet["mean_anomaly_deg"] / 360 + time_s / (planet["period_d"] * DAY_S)
    mean, eccentric = 2 * np.pi * (turns % 1), np.full(len(time_s), np.pi)
    for _ in range(_NEWTON_STEPS):
        eccentric -= (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
    in_plane = axis * (np.cos(eccentric) - e + 1j * np.sqrt(1 - e**2) * np.sin(eccentric))
    turned = in_plane * np.exp(1j * np.radians(planet["periastron_deg"]))
    return turned.real, turned.imag * np.cos(np.radians(planet["inclination_deg"]))


def orbits(axes: Axes, summary: ResultsSummary) -> str:
    """Plot the orbits around one star of the replayed DRM, with the planets at each visit.

    The star is the one with the most planets characterised. The most detections breaks a tie.
    """
    planets, score = summary["planets"], Counter[str]()
    for planet in planets:
        score[planet["star"]] += 1000 * planet["characterized"] + planet["detections"]
    star = score.most_common(1)[0][0]
    mas_per_au = 1e3 / next(row["distance_pc"] for row in summary["targets"] if row["name"] == star)
    visits = [visit for visit in summary["record"] if visit["star"] == star]
    planets_of_star = [index for index, planet in enumerate(planets) if planet["star"] == star]
    for number, index in enumerate(planets_of_star):
        planet, colour = planets[index], SERIES[number % len(SERIES)]
        x, y = sky_position_au(planet, np.linspace(0, planet["period_d"] * DAY_S, 200))
        axes.plot(x * mas_per_au, y * mas_per_au, color=colour, linewidth=1)
        for visit in visits:
            seen, is_spectrum = index in visit["planets"], visit["kind"] == "spectrum"
            if seen or not is_spectrum:
                marker, size = _MARKS["Spectrum" if is_spectrum else "Seen" if seen else "Missed"]
                x, y = sky_position_au(planet, np.array([visit["start_s"]]))
                axes.plot(x * mas_per_au, y * mas_per_au, marker, color=colour, markersize=size)
    axes.plot(0, 0, "+", color="black", markersize=9)
    axes.set(xlabel="Along the line of nodes (mas)", ylabel="Across it (mas)")
    axes.figure.supxlabel(f"{star} in DRM {summary['drm']['index']}", fontsize=8)
    axes.set_aspect("equal", adjustable="datalim")
    handles = [Line2D([], [], marker=m, ms=size, ls="", color=GREY) for m, size in _MARKS.values()]
    legend_above(axes, handles, list(_MARKS), ncols=3, borderaxespad=0.2)
    return (
        f"The orbits around {star} in DRM {summary['drm']['index']}, with each planet's place at "
        "each visit. The cross at the centre is the star."
    )
