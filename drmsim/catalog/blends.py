"""Finding pairs of stars that an infrared survey saw as one."""

from collections.abc import Mapping

import numpy as np

from drmsim.base.arrays import Array, Strings

_INFRARED = ("jmag", "hmag", "kmag")
_NEAR_DEG = 1 / 60  # 2MASS merges the brightest stars over tens of arcseconds
_NEGLIGIBLE_MAG = 3.0  # a star this much fainter in V adds little to its neighbour


def blended_magnitudes(columns: Mapping[str, Array]) -> Strings:
    """The `blended` column, with neighbours added that differ in V but share J, H and K."""
    order = np.lexsort([columns[name] for name in ("dec_deg", *_INFRARED)])
    first, second = order[:-1], order[1:]

    def step(name: str) -> Array:
        return np.asarray(columns[name][second] - columns[name][first])

    east = ((step("ra_deg") + 180) % 360 - 180) * np.cos(np.radians(columns["dec_deg"][first]))
    pair = (np.hypot(east, step("dec_deg")) < _NEAR_DEG) & (step("vmag") != 0)
    for band in _INFRARED:
        pair &= step(band) == 0
    blended = columns["blended"].copy()
    blended[first[pair & (step("vmag") < _NEGLIGIBLE_MAG)]] = " ".join(_INFRARED)
    blended[second[pair & (step("vmag") > -_NEGLIGIBLE_MAG)]] = " ".join(_INFRARED)
    return blended
