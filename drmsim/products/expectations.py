"""What a plan's DRMs find on average, without the luck of their own planets."""

from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.products.plan import Plan
from drmsim.products.planet_bins import Census, Others
from drmsim.products.results import Tallies


@dataclass(frozen=True)
class ExpectedVisits:
    """(star, visit): the chance that a visit is made, and that it is made and finds a planet."""

    made: Floats
    found: Floats

    def adding_up_to(self, mean_yield: float) -> "ExpectedVisits":
        total = self.found.sum()
        return ExpectedVisits(self.made, self.found * (mean_yield / total if total else 1))


def planned_visits(plan: Plan) -> ExpectedVisits | None:
    """Exact if the plan's distribution is, and else those of a typical DRM. A calendar has none."""
    if plan.calendar is not None:
        return None
    star, visit = plan.star_index, plan.visit_number - 1
    made, found = np.zeros((2, *plan.targets.completeness.shape))
    if plan.exact is not None:
        made[star, visit], found[star, visit] = plan.exact.visit_chance, plan.exact.discovery_chance
    else:
        rank = slice(plan.typical_end() + 1)
        visits, _, discoveries = np.diff(plan.expected_progress(), prepend=0)[:, rank]
        made[star[rank], visit[rank]], found[star[rank], visit[rank]] = visits, discoveries
    return ExpectedVisits(made, found)


def simulated_visits(plan: Plan, tallies: Tallies, mean_yield: float) -> ExpectedVisits:
    """From the visits that a run's DRMs made. No star's chance of a discovery can exceed eta.

    An uncertain eta needs the run's `mean_yield`: DRMs with many planets make fewer visits, which
    the mean eta does not allow for, so the chances are scaled down to add up to it.
    """
    if plan.exact is not None and (exact := planned_visits(plan)):
        return exact
    if plan.campaign is not None:
        return _campaign_visits(plan, tallies)
    reach, eta = visit_reach(tallies), plan.eta_values.mean()
    searched = np.minimum(np.cumsum(visit_completeness(plan, tallies), axis=1), 1)
    completeness = np.diff(searched, axis=1, prepend=0)
    made = reach * (1 - eta * (searched - completeness))
    expected = ExpectedVisits(made, eta * reach * completeness)
    if len(plan.eta_values) > 1:
        made = _made(tallies)
        expected = ExpectedVisits(made[:, 1:] / made[:, :1], expected.found)
        return expected.adding_up_to(min(mean_yield, float(expected.found.sum())))
    return expected


def _campaign_visits(plan: Plan, tallies: Tallies) -> ExpectedVisits:
    """A campaign's planets are real, so these are counts. Its searches share each star's out."""
    made = _made(tallies)
    made, n_drm = made[:, 1:] / made[:, :1], made[0, 0]
    covered = made * plan.targets.completeness[:, : made.shape[1]]
    shares = covered / np.maximum(covered.sum(axis=1, keepdims=True), 1e-300)
    return ExpectedVisits(made, shares * tallies.stages_by_star[:, -1:] / n_drm)


def _made(tallies: Tallies) -> Floats:
    """(star, n): the DRMs that made n visits or more, from 0."""
    return np.asarray(np.cumsum(tallies.by_star.sum(axis=2)[:, ::-1], axis=1)[:, ::-1], float)


def visit_reach(tallies: Tallies) -> Floats:
    """(star, visit): the chance that a visit is made, if the star's earlier ones found nothing.

    It is the product of the shares of DRMs that went on after each fruitless visit (the estimate
    of Kaplan & Meier 1958), and so does not depend on how lucky the run was at that star.
    """
    made = _made(tallies)
    fruitless = (made - tallies.by_star[:, :, 1])[:, :-1]
    # Where every DRM was lucky, none shows what comes next; those visits are taken to be made.
    went_on = np.where(fruitless > 0, made[:, 1:] / np.maximum(fruitless, 1), 1)
    return np.asarray(np.cumprod(went_on, axis=1), float)


def visit_completeness(plan: Plan, tallies: Tallies) -> Floats:
    """(star, visit): c_ij. On a calendar, it is the mean of what the visits saw at their dates."""
    listed = plan.targets.completeness[:, : tallies.by_star.shape[1] - 1]
    if plan.calendar is None or not tallies.planets_seen.size:
        return listed
    made = _made(tallies)[:, 1:]
    seen = tallies.planets_seen / (np.maximum(made, 1) * plan.calendar.block_size)
    return np.where(made > 0, seen, listed)


def found_in_bins(census: Census, shares: Floats, visits: ExpectedVisits) -> Floats:
    """The mean discoveries in each bin of `census.found_orbits` or `census.found_images`."""
    found = visits.found[: len(shares)]
    group = np.searchsorted(census.first_visit, 1 + np.arange(found.shape[1]), side="right") - 1
    by_group = found @ (group[:, None] == np.arange(len(census.first_visit)))
    return np.asarray(np.einsum("sg,sgab->ab", by_group, shares))


def others_detected(others: Others, visits: ExpectedVisits) -> Floats:
    """(class,): the mean number seen at least once. They have no say in which visits are made."""
    n_stars, n_visits = np.minimum(others.completeness.shape[:2], visits.made.shape)
    made, seen = visits.made[:n_stars, :n_visits], others.completeness[:n_stars, :n_visits]
    return np.asarray(others.eta * np.einsum("sv,svc->c", made, seen))
