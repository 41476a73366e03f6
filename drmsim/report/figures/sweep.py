"""Figures of a sweep."""

import itertools
import textwrap
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from drmsim.base.arrays import Floats
from drmsim.products.sweep import Axis
from drmsim.report.figures.other_planets import DETECTED, EXTRAPOLATED, ZONE_COLOURS, height
from drmsim.report.figures.style import (
    COLOUR_MAP,
    MARKERS,
    SERIES,
    Picture,
    from_zero,
    legend_above,
    log_axis,
    picture,
    short,
    whole_ticks,
    wide_picture,
)
from drmsim.report.planet_classes import (
    are_standard,
    by_size,
    cases_of,
    class_names,
    is_extrapolated,
)
from drmsim.report.types import SweepSummary
from drmsim.report.words import setting

_YIELD = "Mean discoveries (planets)"


def sweep_figures(summary: SweepSummary) -> dict[str, Picture]:
    """Return curves against each varied key, and a contour map for each pair of numeric keys."""
    varied = [i for i, axis in enumerate(summary["axes"]) if len(axis["values"]) > 1]
    if not varied:  # a sweep of one point
        varied = [0]
    numeric = [i for i in varied if summary["axes"][i]["numbers"]]
    figures = {
        f"contours_{x + 1}_{y + 1}": picture(_contours, summary, x, y)
        for x, y in itertools.combinations(numeric, 2)
    }
    for x in varied:
        other = next((i for i in varied if i != x), None)
        figures[f"curves_{x + 1}"] = picture(_curves, summary, x, other)
    if class_names(cases_of(summary)):
        figures |= {f"others_{x + 1}": wide_picture(_class_curves, summary, x) for x in varied}
    return figures


def _yields(summary: SweepSummary, name: Literal["mean", "std"]) -> list[float]:
    return [point["discoveries"][name] for point in summary["points"]]


def _slice(summary: SweepSummary, shown: list[int], by_point: list[float]) -> tuple[Floats, str]:
    """Return a slice through the grid of values `by_point`, and text that says where it is.

    The slice has the sweep's axes `shown`, in that order. Each other axis is held at its middle
    value, and the text lists those values.
    """
    axes = summary["axes"]
    grid = np.reshape(by_point, [len(a["values"]) for a in axes])
    held = {i: len(axis["values"]) // 2 for i, axis in enumerate(axes) if i not in shown}
    words = ", ".join(
        f"{axes[i]['key']} = {setting(axes[i]['values'][k])}" for i, k in held.items()
    )
    values = grid.transpose(*held, *shown)[tuple(held.values())]
    return values, words


def _captioned(axes: Axes, caption: str, held: str) -> str:
    """Return the caption, with the values of the keys that are `held` fixed.

    Those values are also written on the figure, since it may be used without its caption.
    """
    if held:
        axes.figure.supxlabel(textwrap.fill(f"at {held}", 70), fontsize=8)
    return f"{caption}, at {held}." if held else f"{caption}."


def _label(axes: Axes, which: str, axis: Axis) -> None:
    """Set the label, ticks and scale of plot axis `which` ("x" or "y") for a varied key."""
    label = f"{axis['key']} ({axis['unit']})" if axis["unit"] else axis["key"]
    axes.set(**{f"{which}label": label})
    if not axis["numbers"]:  # a key that is not numeric is only ever on the x axis
        labels = [short(setting(value), 16) for value in axis["values"]]
        axes.set_xticks(range(len(labels)), labels)
        axes.set_xlim(-0.5, len(labels) - 0.5)
    elif _suits_log_scale(axis["numbers"]):
        log_axis(axes, which)
    elif which == "x" and all(isinstance(value, int) for value in axis["values"]):
        whole_ticks(axes)


def _positions(axis: Axis) -> tuple[Floats, str]:
    """Return where to draw a key's values, and the style of the line that joins them.

    Values that are not numbers are spaced evenly, and no line joins them.
    """
    if axis["numbers"]:
        return np.array(axis["numbers"]), "-"
    return np.arange(len(axis["values"]), dtype=float), ""


def _suits_log_scale(numbers: list[float]) -> bool:
    """Return whether the numbers span more than a decade and crowd towards its low end.

    Evenly spaced positive numbers never qualify, as their median is above half their maximum.
    """
    spans_a_decade = 0 < 10 * min(numbers) < max(numbers)
    return spans_a_decade and float(np.median(numbers)) < 0.35 * max(numbers)


def _curves(axes: Axes, summary: SweepSummary, x: int, other: int | None) -> str:
    """Plot the yield against the sweep's axis `x`, for a few values of its axis `other`.

    If `other` is None there is one curve, with error bars for the scatter between DRMs.
    """
    axis = summary["axes"][x]
    shown = [x] if other is None else [other, x]
    means, held = _slice(summary, shown, _yields(summary, "mean"))
    positions, line = _positions(axis)
    order = np.argsort(positions)
    if other is None:
        stds, _ = _slice(summary, shown, _yields(summary, "std"))
        spread = np.array([np.minimum(stds, means), stds])[:, order]  # no bar goes below 0
        axes.errorbar(
            positions[order],
            means[order],
            spread,
            fmt=f"o{line}",
            color=SERIES[0],
            ms=4,
            elinewidth=0.6,
        )
        label = "Mean, and one mission's spread (1σ)"
        legend_above(axes, axes.containers, [label])
    else:
        values = summary["axes"][other]["values"]
        picked = np.unique(np.linspace(0, len(values) - 1, len(SERIES)).round().astype(int))
        for row, colour, marker in zip(picked, SERIES, MARKERS, strict=False):
            label = short(setting(values[row]), 14)
            axes.plot(
                positions[order],
                means[row, order],
                marker + line,
                color=colour,
                ms=3.5,
                label=label,
            )
        title = summary["axes"][other]["key"]
        legend_above(axes, title=title, ncols=3, alignment="left")
    axes.set(ylabel=_YIELD, ylim=(0, None))
    _label(axes, "x", axis)
    return _captioned(axes, f"Discoveries against {axis['key']}", held)


def _class_curves(figure: Figure, summary: SweepSummary, x: int) -> str:
    """Plot the other planets detected against the sweep's axis `x`, with a curve per class.

    Standard classes get a panel per size of planet. User-defined classes share one panel.
    """
    cases, axis = cases_of(summary), summary["axes"][x]
    names = class_names(cases)
    standard = are_standard(names)
    groups = by_size(names) if standard else {"": {name: name for name in names}}
    panels = figure.subplots(1, len(groups), squeeze=False)[0]
    positions, line = _positions(axis)
    order = np.argsort(positions)
    handles = {}
    for axes, (title, members) in zip(panels, groups.items(), strict=True):
        for index, (label, name) in enumerate(members.items()):
            rows = [case.others.get(name) for case in cases]
            means, held = _slice(summary, [x], [height(row) for row in rows])
            if standard:
                colour, marker = ZONE_COLOURS[label], MARKERS[list(ZONE_COLOURS).index(label)]
            else:  # shift the markers whenever the colours repeat, so that curves stay distinct
                colour = SERIES[index % len(SERIES)]
                marker = MARKERS[(index + index // len(SERIES)) % len(MARKERS)]
            (curve,) = axes.plot(positions[order], means[order], marker + line, color=colour, ms=4)
            if any(map(is_extrapolated, rows)):
                curve.set(markerfacecolor="white", linestyle="--" if line else "")
            if label:
                key = Line2D([], [], color=colour, marker=marker, ms=4)
                handles[label.capitalize() if standard else short(label)] = key
        axes.set_title(title, fontsize=10)
        axes.set_ylim(from_zero(axes.get_ylim()[1], 1.02))
        _label(axes, "x", axis)
        axes.tick_params(labelsize=8)
        if len(panels) > 1 and not axis["numbers"]:
            axes.tick_params("x", rotation=90)
        elif len(panels) > 1 and axes.get_xscale() == "log":  # a narrow panel fits few ticks
            few_decades = max(positions) < 100 * min(positions)
            axes.xaxis.set_major_locator(
                LogLocator(subs=(1, 3) if few_decades else (1,), numticks=4)
            )
        x_label = axes.get_xlabel()
        axes.set_xlabel("")
    if any(is_extrapolated(row) for case in cases for row in case.others.values()):
        handles[EXTRAPOLATED] = Line2D([], [], color="black", marker="o", ms=4, mfc="w", ls="--")
    figure.legend(handles.values(), handles, loc="outside upper left", ncols=6)
    panels[0].set_ylabel(DETECTED)
    at = f", at {held}" if held else ""
    figure.supxlabel(textwrap.fill(x_label + at, 120), fontsize=10)
    return f"Other planets detected, by class, against {axis['key']}{at}."


def _contours(axes: Axes, summary: SweepSummary, x: int, y: int) -> str:
    """Plot contours of the mean yield over the sweep's axes `x` and `y`."""
    means, held = _slice(summary, [y, x], _yields(summary, "mean"))
    across, up = (np.array(summary["axes"][i]["numbers"]) for i in (x, y))
    grid = np.sort(across), np.sort(up), means[np.ix_(np.argsort(up), np.argsort(across))]
    flat = np.ptp(means) < 1e-9
    filled = axes.contourf(
        *grid, levels=[means.min(), means.min() + 1] if flat else 10, cmap=COLOUR_MAP
    )
    if not flat:
        axes.contour(*grid, levels=filled.levels, colors="white", linewidths=0.5)
    axes.figure.colorbar(filled, label=_YIELD)
    _label(axes, "x", summary["axes"][x])
    _label(axes, "y", summary["axes"][y])
    return _captioned(axes, "Contours of the mean number of discoveries", held)
