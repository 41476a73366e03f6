"""The true pdf(m) for a ranked list with a visit limit.

Stars are independent. A DRM ends on a star's listed visit i if that visit is made and the other
stars made exactly (limit - i) of the visits listed before it. So each position needs the other
stars' joint distribution of (visits, discoveries). Halving the range of positions shares that work:
a star is convolved in as soon as the range holds none of its visits. All terms are positive.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from drmsim.base.arrays import Array, Floats, Ints
from drmsim.inference.discoveries import ExactDistribution, accumulate, convolved_pdf, moments
from drmsim.kernels.solvers.convolve import add_stars

_NEGLIGIBLE_END = 1e-15  # ends of a DRM, taken together, that are left out on each side


class Joint(NamedTuple):
    """Some stars' chances by (visits, discoveries), and the counts at which the table starts."""

    chances: Array
    first_visits: int
    first_discoveries: int


_NOTHING = Joint(np.ones((1, 1)), 0, 0)


def exact_distribution(
    star: Ints, completeness: Floats, eta: float | Floats, max_visits: int | None
) -> ExactDistribution:
    """star: (rank,), whose visit each list position is. completeness: (star, visit), c_ij.

    `eta` may be many equally likely values. P(m) is then a polynomial in eta with a degree of at
    most the number of stars, which a Gauss rule integrates exactly.
    """
    star = np.asarray(star, np.int64)
    accumulated = accumulate(completeness)
    nodes, weights = _gauss_rule(np.atleast_1d(eta), nodes_for(len(np.unique(star))))
    pdf, (visits, discoveries) = np.zeros(len(completeness) + 2), np.zeros((2, len(star)))
    means = np.zeros(len(nodes))
    for index, (node, weight) in enumerate(zip(nodes, weights, strict=True)):
        parts = _List(star, node * accumulated, max_visits).solve()
        means[index] = moments(parts[0])[0]
        for total, part in zip((pdf, visits, discoveries), parts, strict=True):
            total += weight * part
    spread = float(np.sqrt(weights @ (means - weights @ means) ** 2))
    return ExactDistribution(pdf[: np.flatnonzero(pdf)[-1] + 1], visits, discoveries, spread)


def nodes_for(n_stars: int) -> int:
    """Enough for the pdf to be exact, and the variance of the mean all but."""
    return max(n_stars // 2 + 1, 4)


class _List:
    """The ranked list at one eta. found: (star, visit + 1), the chance of a discovery by then."""

    def __init__(self, star: Ints, found: Floats, max_visits: int | None) -> None:
        self.star, self.found = star, found
        self.limit = max_visits or len(star) + 1
        by_star = np.argsort(star, kind="stable")
        follows = star[by_star][1:] == star[by_star][:-1]
        # The positions of the same star's visits before and after; off the list if there is none.
        self.previous, self.next = np.full(len(star), -1), np.full(len(star), len(star))
        self.previous[by_star[1:][follows]] = by_star[:-1][follows]
        self.next[by_star[:-1][follows]] = by_star[1:][follows]
        self.earlier = np.empty(len(star), np.int64)  # the star's visits listed before this one
        self.earlier[by_star] = np.arange(len(star)) - np.searchsorted(star[by_star], star[by_star])
        self.pdf = np.zeros(len(found) + 2)
        self.reached = np.zeros(len(star))  # the chance that the limit allows the visit

    def solve(self) -> tuple[Floats, Floats, Floats]:
        """The pdf of m, and by position the chances of a visit and of a discovery."""
        size = len(self.star)
        # Only at the positions from `first` to `end` may the limit end a DRM.
        ends = range(min(self.limit, size + 1), size + 1)
        first = bisect_left(ends, True, key=lambda n: not self._surely_going(n)) + ends.start - 1
        end = bisect_left(ends, True, key=lambda n: self._going(n) < _NEGLIGIBLE_END) + ends.start
        self.reached[:first] = 1
        if first == size:
            pdf = convolved_pdf(self.found[np.arange(len(self.found)), self._counts(size)])
            self.pdf[: len(pdf)] = pdf
        else:
            if end > size:  # the list may run out
                self._add(self._prefix(size), slice(None), [1.0])
            end = min(end, size)
            counts = self._counts(first)
            counts[self.star[first:end]] = 0
            self._descend(self._with(_NOTHING, np.arange(len(counts)), counts), first, end)
        before, after = (self.found[self.star, self.earlier + step] for step in (0, 1))
        return self.pdf, self.reached * (1 - before), self.reached * (after - before)

    def _counts(self, n: int) -> Ints:
        return np.bincount(self.star[:n], minlength=len(self.found))

    def _with(self, joint: Joint, stars: Ints, counts: Ints, step_m: int = 1) -> Joint:
        return Joint(*add_stars(*joint, self.found, stars, counts, self.limit, step_m))

    def _prefix(self, n: int, step_m: int = 1) -> Joint:
        return self._with(_NOTHING, np.arange(len(self.found)), self._counts(n), step_m)

    def _going(self, n: int) -> float:
        """The chance that the first n positions leave visits to spare."""
        return float(self._prefix(n, step_m=0).chances.sum())

    def _surely_going(self, n: int) -> bool:
        stars, counts = np.arange(len(self.found)), self._counts(n)
        visits, first_v, _ = add_stars(*_NOTHING, self.found, stars, counts, n + 1, 0)
        return bool(visits[max(0, self.limit - first_v) :].sum() < _NEGLIGIBLE_END)

    def _descend(self, joint: Joint, low: int, high: int) -> None:
        """`joint` covers every star with no visit in positions low to high."""
        if not joint.chances.size:
            return
        if high - low == 1:
            self._end_at(joint, low)
            return
        middle = (low + high) // 2
        only_right = middle + np.flatnonzero(self.previous[middle:high] < low)
        self._descend(
            self._with(joint, self.star[only_right], self.earlier[only_right]), low, middle
        )
        only_left = low + np.flatnonzero(self.next[low:middle] >= high)
        counts = self.earlier[only_left] + 1
        self._descend(self._with(joint, self.star[only_left], counts), middle, high)

    def _end_at(self, others: Joint, position: int) -> None:
        earlier = self.earlier[position]
        row = self.limit - earlier - 1 - others.first_visits
        if row >= 0:
            before, after = self.found[self.star[position], earlier : earlier + 2]
            self.reached[position] = others.chances[: row + 1].sum()
            self._add(others, slice(row, row + 1), [1 - after, after - before])

    def _add(self, joint: Joint, rows: slice, last_visit: list[float]) -> None:
        chances, start = joint.chances[rows], joint.first_discoveries
        if chances.size:
            part = np.convolve(chances.sum(axis=0), last_visit)
            self.pdf[start : start + len(part)] += part


def _gauss_rule(values: Floats, n_nodes: int) -> tuple[Floats, Floats]:
    """Nodes and weights that average polynomials of degree below 2 n as `values` do (Lanczos)."""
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
