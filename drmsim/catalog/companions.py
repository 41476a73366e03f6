"""Which star of a listed pair is the brighter."""

from collections.abc import Mapping

import numpy as np

from drmsim.base.arrays import Array, Ints

_NEAR_ARCSEC = 60  # beyond the listed separation; positions are often of other epochs


def fainter_of_pairs(columns: Mapping[str, Array]) -> Ints:
    """The stars whose companion is another row of the table, and the brighter of the two.

    Tables copy the WDS's difference in magnitude to both stars of a pair, with the same sign.
    """
    order = np.lexsort(
        [columns[name] for name in ("dec_deg", "companion_dmag", "companion_arcsec")]
    )
    first, second = order[:-1], order[1:]

    def step(name: str) -> Array:
        return np.asarray(columns[name][second] - columns[name][first])

    east = ((step("ra_deg") + 180) % 360 - 180) * np.cos(np.radians(columns["dec_deg"][first]))
    near = (
        3600 * np.hypot(east, step("dec_deg")) < columns["companion_arcsec"][first] + _NEAR_ARCSEC
    )
    same = (step("companion_arcsec") == 0) & (step("companion_dmag") == 0)
    pair = near & same & (columns["companion_dmag"][first] > 0)
    return np.concatenate([second[pair & (step("vmag") > 0)], first[pair & (step("vmag") < 0)]])
