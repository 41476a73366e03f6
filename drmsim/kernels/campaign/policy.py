"""Choosing a campaign's next visit, from what the mission knows and nothing else."""

import numpy as np

from drmsim.kernels.campaign.layout import SEARCH, Campaign, Kind, Knowledge, Stage, Why
from drmsim.kernels.campaign.policy_searches import (
    ROUNDING_S,
    Room,
    best_search,
    next_search,
    update_window,
)
from drmsim.kernels.campaign.policy_spectra import book_spectrum, on_telescope
from drmsim.kernels.drm.clock import WAIT_STEPS, past_year, price_now, visit_delta_v
from drmsim.kernels.layout import BOARD_TILE, Limit, Record
from drmsim.kernels.runtime.jit import inline

_SEARCH, _CONFIRM, _SPECTRUM = map(int, Kind)
_DETECTED, _VISITS = int(Stage.DETECTED), int(Limit.VISITS)
_NO_TIME, _NO_BUDGET = int(Why.NO_TIME), int(Why.NO_BUDGET)
_LONGEST_SLEW = 2**0.5  # of the time through 60 degrees: that through 180
_RETRY = 0.25  # of the breaktime: each miss adds this to the wait for a planet to move on
_PRIOR_VISITS = 2  # the plan's chance of seeing a planet again weighs as much as so many visits


@inline
def retry_wait(campaign: Campaign, candidate: Record, now: float, exposure: float) -> float:
    """After a miss. It is at most half of the time left for trying, so that no chance is lost."""
    rules, target = campaign.rules[0], campaign.targets[candidate.star]
    duration = on_telescope(rules, exposure) + rules.analysis
    latest_end = rules.life - (rules.detections - candidate.sightings - 1) * rules.min_gap
    last_chance = now
    for window in range(target.first_window[SEARCH], target.end_window[SEARCH]):
        start = min(campaign.windows[window, 1], latest_end) - duration
        if start >= campaign.windows[window, 0]:
            last_chance = start
    longest = max((last_chance - now) / 2, rules.life / WAIT_STEPS)
    return min(candidate.misses * _RETRY * target.rebound, longest)


@inline
def _visits_to_confirm(rules: Record, target: Record, candidate: Record) -> float:
    seen = _PRIOR_VISITS * target.seen_again + candidate.sightings - 1
    chance = seen / (_PRIOR_VISITS + candidate.sightings - 1 + candidate.misses)
    return (rules.detections - candidate.sightings) / chance  # type: ignore[no-any-return]


@inline
def _best_confirmation(
    campaign: Campaign, known: Knowledge, price: float, room: Room
) -> tuple[int, float, float, float, float]:
    """The star to look at again, or -1, and its merit in planets a second.

    Also the telescope time and visits that all candidates are expected to need yet, and the next
    time at which one that must wait may be due.
    """
    rules, progress = campaign.rules[0], known.progress[0]
    deadline, time_left, yearly_left, fuel_left = room
    best, best_merit, time_needed, visits_needed, later = -1, 0.0, 0.0, 0.0, np.inf
    for index in known.pending[: progress.pending]:
        candidate = known.candidates[index]
        star = candidate.star
        if candidate.stage != _DETECTED:
            visits_needed += 1.0 if candidate.due < np.inf else 0.0
            continue
        update_window(campaign, known, star)
        tile, k = known.board[star // BOARD_TILE], star % BOARD_TILE
        search, slew = tile.search[k], tile.slew[k]
        start, duration = progress.now + slew, tile.duration[k]
        soonest = max(candidate.ready, tile.opens[k])
        if (
            max(start, soonest) + (rules.detections - candidate.sightings - 1) * rules.min_gap
            > rules.life
        ):
            continue
        visits = _visits_to_confirm(rules, campaign.targets[star], candidate)
        cost = visits * search + known.stars[star].spectrum
        if search > time_left or visit_delta_v(rules, slew, duration) > fuel_left:
            candidate.why = _NO_BUDGET
            continue
        if price * cost > 1:
            candidate.why, later = _NO_BUDGET, min(later, progress.now + rules.life / WAIT_STEPS)
            continue
        candidate.why = _NO_TIME
        time_needed, visits_needed = time_needed + cost, visits_needed + visits + rules.spectra
        merit = 1.0 / (cost + rules.slew_weight * slew)
        if start < soonest:
            later = min(later, soonest - slew + ROUNDING_S)
        elif start + duration > min(tile.closes[k], deadline) or search > yearly_left:
            later = min(later, progress.now + rules.life / WAIT_STEPS)
        elif merit > best_merit:
            best, best_merit = star, merit
    return best, best_merit, time_needed, visits_needed, later


@inline
def choose(campaign: Campaign, known: Knowledge) -> tuple[int, int, float]:
    """The next visit's Kind, star and start; or -1, the Limit that ends the DRM, and 0.

    A spectrum is booked for its date, and other visits must leave room for it. A search must also
    leave enough of every budget for the planets in hand. This moves the clock on while it waits.
    """
    rules, progress = campaign.rules[0], known.progress[0]
    while progress.visits < rules.max_visits:
        now = progress.now
        price = price_now(rules, now, progress.visits, progress.observing, progress.delta_v)
        planet_price = rules.frugality * rules.eta * price * rules.merit_per_second
        record = known.record[: progress.visits]
        progress.oldest, used, _ = past_year(record, progress.oldest, now, progress.observing)
        yearly_left = rules.max_yearly - used - ROUNDING_S
        spectra_s, set_aside = book_spectrum(campaign, known, planet_price, yearly_left)

        deadline, due, visits_left = np.inf, np.inf, rules.max_visits - progress.visits
        time_left = rules.max_observing - progress.observing - ROUNDING_S
        fuel_left, longest_slew = rules.max_delta_v - progress.delta_v, 0.0
        if rules.spectra_only:
            fuel_left = np.inf
        else:
            longest_slew = rules.fixed_slew + _LONGEST_SLEW * rules.slew_60deg
        if progress.booked >= 0:
            booked = known.candidates[progress.booked]
            cost, due = on_telescope(rules, booked.exposure), booked.due
            deadline = due - longest_slew - ROUNDING_S if visits_left > 1 else 0.0
            time_left, spectra_s = time_left - cost, spectra_s - cost
            fuel_left -= visit_delta_v(rules, longest_slew, cost)
        room = deadline, time_left, yearly_left - set_aside, fuel_left
        again, again_merit, confirming_s, visits_needed, later = _best_confirmation(
            campaign, known, planet_price, room
        )

        keep_back = min(rules.lead, 1.0)
        star, merit = -1, 0.0
        if visits_left > keep_back * (visits_needed + rules.detections - 1 + rules.spectra):
            time_left -= keep_back * (spectra_s + confirming_s)
            fuel_left -= keep_back * visits_needed * visit_delta_v(rules, longest_slew / 2, 0.0)
            room = deadline, time_left, yearly_left - set_aside, fuel_left
            star, merit = best_search(campaign, known, price, room)
        searches_first = rules.lead > 0 and rules.eta * merit * rules.merit_per_second > again_merit
        kind = _SEARCH
        if again >= 0 and not searches_first:
            kind, star = _CONFIRM, again
        if star >= 0:
            tile, k = known.board[star // BOARD_TILE], star % BOARD_TILE
            return kind, star, now + tile.slew[k]

        search_due, limit = next_search(campaign, known)
        if _awaits_a_date(known):
            later = min(later, now + rules.life / WAIT_STEPS)
        later = min(later, search_due)
        if due < np.inf:
            departure = due - known.candidates[progress.booked].slew
            if later >= (due if rules.spectra_only else departure):
                return _SPECTRUM, known.candidates[progress.booked].star, due
        elif later >= rules.life:
            few_visits = visits_left <= keep_back * (rules.detections - 1 + rules.spectra)
            return -1, _VISITS if few_visits else limit, 0.0
        progress.now = later
    return -1, _VISITS, 0.0


@inline
def _awaits_a_date(known: Knowledge) -> bool:
    """Whether a spectrum is held up only by its price or by the yearly share, which time mends."""
    progress = known.progress[0]
    dated = False
    for index in known.pending[: progress.pending]:
        dated |= known.candidates[index].stage != _DETECTED and known.candidates[index].due < np.inf
    return dated and progress.booked < 0
