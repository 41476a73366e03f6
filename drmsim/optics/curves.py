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
class StellarLeak:
    """The contrast around stars of finite size. The first diameter is 0."""

    diameter_lod: Floats
    contrast: Floats  # (diameter, separation)

    def contrast_around(self, diameter_lod: Floats) -> Floats:
        """(star, separation)."""
        raise NotImplementedError


@dataclass(frozen=True)
class Photometry:
    """A package's core is what exceeds `truncation` times the peak or, if that is None, a circle."""

    truncation: float | None = 0.3
    radius_lod: float | None = None


@dataclass(frozen=True)
class CurveTable:
    """A response at separations that are in lambda/D, or else in arcseconds.

    `core_area` is in the square of the same unit. The response's contrast is for a point source;
    `leak` has it for larger stars. A Yield Input Package's header may give the share of the pupil
    that collects nothing, and the bandwidth that it was designed for.
    """

    separation: Floats
    per_diffraction_limit: bool
    response: Response
    core_area: Floats | None = None
    leak: StellarLeak | None = None
    is_package: bool = False
    obscuration: float | None = None
    bandwidth: float | None = None
