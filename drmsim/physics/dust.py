"""A star's possible exozodi levels, as a list of equally likely values."""

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.bundled import PACKAGE
from drmsim.mission.distributions import Distribution
from drmsim.mission.samples import Samples
from drmsim.physics.quantiles import equally_likely

HOSTS_FILE = PACKAGE / "data" / "hosts.csv"


def dust_values(exozodi: float | str | Distribution, samples: Samples | None) -> Floats:
    """Return sorted, equally likely exozodi levels, in zodis, for `backgrounds.exozodi`.

    A fixed level gives one value, and the word "hosts" gives the levels of the HOSTS survey.
    `samples` is the content of the file that a distribution names, if any.
    """
    if isinstance(exozodi, Distribution):
        return equally_likely(exozodi, samples)
    if isinstance(exozodi, str):
        return np.loadtxt(HOSTS_FILE, delimiter=",", encoding="utf-8").ravel()
    return np.array([exozodi])
