"""The merit of a visit (Eqs. 12-13), by which both a ranking and a calendar choose."""

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.products.plan import Targets


def merit_costs(targets: Targets, merit: str, eta_ops: float) -> tuple[Floats, Floats]:
    """Return each star's costs A and B, which make a visit's merit proportional to p / (A + p B).

    Here p = P / eta, which stays finite at eta = 0. The merit is the paper's rate Z or probability
    P, as `merit` says. B is the expected follow-up time, which only an optimized plan counts.
    """
    if merit == "probability":
        return np.full(len(targets), targets.costs.search_clock_s.mean()), np.zeros(len(targets))
    follow_up = eta_ops * targets.costs.follow_up_s * (targets.planned_visits > 0)
    return targets.costs.search_s, follow_up


def visit_merits(targets: Targets, merit: str, eta_ops: float, poisson: bool) -> Floats:
    """Return the merit of every (star, visit), given that the star's earlier visits found nothing.

    With `poisson`, a fruitless visit says nothing about the planets that it could not have seen.
    """
    unseen = 1.0 if poisson else 1 - eta_ops * targets.accumulated[:, :-1]
    chance = targets.completeness / np.maximum(unseen, 1e-300)
    fixed, follow_up = merit_costs(targets, merit, eta_ops)
    return chance / (fixed[:, None] + chance * follow_up[:, None])
