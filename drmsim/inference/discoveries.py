"""Distributions of the number of discoveries, m."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from drmsim.base.arrays import Described, Floats, Ints


def accumulate(completeness: Floats) -> Floats:
    """(star, visit + 1): C_ij of Eq. 3, from C_0 = 0."""
    return np.minimum(np.cumsum(np.pad(completeness, ((0, 0), (1, 0))), axis=1), 1)


def discovery_probability(eta: float, completeness: Floats, accumulated: Floats) -> Floats:
    """P of Eq. 12, for a visit that adds `completeness` to what fruitless ones `accumulated`."""
    unseen = np.maximum(1 - eta * accumulated, 1e-300)
    return np.asarray(np.minimum(eta * completeness / unseen, 1))


def with_counts(histogram: Floats, values: Ints) -> Floats:
    """The histogram, from 0, with these values added. It grows to hold them."""
    counts = np.bincount(values, minlength=len(histogram)).astype(float)
    counts[: len(histogram)] += histogram
    return counts


def convolved_pdf(probabilities: Iterable[float]) -> Floats:
    """pdf(m) for independent trials: Eq. 16, when given the P of one DRM's visits."""
    pdf = np.ones(1)
    for probability in probabilities:
        pdf = np.convolve(pdf, [1 - probability, probability])
    return pdf


def moments(pdf: Floats) -> tuple[float, float]:
    """The mean and standard deviation."""
    m = np.arange(len(pdf))
    mean = float(np.sum(m * pdf))
    return mean, float(np.sqrt(np.sum((m - mean) ** 2 * pdf)))


def at_least(pdf: Floats) -> Floats:
    """P(m >= k), by k."""
    return np.minimum(np.cumsum(pdf[::-1])[::-1], 1)


@dataclass(frozen=True)
class ExactDistribution:
    """`std_from_eta` is the part of the spread of m that an uncertain eta causes."""

    pdf: Annotated[Floats, Described("m", "1", "probability of m discoveries")]
    visit_chance: Annotated[Floats, Described("rank", "1", "probability that the visit is made")]
    discovery_chance: Annotated[Floats, Described("rank", "1", "and that it makes a discovery")]
    std_from_eta: float
