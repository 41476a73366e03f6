"""Choosing how a calendar paces its visits, on pilot DRMs."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from drmsim.base.progress import report_progress
from drmsim.mission.schema import Mission
from drmsim.products.plan import Plan
from drmsim.simulation.merit import visit_merits
from drmsim.simulation.pilots import as_planned, pilot_yields
from drmsim.simulation.scheduler import scheduler_of

_SECONDS_A_ROUND = 0.5  # by `seconds_per_drm`
_PILOT_DRMS = (2, 1000)  # the fewest and the most for one setting in a round
_PRICES = (0.0, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0)
_PATIENCES = (0.0, 0.5, 1.0)
_SLEW_WEIGHTS = (1.0, 0.2, 0.03)
_TYPICAL_SLEW = 0.6  # of the time of a slew through 60 degrees: one through about 20


@dataclass(frozen=True)
class Pacing:
    price: float  # times the ranked list's marginal merit
    patience: float  # share of the breaktime to wait before a revisit
    slew_weight: float


def greedy(mission: Mission) -> Pacing:
    return Pacing(0.0, 1.0 if mission.calendar.rebound == "step" else 0.0, 1.0)


def paced(plan: Plan, pacing: Pacing, mission: Mission) -> Plan:
    assert plan.calendar is not None
    price = pacing.price * _marginal_merit(plan, plan.calendar.rules, mission.survey.merit)
    chosen = {"price": price, "patience": pacing.patience, "slew_weight": pacing.slew_weight}
    return replace(plan, calendar=replace(plan.calendar, rules=plan.calendar.rules | chosen))


def best_pacing(plan: Plan, mission: Mission) -> Pacing:
    """Race all settings, keeping the best third each round; plain greedy choice always runs."""
    assert plan.calendar is not None
    plain = greedy(mission)
    if not mission.calendar.pacing:
        return plain
    settings = itertools.product(
        _PRICES,
        _PATIENCES if mission.calendar.rebound == "linear" else [plain.patience],
        _SLEW_WEIGHTS if _slew_s(plan.calendar.rules) else [plain.slew_weight],
    )
    entrants = [Pacing(*setting) for setting in settings if Pacing(*setting) != plain]
    pilot = as_planned(plan)
    plans = {own: as_planned(paced(plan, own, mission)) for own in (plain, *entrants)}
    drms_a_round, total = _SECONDS_A_ROUND / scheduler_of(pilot).seconds_per_drm(), len(entrants)
    while True:
        field = [plain, *entrants]
        n_drm = int(np.clip(drms_a_round / len(field), *_PILOT_DRMS))
        scores = [pilot_yields(plans[own], n_drm).mean() for own in field]
        order: list[int] = np.argsort(np.negative(scores), kind="stable").tolist()
        ranked = [field[index] for index in order if field[index] != plain]
        entrants = ranked[: len(entrants) // 3]
        if len(entrants) < 2:
            report_progress("pacing settings", total, total)
            return field[order[0]]
        report_progress("pacing settings", total - len(entrants), total)


def _slew_s(rules: dict[str, float]) -> float:
    return rules["fixed_slew"] + _TYPICAL_SLEW * rules["slew_60deg"]


def _marginal_merit(plan: Plan, rules: dict[str, float], merit: str) -> float:
    """That of the last ranked visit which the limits, the life and the fuel are likely to allow."""
    slew_s, visit_s = _slew_s(rules), float(np.median(plan.targets.costs.search_clock_s))
    fuel = max(rules["slew_acceleration"] * slew_s + rules["keeping"] * visit_s, 1e-30)
    fitting = min(rules["life"] / (slew_s + visit_s), rules.get("max_delta_v", np.inf) / fuel)
    most = int(min(rules.get("max_visits", np.inf), fitting + 1))
    end = replace(plan, max_visits=most).typical_end()
    merits = visit_merits(plan.targets, merit, plan.eta_ops)
    return float(merits[plan.star_index[end], plan.visit_number[end] - 1])
