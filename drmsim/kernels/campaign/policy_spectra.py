"""Choosing when to take the spectra of planets whose orbits are known."""

import numpy as np

from drmsim.kernels.campaign.layout import SPECTRUM, Campaign, Knowledge, Stage, Why
from drmsim.kernels.campaign.universe import look
from drmsim.kernels.drm.clock import YEAR_S, slew_between, visit_delta_v
from drmsim.kernels.layout import Record
from drmsim.kernels.runtime.jit import helper, inline

_CONFIRMED = int(Stage.CONFIRMED)
_NO_TIME, _NO_BUDGET = int(Why.NO_TIME), int(Why.NO_BUDGET)
_PHASES = 24  # times tried in one orbit
_STEPS_A_WINDOW = 6  # at least, so that a short window is tried more than at its opening


@inline
def on_telescope(rules: Record, exposure: float) -> float:
    return rules.alignment + rules.stretch * exposure  # type: ignore[no-any-return]


@helper
def best_exposure(campaign: Campaign, orbit: Record, star: int, dust: float) -> float:
    """At the best phase of the orbit, whatever the date."""
    best = np.inf
    for step in range(_PHASES):
        best = min(
            best, look(campaign, orbit, star, SPECTRUM, step / _PHASES / orbit.rate, dust)[1]
        )
    return best


@helper
def _find_date(
    campaign: Campaign, known: Knowledge, index: int, earliest: float, most_time: float
) -> None:
    """Set a candidate's `due` to the first start that is nearly as good as any soon after, or inf.

    The planet must still be in sight when the visit ends.
    """
    rules, candidate, orbit = campaign.rules[0], known.candidates[index], known.orbits[index]
    star, trials = candidate.star, known.trials
    target, dust = campaign.targets[star], known.stars[star].dust
    n_trials, best, horizon, good_enough = 0, np.inf, np.inf, False
    candidate.due, candidate.why = np.inf, _NO_TIME
    for window in range(target.first_window[SPECTRUM], target.end_window[SPECTRUM]):
        opens, closes = campaign.windows[window, 0], campaign.windows[window, 1]
        step = min(1 / (_PHASES * orbit.rate), (closes - opens) / _STEPS_A_WINDOW)
        start = max(opens, earliest)
        while start < min(closes, horizon) and n_trials < len(trials) and not good_enough:
            exposure = look(campaign, orbit, star, SPECTRUM, start, dust)[1]
            end = start + on_telescope(rules, exposure)
            fits = exposure <= rules.max_exposure and end <= closes
            if fits and look(campaign, orbit, star, SPECTRUM, end, dust)[1] < np.inf:
                if on_telescope(rules, exposure) > most_time:
                    candidate.why = _NO_BUDGET
                else:
                    trials[n_trials, 0], trials[n_trials, 1] = start, exposure
                    n_trials, best = n_trials + 1, min(best, exposure)
                    horizon = min(horizon, start + max(YEAR_S, 1 / orbit.rate))
                    good_enough = _is_near(rules, exposure, candidate.best_exposure)
            start += step
    for trial in range(n_trials):
        if _is_near(rules, trials[trial, 1], best):
            candidate.due, candidate.exposure = trials[trial, 0], trials[trial, 1]
            return


@inline
def _is_near(rules: Record, exposure: float, best: float) -> bool:
    return on_telescope(rules, exposure) <= rules.tolerance * on_telescope(rules, best)  # type: ignore[no-any-return]


@inline
def book_spectrum(
    campaign: Campaign, known: Knowledge, price: float, yearly_left: float
) -> tuple[float, float]:
    """Set `booked` to the candidate whose spectrum comes next, or to -1.

    `price` is in planets a second. Returns the telescope time that all the dated spectra need, and
    what to set aside of this year's share: for that one, or for one that waits for its share.
    """
    rules, progress = campaign.rules[0], known.progress[0]
    flying = False
    if rules.spectra_only and progress.booked >= 0:
        booked = known.candidates[progress.booked]
        flying = progress.now > booked.due - booked.slew
    if not flying:
        progress.booked = -1
    most_time = min(rules.max_observing - progress.observing, rules.max_yearly)
    reserve, waiting, first_waiting = 0.0, 0.0, np.inf
    for index in known.pending[: progress.pending]:
        candidate = known.candidates[index]
        if candidate.stage != _CONFIRMED:
            continue
        if not flying:
            candidate.slew = 0.0
            if progress.shade_at >= 0:
                here, there = campaign.targets[progress.shade_at], campaign.targets[candidate.star]
                candidate.slew = slew_between(rules, here, there)
            late = candidate.due < progress.now + candidate.slew
            too_dear = (
                candidate.due < np.inf and on_telescope(rules, candidate.exposure) > most_time
            )
            if late or too_dear:
                _find_date(campaign, known, index, progress.now + candidate.slew, most_time)
        if candidate.due == np.inf:
            continue
        cost = on_telescope(rules, candidate.exposure)
        fuel = progress.delta_v + visit_delta_v(rules, candidate.slew, cost)
        if price * cost > 1 or fuel > rules.max_delta_v:
            candidate.why = _NO_BUDGET
            continue
        reserve += cost
        if flying:
            continue
        if cost > yearly_left:
            if candidate.due < first_waiting:
                waiting, first_waiting = cost, candidate.due
        elif progress.booked < 0 or candidate.due < known.candidates[progress.booked].due:
            progress.booked = index
    if progress.booked >= 0:
        waiting = max(waiting, on_telescope(rules, known.candidates[progress.booked].exposure))
    return reserve, waiting
