"""The exozodi of a star, in zodis, as equally likely levels: one if it is known."""

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.bundled import PACKAGE
from drmsim.mission.distributions import Distribution
from drmsim.mission.samples import Samples
from drmsim.physics.quantiles import equally_likely

HOSTS_FILE = PACKAGE / "data" / "hosts.csv"


def dust_values(exozodi: float | str | Distribution, samples: Samples | None) -> Floats:
    """Sorted levels of `backgrounds.exozodi`. `samples` is the content of any file it names."""
    if isinstance(exozodi, Distribution):
        return equally_likely(exozodi, samples)
    if isinstance(exozodi, str):
        return np.loadtxt(HOSTS_FILE, delimiter=",", encoding="utf-8").ravel()
    return np.array([exozodi])
