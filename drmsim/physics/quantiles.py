"""The distributions of a mission file, as functions of a uniform number."""

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.mission.distributions import Distribution


def quantiles(distribution: Distribution, u: Floats) -> Floats:
    """The inverse cumulative distribution. Beta and Rayleigh are truncated to their range."""
    low, high = map(float, distribution.range)
    if distribution.name == "beta":
        return np.asarray(_beta(distribution.alpha, distribution.beta, high, u), u.dtype)
    if distribution.name == "rayleigh":
        return np.asarray(_rayleigh(distribution.sigma, high, u.astype(np.float64)), u.dtype)
    power = distribution.exponent + 1
    if low == high or power == 1:
        return low + (high - low) * u
    exact = u.astype(np.float64)
    if abs(power) < 1e-9:
        return np.asarray(low * (high / low) ** exact, u.dtype)
    return np.asarray((low**power + exact * (high**power - low**power)) ** (1 / power), u.dtype)


def mean_of(distribution: Distribution) -> float:
    if distribution.name in {"constant", "uniform"}:
        return sum(distribution.range) / 2
    return float(quantiles(distribution, (np.arange(4096) + 0.5) / 4096).mean())


def _rayleigh(sigma: float, high: float, u: Floats) -> Floats:
    share_kept = -np.expm1(-0.5 * (high / sigma) ** 2)
    return np.asarray(sigma * np.sqrt(-2 * np.log1p(-u * share_kept)))


def _beta(alpha: float, beta: float, high: float, u: Floats) -> Floats:
    """By integrating over the log odds, where the density is smooth for any shape."""
    spread = 1 / min(alpha, beta) + 1 / np.sqrt(min(alpha, beta))
    odds = np.log(alpha / beta) + spread * np.sinh(np.linspace(-3.5, 3.5, 40001))
    log_density = -alpha * np.logaddexp(0, -odds) - beta * np.logaddexp(0, odds)
    density = np.exp(log_density - log_density.max())
    below = np.concatenate([[0], np.cumsum((density[1:] + density[:-1]) * np.diff(odds))])
    below /= below[-1]
    share_kept = 1.0 if high == 1 else np.interp(np.log(high / (1 - high)), odds, below)
    log_odds = np.interp(u * share_kept, below, odds)
    values = np.exp(-np.logaddexp(0, -log_odds))  # 1 / (1 + exp(-x)), without overflow
    return np.asarray(np.minimum(values, high))
