"""Ranking the visits to the selected targets, and finding the exact distribution of discoveries."""

from dataclasses import replace

import numpy as np

from drmsim.base.arrays import Ints, take
from drmsim.inference.discoveries import discovery_probability
from drmsim.inference.exact import exact_distribution, nodes_for
from drmsim.planning.inputs.read import Inputs
from drmsim.planning.targets import cuts
from drmsim.planning.targets.select import Selection
from drmsim.planning.visit.limits import Limits
from drmsim.products.plan import Dropped, Plan, Targets
from drmsim.products.saved_mission import as_saved
from drmsim.simulation.merit import visit_merits

# The largest exact calculation: visits x reachable stars x quadrature nodes for an uncertain eta.
MAX_EXACT_SIZE = 2_000_000
TIME_CAN_BIND = "the limit on observing time can end a DRM"


def ranked_plan(inputs: Inputs, limits: Limits, selection: Selection) -> Plan:
    """Return a plan with the visits in rank order, but as yet no exact distribution or calendar.

    Raises NothingObservableError, with the cuts responsible, if no star is left.
    """
    survey, eta_ops = inputs.mission.survey, inputs.eta_ops
    selection = _affordable(selection, limits, apart=survey.is_campaign)
    if not len(selection.targets):
        raise cuts.nothing_left(selection.dropped)
    poisson = inputs.mission.planets.several_a_star
    star, visit = _rank_visits(selection.targets, survey.merit, eta_ops, poisson)
    first_visits = star[visit == 1]
    targets, star = take(selection.targets, first_visits), np.argsort(first_visits)[star]
    completeness, searched = (
        targets.completeness[star, visit - 1],
        targets.accumulated[star, visit - 1],
    )
    if poisson:
        probability = -np.expm1(-eta_ops * completeness)
    else:
        probability = discovery_probability(eta_ops, completeness, searched)
    plan = Plan(
        mission=as_saved(inputs.mission.resolved()),
        origin=replace(inputs.mission.origin, digests=inputs.digests),
        notes=list(inputs.notes),
        targets=targets,
        dropped=selection.dropped,
        star_index=star,
        visit_number=visit,
        probability=probability,
        rate=probability / targets.costs.search_s[star],
        eta_values=inputs.eta_values,
        eta_ops=eta_ops,
        poisson=poisson,
        sun_angle_deg=list(map(float, inputs.mission.instrument.sun_angle_deg)),
        max_visits=int(limits.visits) if limits.visits < np.inf else None,
        max_observing_s=_or_none(limits.telescope_s),
        follow_up_limit_s=_or_none(selection.follow_up_limit_s),
    )
    if not _time_can_bind(plan):
        return plan
    # In the paper, a DRM stops at the first visit that does not fit. If follow-up times differ from
    # planet to planet, a very long one may have to be reserved, and stopping would waste much time.
    papers_rules = survey.exposures == "fixed_depth" and not survey.at_best_phase
    return replace(plan, why_not_exact=TIME_CAN_BIND, passes_over=not papers_rules)


def _rank_visits(targets: Targets, merit: str, eta_ops: float, poisson: bool) -> tuple[Ints, Ints]:
    """Return the star and the visit number (from 1) of every possible visit, best merit first.

    A visit never ranks above the same star's earlier visits. In an optimised plan, the visits that
    were not allotted come after all those that were. They use the spare time of a DRM that has few
    follow-ups.
    """
    star, index = np.nonzero(targets.completeness)
    merits = np.minimum.accumulate(visit_merits(targets, merit, eta_ops, poisson), axis=1)
    order = np.lexsort((-merits[star, index], index >= targets.planned_visits[star]))
    return star[order], index[order] + 1


def _or_none(limit: float) -> float | None:
    return limit if limit < np.inf else None


def _affordable(selection: Selection, limits: Limits, *, apart: bool) -> Selection:
    """Return the selection without the stars for which a single visit takes too long.

    With `apart`, a search and its follow-up are separate visits, as in a campaign.
    """
    targets, dropped = selection.targets, selection.dropped
    longest = np.maximum if apart else np.add
    over = longest(targets.costs.search_s, targets.costs.follow_up_s) > limits.one_visit_s
    names = np.append(dropped.name, targets.stars.name[over])
    reason = cuts.too_long(limits.one_visit_s)
    reasons = np.append(dropped.reason, np.full(over.sum(), reason, object))
    return replace(selection, targets=take(targets, ~over), dropped=Dropped(names, reasons))


def _time_can_bind(plan: Plan) -> bool:
    """Return whether a DRM that made the longest searches and follow-ups would run out of time."""
    star, costs = plan.star_index[: plan.reach], plan.targets.costs
    n_visits = min(plan.max_visits or len(star), len(star))
    searches_s = np.sort(costs.search_s[star])[-n_visits:].sum()
    follow_ups_s = np.sort(costs.follow_up_s[: star.max() + 1])[-n_visits:].sum()
    return bool(searches_s + follow_ups_s > (plan.max_observing_s or np.inf))


def with_exact(plan: Plan) -> Plan:
    """Return the plan with its exact distribution of discoveries, or the reason why it has none."""
    if plan.why_not_exact:
        return plan
    star = plan.star_index[: plan.reach]
    n_stars = star.max() + 1
    n_nodes = min(len(plan.eta_values), nodes_for(n_stars))
    if n_stars * n_nodes * min(plan.max_visits or 1, len(star)) > MAX_EXACT_SIZE:
        size = "visits x stars"
        if n_nodes > 1:
            size += " x half the stars again, for an uncertain eta,"
        return replace(plan, why_not_exact=f"{size} is over {MAX_EXACT_SIZE:,}")
    completeness = plan.targets.completeness[:n_stars]
    exact = exact_distribution(star, completeness, plan.eta_values, plan.max_visits)
    beyond = (0, len(plan.star_index) - len(star))
    exact = replace(
        exact,
        visit_chance=np.pad(exact.visit_chance, beyond),
        discovery_chance=np.pad(exact.discovery_chance, beyond),
    )
    return replace(plan, exact=exact)
