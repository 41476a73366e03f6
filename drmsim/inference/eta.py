"""Estimating the occurrence rate from a record of visits (Eqs. 19-21)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from drmsim.base.arrays import Flags, Floats
from drmsim.base.errors import InputError

ROUNDING = 0.0011  # c + C may exceed 1 by this much in a record kept to three decimals
_BELOW_ONE = 1 - 1e-12
_GRID = np.linspace(0, 1, 33)


@dataclass(frozen=True)
class EtaEstimate:
    """`sigma` is the root of the minimum variance bound, or None if the record gives no bound.

    `flag` is "upper_limit" with no discoveries, "at_one" if the maximum is at 1, and else None.
    """

    eta: float
    sigma: float | None
    interval: tuple[float, float]
    confidence: float
    flag: str | None
    visits: int
    discoveries: int


class Likelihood:
    """Eq. 19 for records of shape (..., visit), at values of eta of shape (...)."""

    def __init__(self, completeness: Floats, accumulated: Floats, discovery: Floats) -> None:
        self.discoveries = discovery.sum(axis=-1)
        self.before = np.minimum(accumulated, _BELOW_ONE - completeness).clip(0)  # undo rounding
        self.after = np.minimum(accumulated + completeness, _BELOW_ONE) * (1 - discovery)

    def log(self, eta: Floats) -> Floats:
        """Up to a constant."""
        ratios = (1 - eta[..., None] * self.after) / (1 - eta[..., None] * self.before)
        return np.asarray(
            self.discoveries * np.log(np.maximum(eta, 1e-300)) + np.log(ratios).sum(-1)
        )

    def _sum(self, eta: Floats, power: int) -> Floats:
        after, before = (x / (1 - eta[..., None] * x) for x in (self.after, self.before))
        return np.asarray((after**power - before**power).sum(axis=-1))

    def maximum(self) -> Floats:
        """The root of Eq. 20, or the end of [0, 1] that the likelihood rises toward."""
        shape = self.discoveries.shape
        best = np.argmax([self.log(np.full(shape, eta)) for eta in _GRID], axis=0)
        low, high = (_GRID[np.clip(best + side, 0, len(_GRID) - 1)] for side in (-1, 1))
        eta = _boundary(lambda x: self.discoveries > x * self._sum(x, 1), low, high)
        return np.where(self.discoveries == 0, 0.0, np.where(eta > 1 - 1e-9, 1.0, eta))

    def information(self, eta: Floats) -> Floats:
        """The inverse of the minimum variance bound, Eq. 21."""
        return np.asarray(self.discoveries / np.maximum(eta, 1e-100) ** 2 + self._sum(eta, 2))


def _boundary(holds: Callable[[Floats], Flags], a: Floats, b: Floats) -> Floats:
    """By bisection, where `holds` stops being true on the way from a to b."""
    for _ in range(40):  # narrows [0, 1] to 1e-12
        middle = (a + b) / 2
        inside = holds(middle)
        a, b = np.where(inside, middle, a), np.where(inside, b, middle)
    return (a + b) / 2


def estimate_eta(
    completeness: ArrayLike, accumulated: ArrayLike, discovery: ArrayLike, confidence: float = 0.95
) -> EtaEstimate:
    """From the triplets c, C, u of Eq. 18, with a likelihood-ratio interval.

    With no discoveries the upper end is the eta at which none has probability 1 - confidence.
    """
    if not 0 < confidence < 1:
        raise InputError(f"the confidence must lie between 0 and 1, as in 0.95; found {confidence}")
    c, before, u = (np.asarray(x, float) for x in (completeness, accumulated, discovery))
    check_record(c, before, u, "the record")
    likelihood = Likelihood(c, before, u)
    eta, found = likelihood.maximum(), int(u.sum())
    flag = None
    if found:
        drop = NormalDist().inv_cdf((1 + confidence) / 2) ** 2 / 2
        if eta == 1:
            flag = "at_one"
    else:
        drop = -math.log1p(-confidence)
        flag = "upper_limit"
    level = likelihood.log(eta) - drop

    def interval_end(limit: Floats) -> float:
        """Where the log likelihood falls to `level` on the way to `limit`, if it does."""
        if likelihood.log(limit) >= level:
            return float(limit)
        return float(_boundary(lambda x: likelihood.log(x) >= level, eta, limit))

    information = float(likelihood.information(eta))
    return EtaEstimate(
        eta=float(eta),
        sigma=information**-0.5 if information > 0 else None,
        interval=(interval_end(np.array(0.0)), interval_end(np.array(1.0))),
        confidence=confidence,
        flag=flag,
        visits=len(u),
        discoveries=found,
    )


def check_record(c: Floats, before: Floats, u: Floats, name: str) -> None:
    if not (c.ndim == 1 and c.shape == before.shape == u.shape):
        raise InputError(f"{name}: c, C and u must be lists of one length")
    in_range = (c >= 0) & (c <= 1) & (before >= 0) & (before <= 1)
    checks = [
        (~in_range, "c and C must each be from 0 to 1"),
        ((u != 0) & (u != 1), "u must be 0 or 1"),
        (c + before > 1 + ROUNDING, "c + C exceeds 1 (C is the completeness before the visit)"),
        ((u == 1) & (c == 0), "a discovery is impossible with c = 0"),
    ]
    faults = []
    for broken, rule in checks:
        faults += [(row, rule) for row in np.flatnonzero(broken)[:10]]
    if faults:
        raise InputError(
            "\n".join(
                f"{name}, row {row + 1}: {rule}; correct c={c[row]:g}, C={before[row]:g}, "
                f"u={u[row]:g}"
                for row, rule in sorted(faults)
            )
        )
