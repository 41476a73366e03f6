"""Putting profiles that were sampled at different separations into one table."""

from collections.abc import Iterable

import numpy as np

from drmsim.base.arrays import Floats, Ints
from drmsim.optics.curves import StellarLeak

# The spacing of a table's rows. The finest ripple in an image has a period of 1 lambda/D, which
# gets ten rows. Linear interpolation then also follows a contrast that falls as the fourth power of
# separation to within 3%, from 1 lambda/D outward.
STEP_LOD = 0.1
_MAX_STEPS = 2000  # limits a table's size, because it is copied for every star
_DECIMALS = 9  # separations that agree to this many decimal places count as equal


def common_separations(profiles: Iterable[Floats], step: float) -> Floats:
    """Return one grid of separations for several profiles, over the range that they share.

    Each profile is an array of increasing separations. The grid has all of their points in that
    range, and also a point every `step`.
    """
    given = [np.round(separations, _DECIMALS) for separations in profiles]
    first, last = max(each[0] for each in given), min(each[-1] for each in given)
    step = max(step, (last - first) / _MAX_STEPS)
    regular = np.round(step * np.arange(first // step, last / step), _DECIMALS)
    together = np.unique(np.concatenate([regular, *given]))
    return np.asarray(together[(together >= first) & (together <= last)])


def rings_of(separation: Floats, width: float = 10.0**-_DECIMALS) -> Ints:
    """Group separations into rings of this width, and return the ring index of each.

    Only rings that have a member are numbered, outward from 0.
    """
    return np.unique(np.round(separation / width), return_inverse=True)[1]


def mean_by_ring(ring: Ints, values: Floats, weights: Floats | None = None) -> Floats:
    """Return the weighted mean of the values in each ring that `rings_of` numbered."""
    weights = np.ones(len(ring)) if weights is None else weights
    return np.asarray(np.bincount(ring, values * weights) / np.bincount(ring, weights))


def contrast_of(intensity: Floats, core_pixels: Floats, throughput: Floats) -> Floats:
    """Return the starlight leaked into the core divided by a planet's core throughput.

    `intensity` is the fraction of the star's light per pixel. The result is at most 1, and is 1
    where the throughput is 0.
    """
    leak = intensity * core_pixels
    return np.divide(leak, throughput, out=np.ones_like(leak), where=leak < throughput)


def stellar_leak(diameters_lod: Floats, contrast: Floats, notes: list[str]) -> StellarLeak | None:
    """Return the contrast by stellar diameter, adding any assumptions made to `notes`.

    `contrast` has shape (diameter, separation). Returns None if there is only one diameter, which
    cannot show how the leak grows with a star's size.
    """
    if len(diameters_lod) == 1:
        notes.append("the leak is given for one stellar diameter, and is used for every star")
        return None
    if diameters_lod[0] == 0:
        return StellarLeak(diameters_lod, contrast)
    notes.append(f"stars below {diameters_lod[0]:g} lambda/D are given the leak at that diameter")
    return StellarLeak(np.append(0, diameters_lod), np.vstack([contrast[0], contrast]))
