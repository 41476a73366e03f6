"""Figures of a sweep."""

import itertools
import textwrap
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from drmsim.base.arrays import Floats
from drmsim.products.sweep import Axis
from drmsim.report.style import (
    COLOUR_MAP,
    MARKERS,
    SERIES,
    Picture,
    legend_above,
    log_axis,
    picture,
    short,
)
from drmsim.report.summary_types import SweepSummary
from drmsim.report.words import setting

_YIELD = "Mean discoveries (planets)"


def sweep_figures(summary: SweepSummary) -> dict[str, Picture]:
    """Curves along each key, and a map of each pair of numeric keys."""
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
    return figures


def _slice(
    summary: SweepSummary, shown: list[int], name: Literal["mean", "std"]
) -> tuple[Floats, str]:
    """The mean or std over the axes shown, in order, with the others at their middle values."""
    axes = summary["axes"]
    grid = np.reshape(
        [point["discoveries"][name] for point in summary["points"]],
        [len(a["values"]) for a in axes],
    )
    held = {i: len(axis["values"]) // 2 for i, axis in enumerate(axes) if i not in shown}
    words = ", ".join(
        f"{axes[i]['key']} = {setting(axes[i]['values'][k])}" for i, k in held.items()
    )
    values = grid.transpose(*held, *shown)[tuple(held.values())]
    return values, words


def _captioned(axes: Axes, caption: str, held: str) -> str:
    """The keys held fixed go on the figure too, as it may be used without its caption."""
    if held:
        axes.figure.supxlabel(textwrap.fill(f"at {held}", 70), fontsize=8)
    return f"{caption}, at {held}." if held else f"{caption}."


def _label(axes: Axes, which: str, axis: Axis) -> None:
    label = f"{axis['key']} ({axis['unit']})" if axis["unit"] else axis["key"]
    axes.set(**{f"{which}label": label})
    if axis["numbers"] and _suits_log_scale(axis["numbers"]):
        log_axis(axes, which)


def _suits_log_scale(numbers: list[float]) -> bool:
    """They span over a decade and crowd its low end: even steps have a median above half way."""
    spans_a_decade = 0 < 10 * min(numbers) < max(numbers)
    return spans_a_decade and float(np.median(numbers)) < 0.35 * max(numbers)


def _curves(axes: Axes, summary: SweepSummary, x: int, other: int | None) -> str:
    """Along axis `x`, with a curve for each of a few values of the `other`."""
    axis = summary["axes"][x]
    shown = [x] if other is None else [other, x]
    means, held = _slice(summary, shown, "mean")
    if axis["numbers"]:
        positions, line = np.array(axis["numbers"]), "-"
    else:
        positions, line = np.arange(len(axis["values"])), ""
    order = np.argsort(positions)
    if other is None:
        stds, _ = _slice(summary, shown, "std")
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
    if not axis["numbers"]:
        axes.set_xticks(positions, [short(setting(value), 16) for value in axis["values"]])
        axes.set_xlim(-0.5, len(positions) - 0.5)
    axes.set(ylabel=_YIELD, ylim=(0, None))
    _label(axes, "x", axis)
    return _captioned(axes, f"Discoveries against {axis['key']}", held)


def _contours(axes: Axes, summary: SweepSummary, x: int, y: int) -> str:
    means, held = _slice(summary, [y, x], "mean")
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
