"""Preparing a ranked plan for the calendar: windows, rebound times, slews and pacing."""

from dataclasses import replace

import numpy as np

from drmsim.base.arrays import Array, Floats
from drmsim.base.progress import batches
from drmsim.kernels.layout import TILE
from drmsim.mission.schema import Mission
from drmsim.physics.completeness import N_PHASES, batch_size, dynamic_completeness
from drmsim.physics.planets import draw_planets
from drmsim.physics.rebound import linear_rebound
from drmsim.physics.sky import dated_windows, ecliptic_directions
from drmsim.physics.starshade import delta_v_budget, delta_v_per_slew_second
from drmsim.survey.assess import Assessment, Assessor
from drmsim.survey.inputs import Inputs
from drmsim.survey.pacing import paced_rules
from drmsim.survey.plan import CalendarPlan, Plan

_MAX_SAMPLE_BYTES = 64_000_000  # stars x planets; more stars get fewer blocks of planets


def with_calendar(inputs: Inputs, plan: Plan, ranked_mean: float) -> Plan:
    mission, targets = inputs.mission, plan.targets
    calendar, stars = mission.calendar, targets.stars
    assert calendar.start is not None
    block = -(-calendar.n_planets // TILE) * TILE
    n_blocks = max(1, min(mission.sampling.n_planets, _MAX_SAMPLE_BYTES // len(stars)) // block)
    sample = draw_planets(mission.planets, n_blocks * block, mission.sampling.seed)
    observer = inputs.observer(stars)
    assess = Assessor(observer, sample)
    star, band = np.arange(len(stars)), np.array(list(map(observer.filters.index, targets.filter)))

    parts: list[tuple[Array, ...]] = []
    for rows in batches("rebounds", len(stars), batch_size(sample, N_PHASES)):
        assessed = assess(star[rows], band[rows], targets.costs.exposure_s[rows])
        rebound = _breaktimes(assess, assessed, observer.years_per_s[rows])
        phases = (assessed.phases + 1) * assessed.counted
        parts.append((rebound, assessed.views.edges, assessed.views.limits, phases))
    rebound_s, edges, limits, phases = map(np.concatenate, zip(*parts, strict=True))
    windows = dated_windows(
        stars.ra_deg,
        stars.dec_deg,
        mission.instrument.sun_angle_deg,
        calendar.start,
        calendar.duration_s,
    )
    dated = CalendarPlan(
        start=calendar.start.isoformat(),
        rules=_greedy_rules(mission, plan),
        ranked_mean=ranked_mean,
        block_size=block,
        sample=sample,
        windows=np.concatenate(windows),
        n_windows=np.array([len(own) for own in windows]),
        direction=np.nan_to_num(ecliptic_directions(stars.ra_deg, stars.dec_deg).T),
        years_per_s=observer.years_per_s,
        rebound_s=rebound_s,
        edges=edges,
        limits=limits,
        phases=phases,
    )
    rules = paced_rules(plan, dated, mission) if calendar.pacing else dated.rules
    rules = {name: value for name, value in rules.items() if np.isfinite(value)}
    return replace(plan, calendar=replace(dated, rules=rules))


def _breaktimes(assess: Assessor, assessed: Assessment, years_per_s: Floats) -> Floats:
    def after(delay_s: Floats) -> Floats:
        years = np.stack([0 * delay_s, delay_s * years_per_s], axis=1)
        return dynamic_completeness(assess.sample, assessed.views, years, 1, assessed.counted)[:, 1]

    return np.asarray(linear_rebound(after, len(years_per_s))[1])


def _greedy_rules(mission: Mission, plan: Plan) -> dict[str, float]:
    calendar, starshade = mission.calendar, mission.starshade
    rules = {
        "life": calendar.duration_s,
        "max_visits": plan.max_visits or np.inf,
        "max_observing": plan.max_observing_s or np.inf,
        "max_delta_v": delta_v_budget(starshade) if starshade else np.inf,
        "eta_ops": min(plan.eta_ops, 1 - 1e-12),
        "fixed_slew": 0 if starshade else mission.overheads.slew_s,
        "slew_60deg": starshade.slew_time_s if starshade else 0,
        "slew_acceleration": delta_v_per_slew_second(starshade) if starshade else 0,
        "keeping": starshade.station_keeping_m_s2 if starshade else 0,
        "price": 0,
        "patience": calendar.rebound == "step",
        "slew_weight": 1,
        "n_phases": N_PHASES,
    }
    return {name: float(value) for name, value in rules.items()}
