"""A coronagraph's curves against separation."""

from dataclasses import dataclass

from drmsim.base.arrays import Floats


@dataclass(frozen=True)
class Response:
    """The contrast and the noise floor are flux ratios of a planet at that separation."""

    contrast: Floats
    core_throughput: Floats
    sky_transmission: Floats
    noise_floor: Floats


@dataclass(frozen=True)
class CurveTable:
    """A response at separations that are in lambda/D, or else in arcseconds.

    `core_area` is in the square of the same unit.
    """

    separation: Floats
    per_diffraction_limit: bool
    response: Response
    core_area: Floats | None = None
