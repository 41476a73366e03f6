"""From a mission to a plan."""

import logging
from dataclasses import replace

import numpy as np

from drmsim.base.arrays import take
from drmsim.inference.discoveries import discovery_probability, moments
from drmsim.inference.exact import exact_distribution, nodes_for
from drmsim.mission.rules import observing_budget_s, refuse_unread
from drmsim.mission.schema import Mission
from drmsim.physics.starshade import delta_v_budget
from drmsim.survey import cuts
from drmsim.survey.ensemble import pilot_mean
from drmsim.survey.inputs import Inputs, read_inputs
from drmsim.survey.plan import Dropped, Plan
from drmsim.survey.ranking import rank_visits
from drmsim.survey.targets import Selection, select_targets

log = logging.getLogger("drmsim")

MAX_EXACT_SIZE = 2_000_000  # visits x stars within reach, x nodes of the rule for an uncertain eta
_PILOT_DRMS = 20_000
_TIME_CAN_BIND = "the limit on observing time can end a DRM"


def precompute(mission: Mission) -> Plan:
    """Choose the targets, count their completeness and rank their visits.

    Raises NothingObservableError, with the cuts responsible, if no star is left.
    """
    inputs = read_inputs(mission)
    refuse_unread(mission, inputs.unread_keys())
    for note in inputs.notes:
        log.info("%s", note)
    plan = plan_from(inputs, select_targets(inputs))
    for note in plan.notes[len(inputs.notes) :]:
        log.info("%s", note)
    return plan


def plan_from(inputs: Inputs, selections: list[Selection]) -> Plan:
    """The cheap stages, which follow `select_targets`."""
    affordable = [_affordable(inputs, selection) for selection in selections]
    plans = [_ranked(inputs, selection) for selection in affordable if len(selection.targets)]
    if not plans:
        raise cuts.nothing_left(affordable[0].dropped)
    plan = plans[0]
    if len(plans) > 1:
        # The optimizer fits expected time to the budget, but a DRM must never overrun it.
        as_planned = [replace(p, eta_values=np.array([inputs.eta_ops])) for p in plans]
        plan = plans[int(np.argmax([pilot_mean(p, _PILOT_DRMS) for p in as_planned]))]
    if len(selections) > 1 and not plan.targets.planned_visits.any():
        plan.notes.append("Fixed-depth exposures are kept: no optimized ones found more")
    plan = _with_exact(plan)
    if plan.why_not_exact == _TIME_CAN_BIND and inputs.mission.survey.merit == "probability":
        plan.notes.append("Ranking by probability ignores time, which is limited; try merit: rate")
    starshade = inputs.mission.starshade
    if inputs.mission.survey.scheduler == "ranked":
        if starshade and delta_v_budget(starshade) < np.inf:
            plan.notes.append("The starshade's fuel is no limit here; survey.scheduler is ranked")
    else:
        from drmsim.survey.calendar import with_calendar

        ranked = moments(plan.exact.pdf)[0] if plan.exact else pilot_mean(plan, _PILOT_DRMS)
        plan = replace(plan, exact=None, why_not_exact="visits are scheduled on a calendar")
        plan = with_calendar(inputs, plan, ranked)
    return plan


def _affordable(inputs: Inputs, selection: Selection) -> Selection:
    targets, dropped = selection.targets, selection.dropped
    budget = observing_budget_s(inputs.mission) or np.inf
    over = targets.costs.search_s + targets.costs.follow_up_s > budget
    names = np.append(dropped.name, targets.stars.name[over])
    reasons = np.append(dropped.reason, np.full(over.sum(), cuts.OVER_BUDGET, object))
    return Selection(take(targets, ~over), Dropped(names, reasons))


def _ranked(inputs: Inputs, selection: Selection) -> Plan:
    survey, eta_ops = inputs.mission.survey, inputs.eta_ops
    star, visit = rank_visits(selection.targets, survey.merit, eta_ops)
    first_visits = star[visit == 1]
    targets, star = take(selection.targets, first_visits), np.argsort(first_visits)[star]
    probability = discovery_probability(
        eta_ops, targets.completeness[star, visit - 1], targets.accumulated[star, visit - 1]
    )
    return Plan(
        mission=inputs.mission.resolved(),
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
        sun_angle_deg=list(map(float, inputs.mission.instrument.sun_angle_deg)),
        max_visits=survey.max_visits,
        max_observing_s=observing_budget_s(inputs.mission),
    )


def _with_exact(plan: Plan) -> Plan:
    star, costs = plan.star_index[: plan.reach], plan.targets.costs
    n_stars, n_visits = star.max() + 1, min(plan.max_visits or len(star), len(star))
    dearest = [
        np.sort(x)[-n_visits:].sum() for x in (costs.search_s[star], costs.follow_up_s[:n_stars])
    ]
    if sum(dearest) > (plan.max_observing_s or np.inf):
        return replace(plan, why_not_exact=_TIME_CAN_BIND)
    n_nodes = min(len(plan.eta_values), nodes_for(n_stars))
    if n_stars * n_nodes * min(plan.max_visits or 1, len(star)) > MAX_EXACT_SIZE:
        size = "visits x stars" + " x half the stars again, for an uncertain eta," * (n_nodes > 1)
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
