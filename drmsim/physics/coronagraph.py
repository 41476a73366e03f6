"""How well starlight is suppressed and planet light kept, against separation."""

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.mission.schema import Coronagraph
from drmsim.optics.curves import CurveTable, Response


def response_at(
    design: Coronagraph, curves: CurveTable | None, arcsec: Floats, diffraction_limit: Floats
) -> Response:
    """Interpolate the table, or use the parametric form.

    In that form the leaked light is even, so the contrast worsens as the throughput falls.
    """
    contrast: Floats
    core: Floats
    sky: Floats
    floor: Floats
    if curves is not None:
        at = arcsec / diffraction_limit if curves.per_diffraction_limit else arcsec
        contrast = np.interp(at, curves.separation, curves.response.contrast)
        core = np.interp(at, curves.separation, curves.response.core_throughput)
        sky = np.interp(at, curves.separation, curves.response.sky_transmission)
        floor = np.interp(at, curves.separation, curves.response.noise_floor)
    else:
        share = np.ones_like(arcsec)
        if (half := design.half_throughput_angle) is not None:
            half_arcsec = half * diffraction_limit if half.per_diffraction_limit else half
            share = 1 / (1 + np.square(np.square(half_arcsec / arcsec)))
        contrast, floor = design.contrast / share, np.full_like(share, design.noise_floor)
        core, sky = design.core_throughput * share, design.sky_transmission * share
    if design.post_processing_factor is not None:
        floor = contrast / design.post_processing_factor
    return Response(contrast, core, sky, floor)
