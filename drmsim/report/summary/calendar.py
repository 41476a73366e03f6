"""The calendar's part of a summary. For a mission with no calendar, nothing is added."""

import numpy as np

from drmsim.products.plan import Plan
from drmsim.products.results import Results
from drmsim.report.summary.statistics import Ensemble
from drmsim.report.summary.targets import total_visits
from drmsim.report.types import Calendar, Drm, RecordedVisit, ResultsSummary


def as_planned(plan: Plan) -> Calendar | None:
    """Return what the plan alone says of the calendar, or None if the mission has no calendar."""
    if plan.calendar is None:
        return None
    life_s = plan.calendar.rules["life"]
    return {
        "start": plan.calendar.start,
        "duration_s": life_s,
        "delta_v_budget_m_s": plan.calendar.rules.get("max_delta_v"),
        "ranked_mean": plan.calendar.ranked_mean,
        "other_programs_s": max(life_s - (plan.max_observing_s or life_s), 0.0),
    }


def add_outcome(summary: ResultsSummary, results: Results, ensemble: Ensemble) -> None:
    """Add to `summary` what the DRMs did on the calendar.

    This covers the slewing, idle and unused time, the fuel used, the discoveries against time, and
    the yield compared with the ranked list's.
    """
    calendar, budget = summary["calendar"], summary["time_budget_s"]
    if calendar is None:
        return
    if budget is not None:
        budget["slewing"] = ensemble.scatter("slewing_s")["mean"]
        budget["idle"] = ensemble.scatter("idle_s")["mean"]
    allowed_s = calendar["duration_s"] - calendar["other_programs_s"]
    calendar["unused_s"] = max(allowed_s - summary["observing_time_s"]["mean"], 0.0)

    visits, _, found = results.plan.expected_progress()
    mean_visits = total_visits(results).sum() / results.n_drm
    calendar["ranked_at_equal_visits"] = float(np.interp(mean_visits, [0, *visits], [0, *found]))
    calendar["cost"] = calendar["ranked_mean"] - summary["discoveries"]["mean"]
    has_starshade = results.plan.mission["starshade"] is not None
    calendar["delta_v_m_s"] = ensemble.scatter("delta_v_m_s") if has_starshade else None

    by_time = results.tallies.by_time
    calendar["discoveries_by_time"] = {
        "time_s": np.linspace(0, calendar["duration_s"], len(by_time) + 1).tolist(),
        "discoveries": (np.cumsum([0, *by_time]) / results.n_drm).tolist(),
    }


def add_windows(drm: Drm, record: list[RecordedVisit], plan: Plan) -> None:
    """Add to `drm` the intervals of time in which each star that it visited is observable."""
    if plan.calendar is None:
        return
    windows = plan.calendar.windows_by_star()
    by_name = dict(zip(plan.targets.stars.name, windows, strict=True))
    drm["windows_s"] = {visit["star"]: by_name[visit["star"]].tolist() for visit in record}
