"""Figures that compare the sought planets that are found with those that are present."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from drmsim.base.arrays import Floats
from drmsim.report.figures.style import (
    BLUE,
    Picture,
    from_zero,
    legend_above,
    log_axis,
    picture,
    wide_picture,
)
from drmsim.report.lookups import yield_verb
from drmsim.report.text.found_vs_present import orbits_are_scaled
from drmsim.report.types import Bins, SpectralClass, SurveySummary
from drmsim.report.words import planet_count

_PALE = "#C8C8C8"
_PALE_TO_DARK = "YlGnBu"  # with this colour map, a nearly empty bin looks like an empty one
_PRESENT, _FOUND, _SHARE = "Present around the stars searched", "Found", "Share found (%)"
_RADIUS = "Radius (Earth radii)"
_SCALED_AXIS = "Scaled semi-major axis (AU)"
_PER_BIN = "Mean number in a bin (planets)"


def found_figures(summary: SurveySummary) -> dict[str, Picture]:
    """Return the figures of planets found and present, by name.

    There are none if no planets are present. The figure of radius and orbit is left out if all the
    planets fall in one bin.
    """
    planets = summary.get("planets_found")
    if planets is None or not any(row["present"] > 0 for row in planets["by_spectral_class"]):
        return {}
    figures, orbits = {}, planets["by_radius_and_orbit"]
    axis_label = _SCALED_AXIS if orbits_are_scaled(summary) else "Semi-major axis (AU)"
    n_radii, n_axes = np.shape(orbits["found"])
    if n_radii > 1 and n_axes > 1:
        figures["radius_orbit"] = wide_picture(_radius_orbit, orbits, axis_label)
    elif n_radii > 1 or n_axes > 1:
        figures["radius_orbit"] = wide_picture(_radius_or_orbit, orbits, axis_label)
    images = planets["by_separation_and_delta_mag"]
    figures["separation_delta_mag"] = wide_picture(_separation_delta_mag, images)
    figures["spectral_classes"] = picture(_spectral_classes, planets["by_spectral_class"])
    if axis_label == _SCALED_AXIS and "radius_orbit" in figures:
        scaling = "Each orbit is scaled to the one with the same starlight around the Sun."
        figures["radius_orbit"] = _with_sentence(figures["radius_orbit"], scaling)
    if summary["campaign_rules"]:
        meaning = f'"Found" means {yield_verb(summary)}.'
        figures = {name: _with_sentence(drawn, meaning) for name, drawn in figures.items()}
    return figures


def _with_sentence(drawn: Picture, sentence: str) -> Picture:
    return Picture(drawn.figure, f"{drawn.caption} {sentence}")


def _percent_found(bins: Bins) -> Floats:
    present = np.array(bins["present"])
    return np.asarray(100 * np.array(bins["found"]) / np.where(present > 0, present, np.nan))


def _maps(
    panels: Sequence[Axes], x: list[float], y: list[float], maps: dict[str, Floats], label: str
) -> None:
    """Draw one histogram per panel, all on one colour scale. Empty bins are left white.

    `maps` holds a (y, x) array for each panel's title, and `x` and `y` are the bins' edges.
    """
    highest = max(float(np.nan_to_num(values).max()) for values in maps.values()) or 1
    for axes, (title, values) in zip(panels, maps.items(), strict=True):
        mesh = axes.pcolormesh(
            x, y, np.where(values > 0, values, np.nan), cmap=_PALE_TO_DARK, vmin=0, vmax=highest
        )
        mesh.set(edgecolor="face", linewidth=0.3)  # hides the seams that SVG viewers show
        axes.set_title(title, fontsize=10)
        _log_scale(axes, "x", x)
    panels[0].figure.colorbar(mesh, ax=panels, label=label, pad=0.02)


def _log_scale(axes: Axes, which: str, edges: list[float]) -> None:
    """Give an axis a log scale that spans the bins' edges.

    A range of less than a decade, such as a habitable zone, would hold too few ticks at 1, 2 and 5,
    so it gets evenly stepped ticks instead.
    """
    axes.set(**{f"{which}lim": (edges[0], edges[-1])})
    log_axis(axes, which)
    if edges[-1] < 10 * edges[0]:
        axis = axes.xaxis if which == "x" else axes.yaxis
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_locator(NullLocator())


def _radius_orbit(figure: Figure, bins: Bins, axis_label: str) -> str:
    panels = figure.subplots(1, 3, sharey=True)
    x, y = bins["column_edges"], bins["row_edges"]
    numbers = {_PRESENT: np.array(bins["present"]), _FOUND: np.array(bins["found"])}
    _maps(panels[:2], x, y, numbers, _PER_BIN)
    _maps(panels[2:], x, y, {"Found, of those present": _percent_found(bins)}, _SHARE)
    for axes in panels:
        axes.set_xlabel(axis_label)
    panels[0].set_ylabel(_RADIUS)
    _log_scale(panels[0], "y", y)
    return (
        "The planets sought, by radius and orbit: the mean numbers present and found, and their "
        "ratio, which is the survey's bias. White bins are empty."
    )


def _radius_or_orbit(figure: Figure, bins: Bins, axis_label: str) -> str:
    """Plot one-dimensional histograms, for planets that all have one radius or one orbit."""
    if len(bins["found"]) == 1:
        edges, label = bins["column_edges"], axis_label
        by, alike = "orbit", f"All have {bins['row_edges'][0]:.3g} times Earth's radius"
    else:
        edges, label = bins["row_edges"], _RADIUS
        by, alike = "radius", f"All have a semi-major axis of {bins['column_edges'][0]:.3g} AU"
    numbers, shares = figure.subplots(1, 2)
    numbers.stairs(np.ravel(bins["present"]), edges, fill=True, color=_PALE, label=_PRESENT)
    numbers.stairs(np.ravel(bins["found"]), edges, fill=True, color=BLUE, label=_FOUND)
    numbers.set_ylabel(_PER_BIN)
    legend_above(numbers, ncols=2)
    percent = _percent_found(bins).ravel()
    shares.stairs(percent, edges, baseline=None, color=BLUE, linewidth=2)
    shares.set_title(alike, fontsize=10)
    shares.set(ylabel=_SHARE, ylim=from_zero(float(np.nanmax(percent))))
    for axes in (numbers, shares):
        axes.set_xlabel(label)
        _log_scale(axes, "x", edges)
    return f"The planets sought, present and found, by {by}. {alike}."


def _separation_delta_mag(figure: Figure, bins: Bins) -> str:
    left, right = figure.subplots(1, 2, sharey=True)
    x, y = bins["row_edges"], bins["column_edges"]
    present, found = np.transpose(bins["present"]), np.transpose(bins["found"])
    numbers = {f"{_PRESENT}, at a random time": present, "Found, at discovery": found}
    _maps([left, right], x, y, numbers, _PER_BIN)
    for axes in (left, right):
        axes.set_xlabel("Separation (mas)")
        axes.axhline(y[-2], color="black", linestyle="--", linewidth=0.8)
    right.text(
        x[-1],
        (y[-2] + y[-1]) / 2,
        f"All fainter than {y[-2]:g} ",
        ha="right",
        va="center",
        fontsize=8,
    )
    left.set(ylabel="Magnitudes fainter than the star", ylim=(y[-1], y[0]))
    return (
        "The planets sought, by separation and brightness against the star. The bins at the edges "
        "take all that is beyond them, and white bins are empty."
    )


def _spectral_classes(axes: Axes, rows: list[SpectralClass]) -> str:
    x = np.arange(len(rows))
    present, found = [row["present"] for row in rows], [row["found"] for row in rows]
    for shift, values, colour, label in (
        (-0.22, present, _PALE, _PRESENT),
        (0.22, found, BLUE, _FOUND),
    ):
        bars = axes.bar(x + shift, values, 0.44, color=colour, label=label)
        axes.bar_label(bars, [planet_count(value) for value in values], padding=2, fontsize=7)
    axes.set_xticks(x, [f"{row['spectral_class']}\n{row['stars_searched']:.1f}" for row in rows])
    axes.set_xlabel("Spectral class, and the mean number of stars searched")
    axes.set(ylabel="Mean number (planets)", ylim=from_zero(max(present + found), 1.1))
    legend_above(axes, ncols=2, columnspacing=1)
    return "The planets sought, present and found, by the spectral class of the star."
