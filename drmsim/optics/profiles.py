"""Putting profiles that were sampled at different separations into one table."""

from collections.abc import Iterable

import numpy as np

from drmsim.base.arrays import Floats, Ints
from drmsim.optics.curves import StellarLeak

# The finest ripple in an image has a period of 1 lambda/D. With ten rows to it, a straight line
# between rows also follows a contrast that falls as the fourth power to 3%, from 1 lambda/D out.
STEP_LOD = 0.1
_MAX_STEPS = 2000  # a table is copied for every star
_DECIMALS = 9  # separations that agree to this many are the same one


def common_separations(profiles: Iterable[Floats], step: float) -> Floats:
    """Where all these rising separations overlap: every one of them, and every `step`."""
    given = [np.round(separations, _DECIMALS) for separations in profiles]
    first, last = max(each[0] for each in given), min(each[-1] for each in given)
    step = max(step, (last - first) / _MAX_STEPS)
    regular = np.round(step * np.arange(first // step, last / step), _DECIMALS)
    together = np.unique(np.concatenate([regular, *given]))
    return np.asarray(together[(together >= first) & (together <= last)])


def rings_of(separation: Floats, width: float = 10.0**-_DECIMALS) -> Ints:
    """Number the rings of this width that have a member, outward from 0."""
    return np.unique(np.round(separation / width), return_inverse=True)[1]


def mean_by_ring(ring: Ints, values: Floats, weights: Floats | None = None) -> Floats:
    weights = np.ones(len(ring)) if weights is None else weights
    return np.asarray(np.bincount(ring, values * weights) / np.bincount(ring, weights))


def contrast_of(intensity: Floats, core_pixels: Floats, throughput: Floats) -> Floats:
    """Leak in the core over a planet's light in it: at most 1, and 1 where no planet is seen."""
    leak = intensity * core_pixels
    return np.divide(leak, throughput, out=np.ones_like(leak), where=leak < throughput)


def stellar_leak(diameters_lod: Floats, contrast: Floats, notes: list[str]) -> StellarLeak | None:
    """None if there is only one diameter, which says nothing of how the leak grows."""
    if len(diameters_lod) == 1:
        notes.append("the leak is given for one stellar diameter, and is used for every star")
        return None
    if diameters_lod[0] == 0:
        return StellarLeak(diameters_lod, contrast)
    notes.append(f"stars below {diameters_lod[0]:g} lambda/D are given the leak at that diameter")
    return StellarLeak(np.append(0, diameters_lod), np.vstack([contrast[0], contrast]))
