"""The planets found against those present, as medians read from a summary's bins."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from drmsim.report.lookups import flattened
from drmsim.report.types import Bins, PlanetsFound, SurveySummary
from drmsim.report.words import planet_count

_Side = Literal["row_edges", "column_edges"]


def orbits_are_scaled(summary: SurveySummary) -> bool:
    """If so, a semi-major axis is that around a star of one solar luminosity."""
    return bool(dict(flattened(dict(summary["mission"])))["planets.scale_orbits"])


def bias_lines(summary: SurveySummary) -> Iterator[tuple[str, str]]:
    planets = summary.get("planets_found")
    if planets is None or total_found(planets) == 0:
        return
    orbits, images = planets["by_radius_and_orbit"], planets["by_separation_and_delta_mag"]
    medians = [
        f"{_medians(orbits, 'row_edges')} Rearth",
        f"{_medians(orbits, 'column_edges')} {'scaled AU' if orbits_are_scaled(summary) else 'AU'}",
        f"{_medians(images, 'row_edges', open_ends=True)} mas",
        f"{_medians(images, 'column_edges', open_ends=True, log=False)} dmag",
    ]
    yield "Found (present)", f"median {', '.join(medians)}"
    classes = [
        f"{row['spectral_class']} {planet_count(row['found'])} ({planet_count(row['present'])})"
        for row in planets["by_spectral_class"]
    ]
    yield "By spectral class", ", ".join(classes)


def total_found(planets: PlanetsFound) -> float:
    return sum(row["found"] for row in planets["by_spectral_class"])


def _medians(bins: Bins, side: _Side, *, open_ends: bool = False, log: bool = True) -> str:
    """Those found, and in brackets those present. A value that all planets share is given once."""
    edges = bins[side]
    if edges[0] == edges[-1]:
        return f"{edges[0]:.3g}"
    other_side = 1 if side == "row_edges" else 0
    found, present = (
        median_text(edges, np.sum(counts, axis=other_side).tolist(), open_ends=open_ends, log=log)
        for counts in (bins["found"], bins["present"])
    )
    return f"{found} ({present})"


def median_text(edges: list[float], counts: list[float], *, open_ends: bool, log: bool) -> str:
    """Planets are taken to fill each bin evenly. A bin with no outer edge gives only a bound."""

    def written(value: float) -> str:
        if not log:
            return f"{value:.1f}"
        if value < 0.1:
            return f"{value:.2g}"
        return f"{value:.2f}" if value < 10 else f"{value:.0f}"

    below = np.cumsum([0, *counts])
    half = below[-1] / 2
    if open_ends and half < below[1]:
        return f"<{written(edges[1])}"
    if open_ends and half > below[-2]:
        return f">{written(edges[-2])}"
    if log:
        return written(np.exp(np.interp(half, below, np.log(edges))))
    return written(np.interp(half, below, edges))
