"""From a mission to a plan."""

import logging
from dataclasses import replace

import numpy as np

from drmsim.mission.load import Source, as_mission
from drmsim.mission.schema import Mission
from drmsim.mission.unused_keys import refuse_unread
from drmsim.physics.starshade import delta_v_budget
from drmsim.planning.exposures.choose import planner_for
from drmsim.planning.forecast.limit_gains import worth_of_limits
from drmsim.planning.forecast.other_planets import count_others
from drmsim.planning.forecast.reachable import Searched
from drmsim.planning.forecast.sought_planets import take_census
from drmsim.planning.inputs.read import read_inputs
from drmsim.planning.schedule.campaign import with_spread_from_dust
from drmsim.planning.schedule.ranked import TIME_CAN_BIND
from drmsim.planning.visit.limits import Limits
from drmsim.products.plan import Plan

log = logging.getLogger("drmsim")


def precompute(mission: Mission | Source) -> Plan:
    """Choose the targets, count their completeness, and rank their visits.

    The plan also says what each limit is worth, and which planets each visit would find.
    Raises NothingObservableError, with the cuts responsible, if no star is left.
    """
    mission = as_mission(mission)
    inputs = read_inputs(mission)
    refuse_unread(mission, inputs.unread_keys())
    for note in inputs.notes:
        log.info("%s", note)
    planned = planner_for(inputs).plan(inputs)
    searched = Searched.of(inputs, planned.plan)
    plan = replace(
        with_spread_from_dust(planned.plan),
        notes=[*planned.plan.notes, *_advice(mission, planned.plan)],
        worth=worth_of_limits(planned, Limits.of(mission)),
        census=take_census(searched, planned.plan),
        others=count_others(inputs.others, searched, planned.plan) if inputs.others else None,
    )
    for note in plan.notes[len(inputs.notes) :]:
        log.info("%s", note)
    return plan


def _advice(mission: Mission, plan: Plan) -> list[str]:
    notes = []
    if plan.why_not_exact == TIME_CAN_BIND and mission.survey.merit == "probability":
        notes.append("Ranking by probability ignores time, which is limited; try merit: rate")
    has_fuel_limit = mission.starshade is not None and delta_v_budget(mission.starshade) < np.inf
    if has_fuel_limit and mission.survey.scheduler == "ranked":
        notes.append("The starshade's fuel is no limit here; survey.scheduler is ranked")
    campaign = mission.campaign
    confirming_s = (campaign.detections - 1) * campaign.min_gap_s
    if mission.survey.is_campaign and confirming_s >= mission.calendar.duration_s:
        notes.append(
            f"No planet can be confirmed: {campaign.detections} sightings, campaign.min_gap apart, "
            "outlast calendar.duration; shorten the gap, or lower campaign.detections"
        )
    return notes
