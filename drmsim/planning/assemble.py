"""From selected targets to a plan for the scheduler that will run, whole or as a quick draft."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from drmsim.inference.discoveries import moments
from drmsim.planning.calendar import with_calendar
from drmsim.planning.inputs import Inputs
from drmsim.planning.limits import Limits
from drmsim.planning.pacing import Pacing, best_pacing, paced
from drmsim.planning.ranked_plan import ranked_plan, with_exact
from drmsim.planning.targets import Selection
from drmsim.products.plan import Plan
from drmsim.simulation.pilots import pilot_count, pilot_yields


@dataclass(frozen=True)
class Planned:
    """A plan, and a way to draft it again under other limits."""

    plan: Plan
    draft: Callable[[Limits], Plan]


def draft_plan(
    inputs: Inputs, limits: Limits, selection: Selection, pacing: Pacing | None
) -> tuple[Plan, Pacing | None]:
    """Good enough for pilot DRMs. A calendar with no `pacing` yet gets the best one."""
    plan = ranked_plan(inputs, limits, selection)
    if inputs.mission.survey.scheduler == "ranked":
        return plan, None
    plan = with_calendar(inputs, limits, plan, draft=True)
    pacing = pacing or best_pacing(plan, inputs.mission)
    return paced(plan, pacing, inputs.mission), pacing


def whole_plan(
    inputs: Inputs, selection: Selection, pacing: Pacing | None = None
) -> tuple[Plan, Pacing | None]:
    limits = Limits.of(inputs.mission)
    ranked = with_exact(ranked_plan(inputs, limits, selection))
    if inputs.mission.survey.scheduler == "ranked":
        return ranked, None
    if ranked.exact:
        ranked_mean = moments(ranked.exact.pdf)[0]
    else:
        ranked_mean = float(pilot_yields(ranked, pilot_count(ranked, np.inf)).mean())
    plan = with_calendar(inputs, limits, ranked, draft=False)
    assert plan.calendar is not None
    plan = replace(plan, calendar=replace(plan.calendar, ranked_mean=ranked_mean))
    pacing = pacing or best_pacing(plan, inputs.mission)
    return paced(plan, pacing, inputs.mission), pacing
