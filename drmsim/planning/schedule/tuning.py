"""Choosing how a calendar paces its visits, on pilot DRMs."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from drmsim.base.progress import report_progress
from drmsim.mission.schema import Mission
from drmsim.products.plan import Plan
from drmsim.simulation.merit import visit_merits
from drmsim.simulation.pilots import as_planned, pilot_count, pilot_yields
from drmsim.simulation.scheduler import scheduler_of

_SECONDS_A_ROUND = 0.5  # by `seconds_per_drm`
_PILOT_DRMS = (2, 1000)  # the fewest and the most for one setting in a round
_PRICES = (0.0, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0)
_PATIENCES = (0.0, 0.5, 1.0)
_SLEW_WEIGHTS = (1.0, 0.2, 0.03)
# A campaign starts from the first value of each, and then tries the others one at a time.
_POLICIES = {
    "tolerance": (1.3, 1.1, 2.0),
    "lead": (1.0, 0.4, 2.5),
    "frugality": (0.5, 0.0, 1.0),
    "lengthening": (0.6, 0.3, 1.0),
}
_POLICY_SECONDS = 0.1  # for each of those trials, by `seconds_per_drm`
_TYPICAL_SLEW = 0.6  # of the time of a slew through 60 degrees: one through about 20


@dataclass(frozen=True)
class Pacing:
    price: float  # times the ranked list's marginal merit
    patience: float  # share of the breaktime to wait before a revisit
    slew_weight: float
    # Only a campaign reads these. Their defaults are the simple policy: follow up when allowed.
    tolerance: float = math.inf  # a spectrum waits until it costs at most this times its least
    lead: float = 0.0  # searches keep back this much of the time that follow-up is expected to take
    frugality: float = 0.0  # the share of the price that follow-up must be worth
    lengthening: float = 1.0  # exposures grow as this power of what the dust would call for


def greedy(mission: Mission) -> Pacing:
    return Pacing(0.0, 1.0 if mission.calendar.rebound == "step" else 0.0, 1.0)


def paced(plan: Plan, pacing: Pacing, mission: Mission) -> Plan:
    assert plan.calendar is not None
    price = pacing.price * _marginal_merit(plan, plan.calendar.rules, mission.survey.merit)
    chosen = {name: value for name, value in vars(pacing).items() if value < math.inf}
    if plan.campaign is None:
        chosen = {name: chosen[name] for name in chosen if name not in _POLICIES}
    chosen["price"] = price
    return replace(plan, calendar=replace(plan.calendar, rules=plan.calendar.rules | chosen))


def best_pacing(plan: Plan, mission: Mission) -> Pacing:
    plain = greedy(mission)
    if not mission.calendar.pacing:
        return plain
    if plan.campaign is None:
        return _race(plan, mission, plain)
    first = {name: values[0] for name, values in _POLICIES.items()}
    return _refined(plan, mission, _race(plan, mission, replace(plain, **first)))


def _refined(plan: Plan, mission: Mission, best: Pacing) -> Pacing:
    """Change one part of a campaign's policy at a time, and keep each change that finds more."""
    n_drm = pilot_count(plan, _POLICY_SECONDS)

    def score(pacing: Pacing) -> float:
        return float(pilot_yields(as_planned(paced(plan, pacing, mission)), n_drm).mean())

    most = score(best)
    for name, values in _POLICIES.items():
        for value in values[1:]:
            trial = replace(best, **{name: value})
            if (found := score(trial)) > most:
                best, most = trial, found
    return best


def _race(plan: Plan, mission: Mission, plain: Pacing) -> Pacing:
    """Race all settings, keeping the best third each round; the `plain` one always runs."""
    assert plan.calendar is not None
    settings = itertools.product(
        _PRICES,
        _PATIENCES if mission.calendar.rebound == "linear" else [plain.patience],
        _SLEW_WEIGHTS if _slew_s(plan.calendar.rules) else [plain.slew_weight],
    )
    entrants = [replace(plain, price=a, patience=b, slew_weight=c) for a, b, c in settings]
    entrants.remove(plain)
    pilot = as_planned(plan)
    plans = {own: as_planned(paced(plan, own, mission)) for own in (plain, *entrants)}
    drms_a_round, total = _SECONDS_A_ROUND / scheduler_of(pilot).seconds_per_drm(), len(entrants)
    while True:
        field = [plain, *entrants]
        n_drm = scheduler_of(pilot).pilot_factor * int(
            np.clip(drms_a_round / len(field), *_PILOT_DRMS)
        )
        scores = [pilot_yields(plans[own], n_drm).mean() for own in field]
        order: list[int] = np.argsort(np.negative(scores), kind="stable").tolist()
        ranked = [field[index] for index in order if field[index] != plain]
        entrants = ranked[: len(entrants) // 3]
        if len(entrants) < 2:
            report_progress("pacing settings", total, total)
            return field[order[0]]
        report_progress("pacing settings", total - len(entrants), total)


def _slew_s(rules: dict[str, float]) -> float:
    """Between searches."""
    if rules.get("spectra_only"):
        return 0.0
    return rules["fixed_slew"] + _TYPICAL_SLEW * rules["slew_60deg"]


def _marginal_merit(plan: Plan, rules: dict[str, float], merit: str) -> float:
    """That of the last ranked visit which the limits, the life and the fuel are likely to allow."""
    slew_s, visit_s = _slew_s(rules), float(np.median(plan.targets.costs.search_clock_s))
    fuel = max(rules["slew_acceleration"] * slew_s + rules["keeping"] * visit_s, 1e-30)
    fitting = min(rules["life"] / (slew_s + visit_s), rules.get("max_delta_v", np.inf) / fuel)
    most = int(min(rules.get("max_visits", np.inf), fitting + 1))
    end = replace(plan, max_visits=most).typical_end()
    merits = visit_merits(plan.targets, merit, plan.eta_ops, plan.poisson)
    return float(merits[plan.star_index[end], plan.visit_number[end] - 1])
