"""The figure of `drmsim coronagraph --plot`: a design's curves against separation."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from drmsim.base.arrays import Flags
from drmsim.report.answers.coronagraph import Angles, design_name
from drmsim.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    from_zero,
    legend_above,
    log_axis,
    short,
)
from drmsim.report.words import cell

if TYPE_CHECKING:
    from drmsim.calculators.coronagraph import CoronagraphDesign

# Behind the mask, the contrast and core area take extreme values. So the y axes are fitted only to
# the separations at which the throughput is at least this fraction of its peak.
_USEFUL_THROUGHPUT = 0.01


def coronagraph_figure(top: Axes, design: "CoronagraphDesign") -> str:
    """Plot the throughput on `top`, and the contrast and any core area in new panels below.

    Return the caption.
    """
    angles, figure = Angles.of(design), top.figure
    n_panels = 3 if np.isfinite(angles.area).all() else 2
    figure.set_size_inches(6, 0.6 + 2.2 * n_panels)  # type: ignore[union-attr]
    figure.suptitle(f"{short(design_name(design), 35)}: {design.kind}", x=0.02, ha="left")
    grid = figure.add_gridspec(n_panels, 1)
    top.set_subplotspec(grid[0])
    panels = [top, *(figure.add_subplot(grid[row], sharex=top) for row in range(1, n_panels))]
    useful = np.array(design.core_throughput) >= _USEFUL_THROUGHPUT * design.peak_throughput

    top.plot(angles.separation, design.core_throughput, color=BLUE, label="Core throughput")
    top.plot(angles.separation, design.sky_transmission, "--", color=GREEN, label="Sky")
    highest = max(design.peak_throughput, *design.sky_transmission)
    top.set(ylabel="Transmission", ylim=from_zero(highest), xlim=(0, angles.separation[-1]))
    _draw_contrast(panels[1], design, angles, useful)
    if n_panels == 3:
        panels[2].plot(angles.separation, angles.area, color=BLUE)
        limits = from_zero(angles.area[useful].max(), room=1.2)
        panels[2].set(ylabel=f"Core area, {angles.area_unit}", ylim=limits)
    if angles.iwa is not None:
        lines = [panel.axvline(angles.iwa, color=GREY, linestyle=":") for panel in panels]
        lines[0].set_label(f"IWA, {cell(angles.iwa)} {angles.unit}")
    legend_above(top, ncols=3)
    panels[-1].set_xlabel(f"Separation ({angles.unit})")
    return "The coronagraph's throughput, contrast and core against separation."


def _draw_contrast(axes: Axes, design: "CoronagraphDesign", angles: Angles, useful: Flags) -> None:
    label = "Point source" if design.tabulated_diameters_lod else "Contrast"
    curves = [(label, design.point_source_contrast, BLUE, "-")]
    if diameter := design.stellar_diameter_lod:
        curves.append((f"Star of {diameter:g} lambda/D", design.contrast, ORANGE, "--"))
    if any(design.noise_floor):
        curves.append(("Noise floor", design.noise_floor, RED, "-."))
    for label, values, colour, line in curves:
        axes.plot(angles.separation, values, line, color=colour, label=label)
    seen = np.array([values for _, values, _, _ in curves])[:, useful]
    if seen.any():  # a perfect design has nothing to put on a log scale
        axes.set_ylim(seen[seen > 0].min() / 2, seen.max() * 2)
        log_axis(axes, "y")
    axes.set_ylabel("Contrast")
    legend_above(axes, ncols=3)
