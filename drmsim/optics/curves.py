"""A coronagraph's curves against separation."""

from dataclasses import dataclass, field

import numpy as np

from drmsim.base.arrays import Flags, Floats

# Powers of a star's diameter that its extra leak may follow outside a table. A disc is symmetric,
# so a small one adds as the square at least; a vortex of charge 8 adds as the eighth power.
_LOWEST_POWER = 2.0
_HIGHEST_POWER = 8.0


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

        The excess over a point source is a power law between tabulated diameters, or linear in the
        star's area where it is not positive at both. The end laws carry on outside the table.
        """
        point, sizes = self.contrast[0], self.diameter_lod[1:]
        excess = self.contrast[1:] - point  # (size, separation)
        power, is_power_law = _powers(sizes, excess)

        # Span 0 is below the first size, and the last span is beyond the last size.
        span = np.searchsorted(sizes, diameter_lod)
        low, high = np.maximum(span - 1, 0), np.minimum(span, len(sizes) - 1)
        by_power = excess[low] * (diameter_lod / sizes[low])[:, None] ** power[span]

        gap = np.where(high > low, sizes[high] ** 2 - sizes[low] ** 2, np.inf)
        share = (diameter_lod**2 - sizes[low] ** 2) / gap
        by_area = excess[low] + share[:, None] * (excess[high] - excess[low])
        return np.asarray(np.clip(point + np.where(is_power_law[span], by_power, by_area), 0, 1))


def _powers(sizes: Floats, excess: Floats) -> tuple[Floats, Flags]:
    """The power in each span of diameters, and whether it applies. Both are (span, separation)."""
    positive = excess > 0
    both_positive = positive[:-1] & positive[1:]
    growth = np.diff(np.log(np.where(positive, excess, 1)), axis=0)
    between = np.where(both_positive, growth / np.diff(np.log(sizes))[:, None], _LOWEST_POWER)
    first = last = np.full(excess.shape[1], _LOWEST_POWER)
    if len(between):
        first = np.clip(between[0], _LOWEST_POWER, _HIGHEST_POWER)
        last = np.clip(between[-1], 0, _HIGHEST_POWER)
    everywhere = np.ones_like(positive[0])
    return np.vstack([first, between, last]), np.vstack([everywhere, both_positive, positive[-1]])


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
