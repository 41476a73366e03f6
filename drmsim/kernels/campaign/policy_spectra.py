"""The part of the policy that chooses dates for the spectra of planets whose orbits are known."""

import numpy as np

from drmsim.kernels.campaign.beliefs import Beliefs
from drmsim.kernels.campaign.layout import Band, Campaign, Stage, Why
from drmsim.kernels.campaign.modes import exposure_needed, telescope_time
from drmsim.kernels.campaign.policy_agenda import MOST_TRIALS, Agenda, pending_candidates
from drmsim.kernels.drm.clock import YEAR_S, slew_between, visit_delta_v
from drmsim.kernels.layout import Record
from drmsim.kernels.runtime.jit import helper, inline

_SPECTRUM = Band.SPECTRUM.value
_PHASES = 24  # dates tried per orbit
_STEPS_PER_WINDOW = 6  # at least, so that a short window is tried at more than its opening


@inline
def spectrum_time(campaign: Campaign, exposure: float) -> float:
    """Return the telescope time of a spectrum that has this exposure."""
    return telescope_time(campaign.modes[_SPECTRUM], exposure)


@helper
def _needed(campaign: Campaign, candidate: Record, time: float, dust: float) -> float:
    return exposure_needed(campaign, candidate.star, _SPECTRUM, candidate, time, dust)


@helper
def best_exposure(campaign: Campaign, candidate: Record, dust: float) -> float:
    """Return the exposure of a candidate's spectrum at the best phase of its orbit, or inf."""
    best = np.inf
    for step in range(_PHASES):
        best = min(best, _needed(campaign, candidate, step / _PHASES / candidate.rate, dust))
    return best


@inline
def _is_nearly_as_short(campaign: Campaign, exposure: float, best: float) -> bool:
    tolerance: float = campaign.rules[0].tolerance
    return spectrum_time(campaign, exposure) <= tolerance * spectrum_time(campaign, best)


@helper
def _find_date(
    campaign: Campaign,
    beliefs: Beliefs,
    agenda: Agenda,
    index: int,
    earliest: float,
    most_time: float,
) -> None:
    """Set the start of a candidate's spectrum to the first date that is nearly as good as any.

    Dates are compared from `earliest` on, for a year or an orbit after the first possible one. The
    spectrum must fit in a window and in `most_time` of telescope time, and the planet must still be
    in sight when it ends. The start is inf if there is no such date.
    """
    candidate, follow_up, trials = (
        beliefs.candidates[index],
        agenda.follow_ups[index],
        agenda.trials,
    )
    optics, dust = campaign.optics[candidate.star, _SPECTRUM], beliefs.stars[candidate.star].dust
    n_trials, best, horizon, good_enough = 0, np.inf, np.inf, False
    follow_up.due, follow_up.why = np.inf, Why.NO_TIME.value
    for window in range(optics.first_window, optics.end_window):
        opens, closes = campaign.windows[window, 0], campaign.windows[window, 1]
        step = min(1 / (_PHASES * candidate.rate), (closes - opens) / _STEPS_PER_WINDOW)
        start = max(opens, earliest)
        while start < min(closes, horizon) and n_trials < MOST_TRIALS and not good_enough:
            exposure = _needed(campaign, candidate, start, dust)
            end = start + spectrum_time(campaign, exposure)
            fits = exposure <= optics.longest_exposure and end <= closes
            if fits and _needed(campaign, candidate, end, dust) < np.inf:
                if spectrum_time(campaign, exposure) > most_time:
                    follow_up.why = Why.NO_BUDGET.value
                else:
                    trials[n_trials].start, trials[n_trials].exposure = start, exposure
                    n_trials, best = n_trials + 1, min(best, exposure)
                    horizon = min(horizon, start + max(YEAR_S, 1 / candidate.rate))
                    good_enough = _is_nearly_as_short(campaign, exposure, follow_up.best_exposure)
            start += step
    for trial in trials[:n_trials]:
        if _is_nearly_as_short(campaign, trial.exposure, best):
            follow_up.due, follow_up.exposure = trial.start, trial.exposure
            return


@inline
def _update_date(campaign: Campaign, beliefs: Beliefs, agenda: Agenda, index: int) -> None:
    """Find a new date for a spectrum if its date can no longer be kept or afforded."""
    rules, progress, follow_up = campaign.rules[0], agenda.progress[0], agenda.follow_ups[index]
    most_time = min(rules.max_observing - progress.observing, rules.max_yearly)
    here, there = agenda.state[0].slewed_to, beliefs.candidates[index].star
    follow_up.slew = 0.0
    if here >= 0:
        follow_up.slew = slew_between(rules, campaign.targets[here], campaign.targets[there])
    arrival = progress.now + follow_up.slew
    too_long = follow_up.due < np.inf and spectrum_time(campaign, follow_up.exposure) > most_time
    if follow_up.due < arrival or too_long:
        _find_date(campaign, beliefs, agenda, index, arrival, most_time)


@inline
def book_spectrum(
    campaign: Campaign, beliefs: Beliefs, agenda: Agenda, price: float, yearly_left: float
) -> tuple[float, float]:
    """Book the spectrum that comes next, if any. `price` is in planets per second.

    Return the telescope time that all the dated spectra need, and the time to set aside from this
    year's share: enough for the booked spectrum, and for the first that is waiting for its share.
    """
    rules, progress, state = campaign.rules[0], agenda.progress[0], agenda.state[0]
    under_way = False  # a starshade that has set off for a spectrum does not turn back
    if rules.spectra_only and state.booked >= 0:
        booked = agenda.follow_ups[state.booked]
        under_way = progress.now > booked.due - booked.slew
    if not under_way:
        state.booked = -1
    time_needed, set_aside, first_waiting = 0.0, 0.0, np.inf
    for index in pending_candidates(agenda):
        if beliefs.candidates[index].stage != Stage.CONFIRMED:
            continue
        if not under_way:
            _update_date(campaign, beliefs, agenda, index)
        follow_up = agenda.follow_ups[index]
        if follow_up.due == np.inf:
            continue
        cost = spectrum_time(campaign, follow_up.exposure)
        fuel = progress.delta_v + visit_delta_v(rules, follow_up.slew, cost)
        if price * cost > 1 or fuel > rules.max_delta_v:
            follow_up.why = Why.NO_BUDGET.value
            continue
        time_needed += cost
        if under_way:
            continue
        if cost > yearly_left:
            if follow_up.due < first_waiting:
                set_aside, first_waiting = cost, follow_up.due
        elif state.booked < 0 or follow_up.due < agenda.follow_ups[state.booked].due:
            state.booked = index
    if state.booked >= 0:
        set_aside = max(
            set_aside, spectrum_time(campaign, agenda.follow_ups[state.booked].exposure)
        )
    return time_needed, set_aside


@inline
def awaits_booking(beliefs: Beliefs, agenda: Agenda) -> bool:
    """Return whether a dated spectrum is held up by its price or by the yearly share.

    Both of those ease with time, so the DRM should wait rather than end.
    """
    dated = False
    for index in pending_candidates(agenda):
        is_confirmed = beliefs.candidates[index].stage == Stage.CONFIRMED
        dated |= is_confirmed and agenda.follow_ups[index].due < np.inf
    return dated and agenda.state[0].booked < 0
