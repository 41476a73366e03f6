"""Quantile functions for the distributions that a mission file can name."""

from statistics import NormalDist

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.mission.distributions import Distribution
from drmsim.mission.samples import Samples

_N_QUANTILES = 16384
_QUANTILES = (np.arange(_N_QUANTILES) + 0.5) / _N_QUANTILES  # midpoints of equally likely slices


def quantiles(distribution: Distribution, u: Floats) -> Floats:
    """Return the inverse cumulative distribution at the probabilities `u`.

    The beta and Rayleigh distributions are truncated at the top of their range, and the log-normal
    is clipped there.
    """
    low, high = map(float, distribution.range)
    if distribution.name == "beta":
        return np.asarray(_beta(distribution.alpha, distribution.beta, high, u), u.dtype)
    if distribution.name == "rayleigh":
        return np.asarray(_rayleigh(distribution.sigma, high, u.astype(np.float64)), u.dtype)
    if distribution.name == "log_normal":
        normal = np.array([NormalDist().inv_cdf(share) for share in u.tolist()])
        return np.asarray(
            np.minimum(distribution.median * np.exp(distribution.sigma * normal), high)
        )
    power = distribution.exponent + 1
    if low == high or power == 1:
        return low + (high - low) * u
    exact = u.astype(np.float64)
    if abs(power) < 1e-9:
        return np.asarray(low * (high / low) ** exact, u.dtype)
    return np.asarray((low**power + exact * (high**power - low**power)) ** (1 / power), u.dtype)


def equally_likely(distribution: Distribution, samples: Samples | None) -> Floats:
    """Return sorted, equally likely values of a distribution; only one if all are equal.

    `samples` is the content of the file that the distribution names, if any.
    """
    values = quantiles(distribution, _QUANTILES) if samples is None else _unweighted(samples)
    return values[:1] if values[0] == values[-1] else values


def _unweighted(samples: Samples) -> Floats:
    """Return sorted, equally likely values, resampling the samples if they have weights."""
    order = np.argsort(samples.values)
    if samples.weights is None:
        return samples.values[order]
    weights = samples.weights[order]
    picked = np.searchsorted(np.cumsum(weights), _QUANTILES * weights.sum())
    return np.asarray(samples.values[order][picked])


def mean_of(distribution: Distribution) -> float:
    """Return the mean of a distribution that does not come from a file of samples."""
    if distribution.name in {"constant", "uniform"}:
        return sum(distribution.range) / 2
    return float(quantiles(distribution, (np.arange(4096) + 0.5) / 4096).mean())


def _rayleigh(sigma: float, high: float, u: Floats) -> Floats:
    share_kept = -np.expm1(-0.5 * (high / sigma) ** 2)
    return np.asarray(sigma * np.sqrt(-2 * np.log1p(-u * share_kept)))


def _beta(alpha: float, beta: float, high: float, u: Floats) -> Floats:
    """Return quantiles of a beta distribution that is truncated at `high`.

    The density is integrated over the log odds, in which it is smooth for any alpha and beta.
    """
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
