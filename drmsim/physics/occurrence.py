"""The true occurrence rate, as equally likely values: one if it is known, many if it is not."""

from pathlib import Path

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.mission.distributions import Distribution
from drmsim.mission.schema import Planets
from drmsim.physics.planets import exo_earth_eta, quantiles
from drmsim.tables.read import read_table
from drmsim.tables.table import normalised

_QUANTILES = (np.arange(16384) + 0.5) / 16384
_NAMES = ("eta", "eta_true", "eta_earth", "η")


def eta_values(planets: Planets, digests: dict[str, str]) -> Floats:
    """Sorted values of eta_true. The hash of a file of samples goes into `digests`."""
    eta = planets.eta_true
    if eta is None:
        return np.array([exo_earth_eta()])
    if eta.name == "samples":
        values = _samples(eta, digests)
    else:
        values = _beta(eta.alpha, eta.beta) if eta.name == "beta" else quantiles(eta, _QUANTILES)
    return values[:1] if values[0] == values[-1] else values


def _beta(alpha: float, beta: float) -> Floats:
    """Quantiles by integrating over the log odds, where the density is smooth for any shape."""
    spread = 1 / min(alpha, beta) + 1 / np.sqrt(min(alpha, beta))
    odds = np.log(alpha / beta) + spread * np.sinh(np.linspace(-3.5, 3.5, 40001))
    log_density = -alpha * np.logaddexp(0, -odds) - beta * np.logaddexp(0, odds)
    density = np.exp(log_density - log_density.max())
    below = np.concatenate([[0], np.cumsum((density[1:] + density[:-1]) * np.diff(odds))])
    return np.asarray(np.exp(-np.logaddexp(0, -np.interp(_QUANTILES, below / below[-1], odds))))


def _samples(eta: Distribution, digests: dict[str, str]) -> Floats:
    names = [eta.column] if eta.column else _NAMES
    known = {normalised(name) for name in names}
    table = read_table(Path(eta.path), lambda header: normalised(header) in known, digests)
    alone = table.columns[0] if len(table.columns) == 1 and not eta.column else None
    column = table.find(*names) or alone
    if column is None:
        raise InputError(
            f"{table.name}: no column '{names[0]}' among: {table.headers()}; "
            "name the right one in planets.eta_true.column"
        )
    values = table.complete_numbers(column)
    for row in np.flatnonzero((values < 0) | (values > 1)):
        raise InputError(
            f"{table.name}, row {row + 1}: eta is {values[row]:g}, but a star has at most one "
            "planet of interest here; keep the samples between 0 and 1"
        )
    order = np.argsort(values)
    if (column := table.find("weight", "weights")) is None:
        return values[order]
    weights = table.complete_numbers(column)[order]
    if weights.min() < 0 or not weights.any():
        raise InputError(f"{table.name}: weights must be linear, none negative and not all 0")
    return np.asarray(
        values[order][np.searchsorted(np.cumsum(weights), _QUANTILES * weights.sum())]
    )
