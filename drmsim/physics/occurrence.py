"""The true occurrence rate, as equally likely values: one if it is known, many if it is not."""

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.mission.eta_samples import EtaSamples
from drmsim.mission.schema import Planets
from drmsim.physics.planets import exo_earth_eta
from drmsim.physics.quantiles import quantiles

_N_QUANTILES = 16384
_QUANTILES = (np.arange(_N_QUANTILES) + 0.5) / _N_QUANTILES  # the middles of equal slices


def eta_values(planets: Planets, samples: EtaSamples | None) -> Floats:
    """Sorted values of eta_true. `samples` is the content of its file, if it names one."""
    eta = planets.eta_true
    if eta is None:
        return np.array([exo_earth_eta()])
    values = quantiles(eta, _QUANTILES) if samples is None else _equally_likely(samples)
    # Sorted values with equal ends are all the same, so eta is known.
    return values[:1] if values[0] == values[-1] else values


def _equally_likely(samples: EtaSamples) -> Floats:
    order = np.argsort(samples.values)
    if samples.weights is None:
        return samples.values[order]
    weights = samples.weights[order]
    picked = np.searchsorted(np.cumsum(weights), _QUANTILES * weights.sum())
    return np.asarray(samples.values[order][picked])
