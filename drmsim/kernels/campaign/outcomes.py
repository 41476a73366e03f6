"""A campaign's bookkeeping: counting what each DRM achieved. Nothing here affects a visit."""

import math
from typing import NamedTuple

from drmsim.base.arrays import Array
from drmsim.kernels.campaign.beliefs import Beliefs, latest_news
from drmsim.kernels.campaign.layout import Kind, Stage, Why
from drmsim.kernels.campaign.policy_agenda import Agenda
from drmsim.kernels.drm.clock import time_bin
from drmsim.kernels.drm.layout import Limit
from drmsim.kernels.layout import Record
from drmsim.kernels.runtime.jit import helper, inline


class StageTallies(NamedTuple):
    """The planets that reached each Stage, summed over DRMs. Python adds an axis for the thread."""

    by_star: Array  # (star, Stage)
    by_time: Array  # (time bin, Stage)


@inline
def tally_visit(
    rules: Record, beliefs: Beliefs, visit: Record, eta_true: float, stages: StageTallies
) -> None:
    """Count the stages that a visit's planets reached, and set its discoveries and probability."""
    visit.discovery = 0
    for item in latest_news(beliefs):
        if item.news <= Stage.CHARACTERIZED.value:
            stages.by_star[visit.star, item.news] += 1
            stages.by_time[time_bin(rules, visit.start, len(stages.by_time)), item.news] += 1
            visit.discovery += item.news == Stage.CHARACTERIZED
    if visit.kind != Kind.SEARCH:
        visit.probability = 0.0
    elif rules.poisson:
        visit.probability = -math.expm1(-eta_true * visit.completeness)
    else:  # Eq. 12
        not_ruled_out = max(1.0 - eta_true * visit.accumulated, 1e-12)
        visit.probability = eta_true * visit.completeness / not_ruled_out


@helper
def count_outcomes(beliefs: Beliefs, agenda: Agenda, limit: Limit, out: Record) -> None:
    """Write in a DRM's row of results how far its planets came, and why they got no further."""
    out.discoveries = 0
    for visit in agenda.record[: agenda.progress[0].visits]:
        out.discoveries += visit.discovery
    out.detected, out.confirmed = beliefs.counts[0].candidates, 0
    out.unconfirmed_no_time = out.unconfirmed_no_budget = out.unconfirmed_lost = 0
    out.uncharacterized_no_time = out.uncharacterized_no_budget = 0
    out.uncharacterized_out_of_reach = 0
    for index in range(out.detected):
        stage, follow_up = beliefs.candidates[index].stage, agenda.follow_ups[index]
        if limit == Limit.VISITS and follow_up.why == Why.NO_TIME:
            follow_up.why = Why.NO_BUDGET.value
        out.confirmed += stage != Stage.DETECTED
        if stage == Stage.DETECTED:
            out.unconfirmed_no_time += follow_up.why == Why.NO_TIME
            out.unconfirmed_no_budget += follow_up.why == Why.NO_BUDGET
            out.unconfirmed_lost += follow_up.why == Why.OUT_OF_REACH
        elif stage == Stage.CONFIRMED:
            out.uncharacterized_no_time += follow_up.why == Why.NO_TIME
            out.uncharacterized_no_budget += follow_up.why == Why.NO_BUDGET
            out.uncharacterized_out_of_reach += follow_up.why == Why.OUT_OF_REACH
