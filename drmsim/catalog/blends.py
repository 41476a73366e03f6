"""Find pairs of stars that an infrared survey measured as one source."""

from collections.abc import Mapping

import numpy as np

from drmsim.base.arrays import Array, Strings

_INFRARED = ("jmag", "hmag", "kmag")
_NEAR_DEG = 1 / 60  # 2MASS merges the brightest stars over tens of arcseconds
_NEGLIGIBLE_MAG = 3.0  # a star this much fainter in V adds little to its neighbour


def blended_magnitudes(columns: Mapping[str, Array]) -> Strings:
    """Return a copy of the `blended` column, with J, H and K marked for newly found blends.

    Two nearby stars are blended if they differ in V but have identical J, H and K. A star is not
    marked if its neighbour is too faint to matter.
    """
    order = np.lexsort([columns[name] for name in ("dec_deg", *_INFRARED)])
    first, second = order[:-1], order[1:]

    def difference(name: str) -> Array:
        return np.asarray(columns[name][second] - columns[name][first])

    east = ((difference("ra_deg") + 180) % 360 - 180) * np.cos(
        np.radians(columns["dec_deg"][first])
    )
    pair = (np.hypot(east, difference("dec_deg")) < _NEAR_DEG) & (difference("vmag") != 0)
    for band in _INFRARED:
        pair &= difference(band) == 0
    blended = columns["blended"].copy()
    blended[first[pair & (difference("vmag") < _NEGLIGIBLE_MAG)]] = " ".join(_INFRARED)
    blended[second[pair & (difference("vmag") > -_NEGLIGIBLE_MAG)]] = " ".join(_INFRARED)
    return blended
