"""The merit of a visit (Eqs. 12-13), by which both a ranking and a calendar choose."""

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.products.plan import Targets


def merit_costs(targets: Targets, merit: str, eta_ops: float) -> tuple[Floats, Floats]:
    """A and B, a star, such that a visit's merit is in proportion to p / (A + p B), p = P / eta.

    That is Z or P, and has a limit at eta = 0. An optimized plan also counts expected follow-up.
    """
    if merit == "probability":
        return np.full(len(targets), targets.costs.search_clock_s.mean()), np.zeros(len(targets))
    follow_up = eta_ops * targets.costs.follow_up_s * (targets.planned_visits > 0)
    return targets.costs.search_s, follow_up


def visit_merits(targets: Targets, merit: str, eta_ops: float, poisson: bool) -> Floats:
    """(star, visit). With `poisson`, a fruitless visit says nothing of the planets not yet seen."""
    unseen = 1.0 if poisson else 1 - eta_ops * targets.accumulated[:, :-1]
    chance = targets.completeness / np.maximum(unseen, 1e-300)
    fixed, follow_up = merit_costs(targets, merit, eta_ops)
    return chance / (fixed[:, None] + chance * follow_up[:, None])
