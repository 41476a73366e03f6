"""The reduction of a Yield Input Package, against a package that has exact answers."""

import numpy as np

import drmsim
from tests.validation.common import read_columns, reference_file, within

PIXEL_LOD = 0.25


def synthetic_package():
    """An analytic Yield Input Package, at all ten separations: relative differences"""
    folder = reference_file("coronagraphs/synthetic_yip")
    exact = read_columns(reference_file("coronagraphs/synthetic_yip_answers.csv"))

    def at_rows(design, name):
        return np.interp(exact["sep"], design.separation_lod, getattr(design, name))

    def check(quantity, ours, answer, tolerance):
        return within(quantity, "closed form", ours / answer - 1, tolerance)

    circle = drmsim.coronagraph(folder, aperture_radius_lod=0.7)
    ours = at_rows(circle, "core_throughput")
    yield check("Throughput in 0.7 lambda/D", ours, exact["exact_T_ap07"], 0.02)

    cut = drmsim.coronagraph(folder, truncation=0.3)
    throughput, area = exact["exact_T_tr03"], exact["exact_area_tr03"]
    yield check(
        "Throughput above 0.3 of the peak", at_rows(cut, "core_throughput"), throughput, 0.02
    )
    yield check("Area of that core", at_rows(cut, "core_area_lod2"), area, 0.05)
    yield check("Sky transmission", at_rows(cut, "sky_transmission"), exact["exact_sky"], 0.02)

    for diameter, column, label in (
        (0.0, "exact_I_d0", "a point source"),
        (0.3, "exact_I_d03", "a star of 0.3 lambda/D"),
        (0.2, "exact_I_d02", "a star of 0.2 lambda/D, which is not tabulated"),
    ):
        design = drmsim.coronagraph(folder, stellar_diameter_lod=diameter)
        contrast = exact[column] * area / (PIXEL_LOD**2 * throughput)
        yield check(f"Contrast around {label}", at_rows(design, "contrast"), contrast, 0.1)
