"""How a coronagraph's design is understood, with no mission."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.optics.curves import CurveTable, Design, Photometry
from drmsim.optics.read import read_design

Column = list[float] | list[None]


@dataclass(frozen=True)
class CoronagraphDesign:
    """A coronagraph's curves, as a mission would use them, and how they were read.

    The lists from `separation_lod` on have one length. A design's angles are in lambda/D or else
    in arcseconds: the lists in the other unit hold None, as both areas do if the design gives none.
    `contrast` is the starlight in the core over the light that the star would put there if it were
    at that separation, for a star `stellar_diameter_lod` wide. `tabulated_diameters_lod` are those
    for which the design gives the leak. The inner working angle is where the throughput first
    reaches half its peak, or None if the curves start above that. `core` says what the core is,
    `header` has FITS cards, and `obscuration` and `bandwidth` are the defaults that they give.
    """

    path: str
    kind: str
    files: list[str]
    header: dict[str, float | str]
    obscuration: float | None
    bandwidth: float | None
    core: str
    stellar_diameter_lod: float
    tabulated_diameters_lod: list[float]
    peak_throughput: float
    iwa_lod: float | None
    iwa_arcsec: float | None
    notes: list[str]
    separation_lod: Column
    separation_arcsec: Column
    core_throughput: list[float]
    core_area_lod2: Column
    core_area_arcsec2: Column
    sky_transmission: list[float]
    contrast: list[float]
    point_source_contrast: list[float]
    noise_floor: list[float]


def coronagraph(
    path: str | os.PathLike[str],
    *,
    truncation: float | None = None,
    aperture_radius_lod: float | None = None,
    stellar_diameter_lod: float = 0.0,
    columns: Mapping[str, str] | None = None,
) -> CoronagraphDesign:
    """Read a curve file, a Yield Input Package or a folder of EXOSIMS's curves.

    A package's core is what exceeds `truncation` (by default 0.3) times the peak of the PSF, or
    else a circle of `aperture_radius_lod`. `columns` maps a curve file's fields to its headers.
    """
    photometry = _photometry(truncation, aperture_radius_lod)
    if not 0 <= stellar_diameter_lod < math.inf:
        raise InputError(f"the stellar diameter must be 0 or more; found {stellar_diameter_lod}")
    digests: dict[str, str] = {}
    design = read_design(os.fspath(path), columns or {}, photometry, digests)
    curves, response = design.curves, design.curves.response
    contrast, diameter = response.contrast, 0.0
    if curves.leak is not None:
        diameter = float(stellar_diameter_lod)
        contrast = curves.leak.contrast_around(np.array([diameter]))[0]
    in_lod, iwa = curves.per_diffraction_limit, _half_throughput_angle(curves)

    def column(values: Floats | None, applies: bool) -> Column:
        if values is None or not applies:
            return [None] * len(curves.separation)
        return [float(value) for value in values]

    return CoronagraphDesign(
        path=os.fspath(path),
        kind=design.kind,
        files=list(digests),
        header=design.header,
        obscuration=curves.obscuration,
        bandwidth=curves.bandwidth,
        core=design.core,
        stellar_diameter_lod=diameter,
        tabulated_diameters_lod=curves.leak.diameter_lod.tolist() if curves.leak else [],
        peak_throughput=float(response.core_throughput.max()),
        iwa_lod=iwa if in_lod else None,
        iwa_arcsec=None if in_lod else iwa,
        notes=design.notes + _unmet(design, truncation, aperture_radius_lod, stellar_diameter_lod),
        separation_lod=column(curves.separation, in_lod),
        separation_arcsec=column(curves.separation, not in_lod),
        core_throughput=response.core_throughput.tolist(),
        core_area_lod2=column(curves.core_area, in_lod),
        core_area_arcsec2=column(curves.core_area, not in_lod),
        sky_transmission=response.sky_transmission.tolist(),
        contrast=contrast.tolist(),
        point_source_contrast=response.contrast.tolist(),
        noise_floor=response.noise_floor.tolist(),
    )


def _photometry(truncation: float | None, radius_lod: float | None) -> Photometry:
    if truncation is not None and radius_lod is not None:
        raise InputError("the core is set by a truncation or by an aperture radius; give only one")
    if radius_lod is not None:
        if not 0 < radius_lod < math.inf:
            raise InputError(f"the aperture radius must be above 0; found {radius_lod}")
        return Photometry(None, radius_lod)
    if truncation is None:
        return Photometry()
    if not 0.01 <= truncation <= 0.99:  # as in a mission
        raise InputError(f"the truncation must be from 0.01 to 0.99; found {truncation:g}")
    return Photometry(truncation)


def _half_throughput_angle(curves: CurveTable) -> float | None:
    throughput = curves.response.core_throughput
    half = throughput.max() / 2
    row = int(np.argmax(throughput >= half))
    if row == 0:
        return None
    rise = slice(row - 1, row + 1)
    return float(np.interp(half, throughput[rise], curves.separation[rise]))


def _unmet(
    design: Design, truncation: float | None, radius_lod: float | None, diameter_lod: float
) -> list[str]:
    """Notes on what was asked for, and this design cannot give."""
    notes, leak = [], design.curves.leak
    for name, value in (("truncation", truncation), ("aperture radius", radius_lod)):
        if value is not None and not design.curves.is_package:
            notes.append(f"the {name} is not used, as a {design.kind} has no images to cut")
    if leak is None and diameter_lod > 0:
        notes.append("the stellar diameter is not used, as the design has one contrast for all")
    if leak is not None and diameter_lod > leak.diameter_lod[-1]:
        notes.append(
            f"the leak is extrapolated beyond the last diameter, {leak.diameter_lod[-1]:g} lambda/D"
        )
    return notes
