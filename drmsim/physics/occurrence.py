"""The true occurrence rate, as equally likely values: one if it is known, many if it is not."""

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.mission.samples import Samples
from drmsim.mission.schema import Planets
from drmsim.physics.planets import exo_earth_eta
from drmsim.physics.quantiles import equally_likely


def eta_values(planets: Planets, samples: Samples | None) -> Floats:
    """Sorted values of eta_true. `samples` is the content of its file, if it names one."""
    if planets.eta_true is None:
        return np.array([exo_earth_eta()])
    return equally_likely(planets.eta_true, samples)
