"""Choosing how a calendar paces its visits, on pilot DRMs."""

import itertools
from dataclasses import replace

import numpy as np

from drmsim.base.progress import report_progress
from drmsim.mission.schema import Mission
from drmsim.survey.ensemble import pilot_mean, seconds_per_drm
from drmsim.survey.plan import CalendarPlan, Plan
from drmsim.survey.ranking import visit_merits

_SECONDS_A_ROUND = 0.5  # by `seconds_per_drm`
_PRICES = (0.0, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0)  # times the ranked list's marginal merit
_PATIENCES = (0.0, 0.5, 1.0)  # share of the breaktime to wait before a revisit
_SLEW_WEIGHTS = (1.0, 0.2, 0.03)


def paced_rules(plan: Plan, greedy: CalendarPlan, mission: Mission) -> dict[str, float]:
    """Race all settings, keeping the best third each round; plain greedy choice always runs."""
    rules = greedy.rules
    slew_s = rules["fixed_slew"] + 0.6 * rules["slew_60deg"]  # a typical one
    marginal = _marginal_merit(plan, rules, slew_s, mission.survey.merit)
    settings = itertools.product(
        _PRICES,
        _PATIENCES if mission.calendar.rebound == "linear" else [rules["patience"]],
        _SLEW_WEIGHTS if slew_s else [rules["slew_weight"]],
    )
    entrants = [
        rules | {"price": scale * marginal, "patience": patience, "slew_weight": weight}
        for scale, patience, weight in settings
    ]
    entrants.remove(rules)
    # The pilots know only what an operator would.
    pilot = replace(plan, calendar=greedy, eta_values=np.array([max(plan.eta_ops, 1e-6)]))
    drms_a_round, total = _SECONDS_A_ROUND / seconds_per_drm(pilot), len(entrants)
    while True:
        field = [rules, *entrants]
        n_drm = int(np.clip(drms_a_round / len(field), 2, 1000))
        scores = [
            pilot_mean(replace(pilot, calendar=replace(greedy, rules=r)), n_drm) for r in field
        ]
        order: list[int] = np.argsort(np.negative(scores), kind="stable").tolist()
        entrants = [field[index] for index in order if index][: len(entrants) // 3]
        if len(entrants) < 2:
            report_progress("pacing settings", total, total)
            return field[order[0]]
        report_progress("pacing settings", total - len(entrants), total)


def _marginal_merit(plan: Plan, rules: dict[str, float], slew_s: float, merit: str) -> float:
    """That of the last ranked visit which the limits, the life and the fuel are likely to allow."""
    visit_s = float(np.median(plan.targets.costs.search_clock_s))
    fuel = rules["slew_acceleration"] * slew_s + rules["keeping"] * visit_s
    fitting = min(rules["life"] / (slew_s + visit_s), rules["max_delta_v"] / max(fuel, 1e-30))
    end = replace(plan, max_visits=int(min(rules["max_visits"], fitting + 1))).typical_end()
    merits = visit_merits(plan.targets, merit, plan.eta_ops)
    return float(merits[plan.star_index[end], plan.visit_number[end] - 1])
