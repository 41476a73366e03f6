"""Adding observing windows, rebound times and slews to a ranked plan, to give it dates."""

import math
from dataclasses import replace

import numpy as np

from drmsim.base.arrays import Array, Floats
from drmsim.base.progress import batches
from drmsim.kernels.orbits.layout import TILE
from drmsim.mission.schema import Mission
from drmsim.physics.completeness import N_PHASES, batch_size, dynamic_completeness, revisit_order
from drmsim.physics.rebound import linear_rebound
from drmsim.physics.sky import ecliptic_directions
from drmsim.physics.starshade import delta_v_per_slew_second
from drmsim.planning.inputs.read import Inputs
from drmsim.planning.visit.limits import Limits, Room, star_windows
from drmsim.planning.visit.search_yield import Assessment, Assessor
from drmsim.products.plan import CalendarPlan, Plan

_MAX_SAMPLE_BYTES = 64_000_000  # one byte per star and planet, so more stars get fewer planets
# The most sample planets, planets per DRM and orbital phases in a draft. They give its yield to
# about 0.5%.
_DRAFT = (2048, 512, 32)


def with_calendar(inputs: Inputs, limits: Limits, plan: Plan, *, draft: bool) -> Plan:
    """Return the plan with a `CalendarPlan`, whose pacing `tuning.paced` must still set.

    With `draft`, the planet sample is smaller.
    """
    mission, targets, stars = inputs.mission, plan.targets, plan.targets.stars
    assert mission.calendar.start is not None
    n_planets, block, n_phases = mission.sampling.n_planets, mission.calendar.n_planets, N_PHASES
    if draft:
        n_planets, block, n_phases = np.minimum([n_planets, block, n_phases], _DRAFT).tolist()
    block = TILE * math.ceil(block / TILE)
    n_blocks = max(1, min(n_planets, _MAX_SAMPLE_BYTES // len(stars)) // block)
    observer = inputs.observer(stars)
    sample = observer.draw(n_blocks * block)
    sample = sample.reordered(revisit_order(sample, block))
    assess = Assessor(observer, sample, n_phases)
    star, band = np.arange(len(stars)), np.array(list(map(observer.filters.index, targets.filter)))
    room, longest_s = Room.of(observer, limits, star), plan.follow_up_limit_s or np.inf

    parts: list[tuple[Array, ...]] = []
    for rows in batches("rebounds", len(stars), batch_size(sample, n_phases)):
        assessed = assess(star[rows], band[rows], targets.costs.exposure_s[rows], room, longest_s)
        rebound = _breaktimes(assess, assessed, observer.years_per_s[rows])
        phases = (assessed.phases + 1) * assessed.counted
        parts.append((rebound, assessed.views().edges, assessed.views().limits, phases))
    rebound_s, edges, flux_limits, phases = map(np.concatenate, zip(*parts, strict=True))
    windows = star_windows(observer, limits, star)
    dated = CalendarPlan(
        start=mission.calendar.start.isoformat(),
        rules=_rules(mission, limits, plan.eta_ops, n_phases),
        ranked_mean=np.nan,
        block_size=block,
        sample=sample,
        windows=np.concatenate(windows),
        n_windows=np.array([len(of_star) for of_star in windows]),
        direction=np.nan_to_num(ecliptic_directions(stars.ra_deg, stars.dec_deg).T),
        years_per_s=observer.years_per_s,
        rebound_s=rebound_s,
        edges=edges,
        limits=flux_limits,
        phases=phases,
    )
    why = "visits are scheduled on a calendar"
    return replace(plan, calendar=dated, exact=None, why_not_exact=why)


def _breaktimes(assess: Assessor, assessed: Assessment, years_per_s: Floats) -> Floats:
    """Return each star's breaktime: the seconds that its completeness takes to rebound."""

    def after(delay_s: Floats) -> Floats:
        years = np.stack([np.zeros_like(delay_s), delay_s * years_per_s], axis=1)
        return dynamic_completeness(assess.sample, assessed.views(), years, 1, assessed.counted)[
            :, 1
        ]

    return np.asarray(linear_rebound(after, len(years_per_s))[1])


def _rules(mission: Mission, limits: Limits, eta_ops: float, n_phases: int) -> dict[str, float]:
    """Return the values for `kernels.calendar.layout.RULES`, omitting any infinite limit."""
    starshade = mission.starshade
    rules = {
        "life": limits.life_s,
        "max_visits": limits.visits,
        "max_observing": limits.telescope_s,
        "max_yearly": limits.yearly_s,
        "max_delta_v": limits.delta_v_m_s,
        "eta_ops": min(eta_ops, 1 - 1e-12),
        "fixed_slew": 0 if starshade else mission.overheads.slew_s,
        "slew_60deg": starshade.slew_time_s if starshade else 0,
        "slew_acceleration": delta_v_per_slew_second(starshade) if starshade else 0,
        "keeping": starshade.station_keeping_m_s2 if starshade else 0,
        "price": 0,
        "patience": 0,
        "slew_weight": 1,
        "n_phases": n_phases,
    }
    return {name: float(value) for name, value in rules.items() if value < np.inf}
