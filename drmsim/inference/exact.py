"""The exact distribution of discoveries, pdf(m), for a ranked list with a limit on visits.

A DRM works down the list, and skips the visits to stars whose planet it has found. Stars are
independent. The DRM ends on a star's i-th listed visit if that visit is made and the other stars
made exactly (limit - i) of the visits listed before it. So each position in the list needs the
other stars' joint distribution of (visits, discoveries).

Recursively halving the range of positions shares that work: a star is convolved into the
distribution as soon as the range holds none of its visits. All terms are positive, so no precision
is lost to cancellation.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from drmsim.base.arrays import Array, Floats, Ints
from drmsim.inference.discoveries import ExactDistribution, accumulate, convolved_pdf, moments
from drmsim.kernels.solvers.convolve import add_stars

# The total probability of the earliest endings of a DRM that are ignored, and likewise of the
# latest.
_NEGLIGIBLE_END = 1e-15


class Joint(NamedTuple):
    """The joint distribution of the visits made to some stars and the discoveries among them.

    `chances[v, m]` is the probability of `first_visits + v` visits and `first_discoveries + m`
    discoveries.
    """

    chances: Array
    first_visits: int
    first_discoveries: int


_NO_STARS = Joint(np.ones((1, 1)), 0, 0)


def exact_distribution(
    star: Ints, completeness: Floats, eta: float | Floats, max_visits: int | None
) -> ExactDistribution:
    """Return the exact distribution of discoveries for a ranked list of visits.

    `star`, with shape (rank,), gives the star visited at each position of the list. `completeness`
    is c_ij, with shape (star, visit). `max_visits` is None for no limit.

    `eta` may be an array of equally likely values. P(m) is a polynomial in eta whose degree is at
    most the number of stars, so a Gauss quadrature rule averages it exactly.
    """
    star = np.asarray(star, np.int64)
    accumulated = accumulate(completeness)
    nodes, weights = _gauss_rule(np.atleast_1d(eta), nodes_for(len(np.unique(star))))
    pdf, (visits, discoveries) = np.zeros(len(completeness) + 2), np.zeros((2, len(star)))
    means = np.zeros(len(nodes))
    for index, (node, weight) in enumerate(zip(nodes, weights, strict=True)):
        parts = _RankedList(star, node * accumulated, max_visits).solve()
        means[index] = moments(parts[0])[0]
        for total, part in zip((pdf, visits, discoveries), parts, strict=True):
            total += weight * part
    spread = float(np.sqrt(weights @ (means - weights @ means) ** 2))
    return ExactDistribution(pdf[: np.flatnonzero(pdf)[-1] + 1], visits, discoveries, spread)


def nodes_for(n_stars: int) -> int:
    """Return the number of quadrature nodes in eta to use for a list with `n_stars` stars.

    There are enough to make the pdf exact, and the variance of its mean over eta nearly exact.
    """
    return max(n_stars // 2 + 1, 4)


class _RankedList:
    """The calculation for a ranked list at one value of eta.

    `found`, with shape (star, visit + 1), is the probability that a star's planet is discovered
    within that many visits.
    """

    def __init__(self, star: Ints, found: Floats, max_visits: int | None) -> None:
        self.star, self.found = star, found
        self.limit = max_visits or len(star) + 1
        by_star = np.argsort(star, kind="stable")
        follows = star[by_star][1:] == star[by_star][:-1]
        # The list positions of the same star's previous and next visits. Where there is none, the
        # position is just off the list.
        self.previous, self.next = np.full(len(star), -1), np.full(len(star), len(star))
        self.previous[by_star[1:][follows]] = by_star[:-1][follows]
        self.next[by_star[:-1][follows]] = by_star[1:][follows]
        self.earlier = np.empty(len(star), np.int64)  # count of the star's visits listed earlier
        self.earlier[by_star] = np.arange(len(star)) - np.searchsorted(star[by_star], star[by_star])
        self.pdf = np.zeros(len(found) + 2)
        self.reached = np.zeros(len(star))  # probability that the DRM gets to each position

    def solve(self) -> tuple[Floats, Floats, Floats]:
        """Return the pdf of m, and each position's probabilities of a visit and a discovery."""
        size = len(self.star)
        # The visit limit can end a DRM only at the positions from `first` to `end`.
        ends = range(min(self.limit, size + 1), size + 1)
        first = (
            bisect_left(ends, True, key=lambda n: not self._surely_unfinished(n)) + ends.start - 1
        )
        end = (
            bisect_left(ends, True, key=lambda n: self._chance_unfinished(n) < _NEGLIGIBLE_END)
            + ends.start
        )
        self.reached[:first] = 1
        if first == size:
            pdf = convolved_pdf(self.found[np.arange(len(self.found)), self._visits_listed(size)])
            self.pdf[: len(pdf)] = pdf
        else:
            if end > size:  # the list may run out
                self._add_to_pdf(self._prefix(size), slice(None), [1.0])
            end = min(end, size)
            counts = self._visits_listed(first)
            counts[self.star[first:end]] = 0
            self._descend(self._add_stars(_NO_STARS, np.arange(len(counts)), counts), first, end)
        before, after = (self.found[self.star, self.earlier + step] for step in (0, 1))
        return self.pdf, self.reached * (1 - before), self.reached * (after - before)

    def _visits_listed(self, n: int) -> Ints:
        """Return how many visits each star has in the first n positions of the list."""
        return np.bincount(self.star[:n], minlength=len(self.found))

    def _add_stars(self, joint: Joint, stars: Ints, counts: Ints, step_m: int = 1) -> Joint:
        """Return `joint` convolved with `stars`, each given its first `counts` listed visits.

        A `step_m` of 0 follows only the visits, and ignores the number of discoveries.
        """
        return Joint(*add_stars(*joint, self.found, stars, counts, self.limit, step_m))

    def _prefix(self, n: int, step_m: int = 1) -> Joint:
        """Return the joint distribution of all stars over the first n positions."""
        return self._add_stars(
            _NO_STARS, np.arange(len(self.found)), self._visits_listed(n), step_m
        )

    def _chance_unfinished(self, n: int) -> float:
        """Return the probability that a DRM is under the visit limit after n positions."""
        return float(self._prefix(n, step_m=0).chances.sum())

    def _surely_unfinished(self, n: int) -> bool:
        """Return whether a DRM has a negligible chance of reaching the limit in n positions."""
        stars, counts = np.arange(len(self.found)), self._visits_listed(n)
        visits, first_v, _ = add_stars(*_NO_STARS, self.found, stars, counts, n + 1, 0)
        return bool(visits[max(0, self.limit - first_v) :].sum() < _NEGLIGIBLE_END)

    def _descend(self, joint: Joint, low: int, high: int) -> None:
        """Add to the pdf the DRMs that end at positions from `low` up to, but not at, `high`.

        `joint` must cover every star that has no visit in that range.
        """
        if not joint.chances.size:
            return
        if high - low == 1:
            self._end_at(joint, low)
            return
        middle = (low + high) // 2
        only_right = middle + np.flatnonzero(self.previous[middle:high] < low)
        self._descend(
            self._add_stars(joint, self.star[only_right], self.earlier[only_right]), low, middle
        )
        only_left = low + np.flatnonzero(self.next[low:middle] >= high)
        counts = self.earlier[only_left] + 1
        self._descend(self._add_stars(joint, self.star[only_left], counts), middle, high)

    def _end_at(self, others: Joint, position: int) -> None:
        """Add to the pdf the DRMs that end at `position`. `others` covers every other star."""
        earlier = self.earlier[position]
        row = self.limit - earlier - 1 - others.first_visits
        if row >= 0:
            before, after = self.found[self.star[position], earlier : earlier + 2]
            self.reached[position] = others.chances[: row + 1].sum()
            self._add_to_pdf(others, slice(row, row + 1), [1 - after, after - before])

    def _add_to_pdf(self, joint: Joint, rows: slice, last_visit: list[float]) -> None:
        """Add some rows of `joint` to the pdf, convolved with the outcome of the last visit."""
        chances, start = joint.chances[rows], joint.first_discoveries
        if chances.size:
            part = np.convolve(chances.sum(axis=0), last_visit)
            self.pdf[start : start + len(part)] += part


def _gauss_rule(values: Floats, n_nodes: int) -> tuple[Floats, Floats]:
    """Return the nodes and weights of a Gauss quadrature rule for averaging over `values`.

    The rule is exact for polynomials of degree below 2 `n_nodes`. It is built by the Lanczos
    method.
    """
    points, repeats = np.unique(values, return_counts=True)
    if len(points) <= n_nodes:
        return points, repeats / len(values)
    basis = [np.sqrt(repeats / len(values))]
    while len(basis) < n_nodes:
        known = np.array(basis)
        vector = points * basis[-1]
        for _ in range(2):  # the second pass removes what rounding left of the known vectors
            vector = vector - known.T @ (known @ vector)
        if (norm := np.linalg.norm(vector)) < 1e-12:
            break
        basis.append(vector / norm)
    known = np.array(basis)
    nodes, vectors = np.linalg.eigh((known * points) @ known.T)
    return np.clip(nodes, 0, 1), vectors[0] ** 2
