"""Ranking every possible visit by its merit."""

import numpy as np

from drmsim.base.arrays import Ints
from drmsim.products.plan import Targets
from drmsim.simulation.merit import visit_merits


def rank_visits(targets: Targets, merit: str, eta_ops: float, poisson: bool) -> tuple[Ints, Ints]:
    """The star and the visit number, from 1, at each rank.

    A visit ranks no higher than the star's earlier ones. Visits beyond those that an optimized plan
    allots come after all that it does: they use the time of a DRM with few follow-ups.
    """
    star, index = np.nonzero(targets.completeness)
    merits = np.minimum.accumulate(visit_merits(targets, merit, eta_ops, poisson), axis=1)[
        star, index
    ]
    order = np.lexsort((-merits, index >= targets.planned_visits[star]))
    return star[order], index[order] + 1
