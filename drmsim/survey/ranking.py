"""Ranking every possible visit by its merit (Eqs. 12-13)."""

import numpy as np

from drmsim.base.arrays import Floats, Ints
from drmsim.survey.plan import Targets


def merit_costs(targets: Targets, merit: str, eta_ops: float) -> tuple[Floats, Floats]:
    """A and B, a star, such that a visit's merit is in proportion to p / (A + p B), p = P / eta.

    That is Z or P, and has a limit at eta = 0. An optimized plan also counts expected follow-up.
    """
    if merit == "probability":
        return np.full(len(targets), targets.costs.search_clock_s.mean()), np.zeros(len(targets))
    follow_up = eta_ops * targets.costs.follow_up_s * (targets.planned_visits > 0)
    return targets.costs.search_s, follow_up


def visit_merits(targets: Targets, merit: str, eta_ops: float) -> Floats:
    """(star, visit)."""
    chance = targets.completeness / np.maximum(1 - eta_ops * targets.accumulated[:, :-1], 1e-300)
    fixed, follow_up = merit_costs(targets, merit, eta_ops)
    return chance / (fixed[:, None] + chance * follow_up[:, None])


def rank_visits(targets: Targets, merit: str, eta_ops: float) -> tuple[Ints, Ints]:
    """The star and the visit number, from 1, at each rank.

    A visit ranks no higher than the star's earlier ones. Visits beyond those that an optimized plan
    allots come after all that it does: they use the time of a DRM with few follow-ups.
    """
    star, index = np.nonzero(targets.completeness)
    merits = np.minimum.accumulate(visit_merits(targets, merit, eta_ops), axis=1)[star, index]
    order = np.lexsort((-merits, index >= targets.planned_visits[star]))
    return star[order], index[order] + 1
