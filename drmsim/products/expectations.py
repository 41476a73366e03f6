"""What a run's DRMs would find on average, without the luck of their own planets."""

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.products.results import Results


def visit_reach(results: Results) -> Floats:
    """(star, visit): the chance that a visit is made, if the star's earlier ones found nothing.

    It is the product of the shares of DRMs that went on after each fruitless visit (the estimate
    of Kaplan & Meier 1958), and so does not depend on how lucky the run was at that star.
    """
    by_star = results.tallies.by_star
    made = np.cumsum(by_star.sum(axis=2)[:, ::-1], axis=1)[:, ::-1]  # this many visits or more
    fruitless = made - by_star[:, :, 1]
    # Where every DRM was lucky, none shows what comes next; those visits are taken to be made.
    went_on = np.where(fruitless[:, :-1] > 0, made[:, 1:] / np.maximum(fruitless[:, :-1], 1), 1)
    return np.asarray(np.cumprod(went_on, axis=1), float)


def visit_completeness(results: Results) -> Floats:
    """(star, visit): c_ij. On a calendar, it is the mean of what the visits saw at their dates."""
    plan, tallies = results.plan, results.tallies
    listed = plan.targets.completeness[:, : tallies.by_star.shape[1] - 1]
    if plan.calendar is None or not tallies.planets_seen.size:
        return listed
    made = np.cumsum(tallies.by_star.sum(axis=2)[:, :0:-1], axis=1)[:, ::-1]
    seen = tallies.planets_seen / (np.maximum(made, 1) * plan.calendar.block_size)
    return np.where(made > 0, seen, listed)


def discovery_chances(results: Results, mean_yield: float) -> Floats:
    """(star,): the chance of a discovery, which cannot exceed eta.

    An uncertain eta needs the run's `mean_yield`: DRMs with many planets make fewer visits, which
    the mean eta does not allow for, so the chances are scaled down to add up to it.
    """
    plan = results.plan
    if plan.exact is not None:
        return np.bincount(plan.star_index, plan.exact.discovery_chance).astype(float)
    searched = np.minimum(np.sum(visit_reach(results) * visit_completeness(results), axis=1), 1)
    chances = plan.eta_values.mean() * searched
    if len(plan.eta_values) > 1 and chances.sum() > mean_yield:
        chances *= mean_yield / chances.sum()
    return np.asarray(chances)
