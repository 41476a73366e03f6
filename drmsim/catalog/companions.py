"""Find which star of a binary is the fainter, when a catalog lists both."""

from collections.abc import Mapping

import numpy as np

from drmsim.base.arrays import Array, Ints

# Two rows may be this much farther apart than their listed separation, because their positions are
# often from different epochs.
_NEAR_ARCSEC = 60


def fainter_of_pairs(columns: Mapping[str, Array]) -> Ints:
    """Return the indices of the stars whose companion is a brighter star in the same table.

    Tables copy the magnitude difference in the Washington Double Star catalog (WDS) to both stars
    of a pair with the same sign, so the sign is wrong for the fainter star.
    """
    order = np.lexsort(
        [columns[name] for name in ("dec_deg", "companion_dmag", "companion_arcsec")]
    )
    first, second = order[:-1], order[1:]

    def difference(name: str) -> Array:
        return np.asarray(columns[name][second] - columns[name][first])

    east = ((difference("ra_deg") + 180) % 360 - 180) * np.cos(
        np.radians(columns["dec_deg"][first])
    )
    near = (
        3600 * np.hypot(east, difference("dec_deg"))
        < columns["companion_arcsec"][first] + _NEAR_ARCSEC
    )
    same = (difference("companion_arcsec") == 0) & (difference("companion_dmag") == 0)
    pair = near & same & (columns["companion_dmag"][first] > 0)
    return np.concatenate(
        [second[pair & (difference("vmag") > 0)], first[pair & (difference("vmag") < 0)]]
    )
