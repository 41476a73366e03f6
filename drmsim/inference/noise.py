"""Estimating how much a simulated mean would change with other random numbers.

There are two sources of noise. One is the DRMs. It is measured by dealing them into batches by
their numbers, so that runs which share a seed also share their batches. The other is planning,
which draws a finite planet sample and chooses among nearly equal settings on pilot DRMs. It is
measured by planning again with another seed.
"""

import numpy as np

from drmsim.base.arrays import Floats, Ints

N_BATCHES = 64  # enough to give the DRMs' error to 9% of itself


def with_batches(histograms: Floats, first_drm: int, discoveries: Ints) -> Floats:
    """Return histograms of discoveries, with shape (batch, m), with consecutive DRMs added."""
    length = max(histograms.shape[1], int(discoveries.max()) + 1)
    batch = (first_drm + np.arange(len(discoveries))) % N_BATCHES
    added = np.bincount(batch * length + discoveries, minlength=N_BATCHES * length)
    counts = added.reshape(N_BATCHES, length).astype(float)
    counts[:, : histograms.shape[1]] += histograms
    return counts


def batch_offsets(histograms: Floats, value_of_m: Floats) -> Floats:
    """Return how far each batch pulls the mean of `value_of_m[m]`, with shape (batch,).

    `histograms` has shape (batch, m). The offsets add up to 0. A sum or a difference of means has
    the same sum or difference of offsets, which is how shared random numbers cancel.
    """
    n_drm = max(histograms.sum(), 1)
    mean = histograms.sum(axis=0) @ value_of_m / n_drm
    return np.asarray(histograms @ (value_of_m - mean) / n_drm)


def drm_variance(offsets: Floats) -> Floats:
    """Return the variance that the DRMs give to a mean, from its offsets along the last axis."""
    n_batches = offsets.shape[-1]
    return np.asarray(np.square(offsets).sum(axis=-1) * n_batches / (n_batches - 1))


def planning_variance(means: Floats, offsets: Floats) -> Floats:
    """Return the variance of a mean between plans, less the part that the DRMs explain.

    `means` has shape (..., plan), and `offsets` has shape (..., plan, batch). The estimate is
    unbiased, so it can be negative.
    """
    apart = offsets - offsets.mean(axis=-2, keepdims=True)
    explained = drm_variance(apart).sum(axis=-1) / (means.shape[-1] - 1)
    return np.asarray(means.var(axis=-1, ddof=1) - explained)


def unbiased_error(variance: Floats, degrees_of_freedom: Floats | int) -> Floats:
    """Return the standard error that corresponds to a variance measured from few plans.

    The root of such a variance is too small on average. The factor that corrects it, 1 / c4, is
    1 + 1 / (4 * degrees_of_freedom) to within 0.4%.
    """
    return np.asarray(np.sqrt(np.maximum(variance, 0)) * (1 + 1 / (4 * degrees_of_freedom)))
