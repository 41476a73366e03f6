"""Distributions of the number of discoveries, m."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from drmsim.base.arrays import Described, Floats, Ints


def accumulate(completeness: Floats) -> Floats:
    """Return each star's accumulated completeness, C_ij of Eq. 3.

    `completeness` has shape (star, visit). The result has shape (star, visit + 1), and starts from
    C = 0 before the first visit.
    """
    return np.minimum(np.cumsum(np.pad(completeness, ((0, 0), (1, 0))), axis=1), 1)


def discovery_probability(eta: float, completeness: Floats, accumulated: Floats) -> Floats:
    """Return the probability that a visit discovers a planet.

    This is P = eta c / (1 - eta C), Eq. 12 of Brown & Soummer (2010). It assumes that a star has at
    most one planet, and that earlier visits to the star found nothing.

    Parameters
    ----------
    eta : float
        The occurrence rate: the fraction of stars that have a planet, from 0 to 1.
    completeness : float or numpy.ndarray
        The completeness c that the visit adds, from 0 to 1.
    accumulated : float or numpy.ndarray
        The completeness C accumulated by earlier visits to the same star, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        The probability, with the broadcast shape of `completeness` and `accumulated`.

    Examples
    --------
    A first visit, and a revisit after the first found nothing:

    >>> import numpy as np
    >>> import drmsim
    >>> drmsim.discovery_probability(0.3, np.array([0.5, 0.2]), np.array([0.0, 0.5])).round(3)
    array([0.15 , 0.071])
    """
    unseen = np.maximum(1 - eta * accumulated, 1e-300)
    return np.asarray(np.minimum(eta * completeness / unseen, 1))


def with_counts(histogram: Floats, values: Ints) -> Floats:
    """Return a histogram of whole numbers from 0 with `values` added, lengthened if need be."""
    counts = np.bincount(values, minlength=len(histogram)).astype(float)
    counts[: len(histogram)] += histogram
    return counts


def convolved_pdf(probabilities: Iterable[float]) -> Floats:
    """Return the distribution of the number of discoveries, m, from independent visits.

    Given the discovery probabilities of one DRM's visits, this is Eq. 16 of Brown & Soummer (2010).

    Parameters
    ----------
    probabilities : iterable of float
        The probability that each visit makes a discovery, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        The probability of exactly m discoveries, for m from 0 to the number of visits.

    Examples
    --------
    >>> import drmsim
    >>> drmsim.convolved_pdf([0.5, 0.2])
    array([0.4, 0.5, 0.1])
    """
    pdf = np.ones(1)
    for probability in probabilities:
        pdf = np.convolve(pdf, [1 - probability, probability])
    return pdf


def moments(pdf: Floats) -> tuple[float, float]:
    """Return the mean and standard deviation of m, where `pdf[m]` is its probability."""
    m = np.arange(len(pdf))
    mean = float(np.sum(m * pdf))
    return mean, float(np.sqrt(np.sum((m - mean) ** 2 * pdf)))


def at_least(pdf: Floats) -> Floats:
    """Return the probability of at least k discoveries, for each k from 0."""
    return np.minimum(np.cumsum(pdf[::-1])[::-1], 1)


@dataclass(frozen=True)
class ExactDistribution:
    """The distribution of the number of discoveries, m, computed without running any DRMs.

    A plan holds one as `Plan.exact` if its DRMs follow a ranked list and the exact calculation
    applies. Otherwise `Plan.exact` is None.

    Attributes
    ----------
    pdf : numpy.ndarray
        The probability of exactly m discoveries, for m from 0.
    visit_chance : numpy.ndarray
        For each visit in the ranked list, the probability that a DRM makes the visit.
    discovery_chance : numpy.ndarray
        For each visit in the ranked list, the probability that a DRM makes the visit and discovers
        a planet on it.
    std_from_eta : float
        The part of the spread of m that comes from an uncertain occurrence rate: the standard
        deviation, over eta, of the mean of m. It is 0 if eta is fixed.
    """

    pdf: Annotated[Floats, Described("m", "1", "probability of m discoveries")]
    visit_chance: Annotated[Floats, Described("rank", "1", "probability that the visit is made")]
    discovery_chance: Annotated[Floats, Described("rank", "1", "and that it makes a discovery")]
    std_from_eta: float
