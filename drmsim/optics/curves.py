"""A coronagraph's curves against separation."""

from dataclasses import dataclass, field

import numpy as np

from drmsim.base.arrays import Floats

# Powers of a star's diameter that its extra leak may follow outside a table. A disc is symmetric,
# so a small one adds as the square at least; a vortex of charge 8 adds as the eighth power.
_LOWEST_POWER = 2.0
_HIGHEST_POWER = 8.0
# Diffraction at a starshade's edge brightens some angles; a straight edge does so by 1.37 at most.
MAX_TRANSMISSION = 1.4
_NEGLIGIBLE = 1e-30  # an excess of contrast that can only be rounding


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
        """(star, separation), and at most 1.

        The excess over a point source is a power law between tabulated diameters, and the end laws
        carry on outside the table.
        """
        point, sizes = self.contrast[0], self.diameter_lod[1:]
        excess = self.contrast[1:] - point  # (size, separation)
        amplitude, power = _power_laws(sizes, excess)
        span = np.searchsorted(sizes, diameter_lod)
        start = np.maximum(span - 1, 0)
        growth = (diameter_lod / sizes[start])[:, None] ** power[span] - 1
        return np.asarray(np.clip(point + (excess[start] + amplitude[span] * growth), 0, 1))


def _power_laws(sizes: Floats, excess: Floats) -> tuple[Floats, Floats]:
    """The amplitude and power by which the excess grows from a span's start: (span, separation).

    The first span is below the first size, and starts from it. The last is beyond the last size.
    An excess that is not positive at both ends of a span has no logarithm, as when rounding hides
    it. That span borrows the power of the next, with the amplitude that joins its ends.
    """
    amplitude = np.empty((len(sizes) + 1, excess.shape[1]))
    power = np.full_like(amplitude, _LOWEST_POWER)
    for span in range(len(sizes) - 1, 0, -1):
        low, high, ratio = excess[span - 1], excess[span], sizes[span] / sizes[span - 1]
        positive = np.minimum(low, high) > _NEGLIGIBLE
        own = np.log(np.where(positive, high, 1) / np.where(positive, low, 1)) / np.log(ratio)
        borrowed = np.clip(power[span + 1], _LOWEST_POWER, _HIGHEST_POWER)
        power[span] = np.where(positive, own, borrowed)
        amplitude[span] = np.where(positive, low, (high - low) / (ratio**borrowed - 1))
    amplitude[0], power[0] = excess[0], np.clip(power[1], _LOWEST_POWER, _HIGHEST_POWER)
    amplitude[-1], power[-1] = np.maximum(excess[-1], 0), np.clip(power[-2], 0, _HIGHEST_POWER)
    return amplitude, power


@dataclass(frozen=True)
class Photometry:
    """A package's core is what exceeds `truncation` times the peak, or a circle if that is None."""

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


@dataclass(frozen=True)
class Design:
    """The curves, and how they were come by. `core` says in words what the planet's core is."""

    kind: str
    curves: CurveTable
    core: str
    header: dict[str, float | str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
