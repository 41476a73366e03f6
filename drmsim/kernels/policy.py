"""Choosing a campaign's next visit, from what the mission knows and nothing else."""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.campaign_layout import BOARD_TILE, SEARCH, Campaign, Kind, Knowledge, Stage, Why
from drmsim.kernels.clock import (
    WAIT_STEPS,
    commonest_obstacle,
    first_window,
    past_year,
    price_now,
    slew_between,
    visit_delta_v,
)
from drmsim.kernels.jit import helper, inline
from drmsim.kernels.layout import Limit, Record
from drmsim.kernels.spectra import book_spectrum, on_telescope

_SEARCH, _CONFIRM, _SPECTRUM = map(int, Kind)
_DETECTED, _VISITS = int(Stage.DETECTED), int(Limit.VISITS)
_NO_TIME, _NO_BUDGET = int(Why.NO_TIME), int(Why.NO_BUDGET)
_LONGEST_SLEW = 2**0.5  # of the time through 60 degrees: that through 180
_PRIOR_VISITS = 2  # the plan's chance of seeing a planet again weighs as much as so many visits
_ROUNDING_S = 1e-3  # kept clear of every limit, so that sums in another order stay within it


@inline
def share_at_depth(depth: float) -> float:
    """Completeness grows about as the cube root of a search's depth, in exposure time."""
    return 1.0 if depth >= 1 else depth ** (1 / 3)


@helper
def update_board(campaign: Campaign, known: Knowledge, star: int) -> None:
    """Work out again what a search of this star would cost, and what it may find."""
    rules, target, state = campaign.rules[0], campaign.targets[star], known.stars[star]
    tile, k = known.board[star // BOARD_TILE], star % BOARD_TILE
    extra_dust = state.dust - target.assumed_dust
    needed = max(1 + target.search_per_zodi * extra_dust, 1e-3)  # for the planned depth
    state.exposure = min(target.exposure * needed**rules.lengthening, target.longest_exposure)
    state.depth = min(state.exposure / (target.exposure * needed), 1.0)
    spectrum = target.spectrum_exposure * (1 + target.spectrum_per_zodi * extra_dust)
    state.spectrum = rules.spectra * on_telescope(rules, min(spectrum, rules.max_exposure))
    search = on_telescope(rules, state.exposure)

    state.completeness = 0.0
    exhausted = state.searches >= target.max_searches or (state.detected > 0 and not rules.poisson)
    if not exhausted and state.unconfirmed == 0:
        listed = campaign.completeness[star, state.deep_searches]
        state.completeness = listed * share_at_depth(state.depth)
    unseen = 1.0 if rules.poisson else 1.0 - rules.eta_ops * state.accumulated
    tile.chance[k], tile.search[k] = state.completeness / unseen, search
    confirming = (rules.detections - 1) / target.seen_again
    tile.follow_up[k] = confirming * search + state.spectrum
    lead = confirming * (rules.min_gap + search + rules.analysis) + 2 * state.spectrum
    tile.last_start[k] = rules.life - rules.lead * lead
    _update_window(campaign, known, star)


@inline
def _update_window(campaign: Campaign, known: Knowledge, star: int) -> None:
    state, progress = known.stars[star], known.progress[0]
    tile, k = known.board[star // BOARD_TILE], star % BOARD_TILE
    end, duration = (
        campaign.targets[star].end_window[SEARCH],
        tile.search[k] + campaign.rules[0].analysis,
    )
    while state.window < end and campaign.windows[state.window, 1] < progress.now:
        state.window += 1
    window = first_window(campaign.windows, state.window, end, progress.now, duration)
    tile.opens[k] = campaign.windows[window, 0] if window < end else np.inf
    tile.closes[k] = campaign.windows[window, 1] if window < end else np.inf


@helper
def _pass_closed_windows(campaign: Campaign, known: Knowledge) -> None:
    now, analysis = known.progress[0].now, campaign.rules[0].analysis
    for index in range(len(known.board)):
        tile = known.board[index]
        if _count_closed(tile, now, analysis) > 0:
            for k in range(BOARD_TILE):
                if now + (tile.search[k] + analysis) > tile.closes[k]:
                    _update_window(campaign, known, index * BOARD_TILE + k)


@helper
def _count_closed(tile: Record, now: float, analysis: float) -> int:
    """Apart, so that it is vector code."""
    count = 0
    for k in range(BOARD_TILE):
        count += now + (tile.search[k] + analysis) > tile.closes[k]
    return count


@helper
def point_at(campaign: Campaign, known: Knowledge, star: int) -> None:
    """Set every star's slew time, which without a starshade changes only after the first visit."""
    rules, targets = campaign.rules[0], campaign.targets
    if rules.slew_60deg > 0 or known.progress[0].shade_at < 0:
        for other in range(len(targets)):
            slew = slew_between(rules, targets[star], targets[other])
            known.board[other // BOARD_TILE].slew[other % BOARD_TILE] = slew


@helper
def _best_search(
    rules: Record, board: Array, now: float, price: float, room: tuple[float, float, float, float]
) -> tuple[int, float]:
    """The star with the highest merit, or -1; and that merit, in completeness a second.

    `room` is the time by which to finish, and the telescope time, yearly share and fuel to spare.
    """
    deadline, time_left, yearly_left, fuel_left = room
    per_second, per_visit, eta = rules.merit_per_second, rules.merit_per_visit, rules.eta
    analysis, weight, keep_back = rules.analysis, rules.slew_weight, min(rules.lead, 1.0)
    acceleration, keeping = rules.slew_acceleration, rules.keeping
    best, best_merit = -1, 0.0
    for index in range(len(board)):
        tile, n_better = board[index], 0
        for k in range(BOARD_TILE):
            slew, search = tile.slew[k], tile.search[k]
            start, duration = now + slew, search + analysis
            rebound = (start - tile.last[k]) * tile.per_rebound[k]
            chance = tile.chance[k] * (rebound if rebound < 1.0 else 1.0)
            cost = per_visit + per_second * (search + eta * chance * tile.follow_up[k])
            in_view = (start >= tile.opens[k]) & (start + duration <= tile.closes[k])
            in_time = (start >= tile.ready[k]) & (start <= tile.last_start[k])
            in_time &= start + duration <= deadline
            affordable = (search + keep_back * tile.follow_up[k] <= time_left) & (
                search <= yearly_left
            )
            affordable &= acceleration * slew + keeping * duration <= fuel_left
            allowed = in_view & in_time & affordable & (chance > price * cost)
            merit = chance / (cost + weight * slew)
            tile.merit[k] = merit if allowed else 0.0
            n_better += tile.merit[k] > best_merit
        if n_better == 0:  # the loop above is vector code, and the one below is not
            continue
        for k in range(BOARD_TILE):
            if tile.merit[k] > best_merit:
                best, best_merit = index * BOARD_TILE + k, tile.merit[k]
    return best, best_merit


@inline
def _visits_to_confirm(rules: Record, target: Record, candidate: Record) -> float:
    seen = _PRIOR_VISITS * target.seen_again + candidate.sightings - 1
    chance = seen / (_PRIOR_VISITS + candidate.sightings - 1 + candidate.misses)
    return (rules.detections - candidate.sightings) / chance  # type: ignore[no-any-return]


@helper
def _best_confirmation(
    campaign: Campaign, known: Knowledge, price: float, room: tuple[float, float, float, float]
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
        tile, k = known.board[star // BOARD_TILE], star % BOARD_TILE
        search, slew = tile.search[k], tile.slew[k]
        start, duration = progress.now + slew, search + rules.analysis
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
            later = min(later, soonest - slew + _ROUNDING_S)
        elif start + duration > min(tile.closes[k], deadline) or search > yearly_left:
            later = min(later, progress.now + rules.life / WAIT_STEPS)
        elif merit > best_merit:
            best, best_merit = star, merit
    return best, best_merit, time_needed, visits_needed, later


@helper
def _next_search(campaign: Campaign, known: Knowledge) -> tuple[float, int]:
    """When to look again for a search, or inf; and the Limit that blocks the most stars."""
    rules, progress = campaign.rules[0], known.progress[0]
    later, no_time, no_fuel, no_window = np.inf, 0, 0, 0
    step = progress.now + rules.life / WAIT_STEPS
    for star in range(len(campaign.targets)):
        tile, k = known.board[star // BOARD_TILE], star % BOARD_TILE
        if tile.chance[k] == 0:
            continue
        search, slew, soonest = tile.search[k], tile.slew[k], max(tile.opens[k], tile.ready[k])
        needs = search + min(rules.lead, 1.0) * tile.follow_up[k]
        fuel = visit_delta_v(rules, slew, search + rules.analysis)
        if progress.observing + needs > rules.max_observing or search > rules.max_yearly:
            no_time += 1
        elif progress.delta_v + fuel > rules.max_delta_v and not rules.spectra_only:
            no_fuel += 1
        else:
            no_window += 1
            if max(soonest, progress.now + slew) > min(tile.last_start[k], rules.life):
                continue
            if soonest > progress.now + slew:
                later = min(later, soonest - slew + _ROUNDING_S)
            elif step < rules.life:  # it waits only for a lower price, or for room
                return step, commonest_obstacle(0, 0, no_window)
    return later, commonest_obstacle(no_time, no_fuel, no_window)


@helper
def choose(campaign: Campaign, known: Knowledge) -> tuple[int, int, float]:
    """The next visit's Kind, star and start; or -1, the Limit that ends the DRM, and 0.

    A spectrum is booked for its date, and other visits must leave room for it. A search must also
    leave enough of every budget for the planets in hand. This moves the clock on while it waits.
    """
    rules, progress = campaign.rules[0], known.progress[0]
    while progress.visits < rules.max_visits:
        now = progress.now
        _pass_closed_windows(campaign, known)
        price = price_now(rules, now, progress.visits, progress.observing, progress.delta_v)
        planet_price = rules.frugality * rules.eta * price * rules.merit_per_second
        used, _ = past_year(known.record[: progress.visits], now, progress.observing)
        yearly_left = rules.max_yearly - used - _ROUNDING_S
        spectra_s, set_aside = book_spectrum(campaign, known, planet_price, yearly_left)

        deadline, due, visits_left = np.inf, np.inf, rules.max_visits - progress.visits
        time_left = rules.max_observing - progress.observing - _ROUNDING_S
        fuel_left, longest_slew = rules.max_delta_v - progress.delta_v, 0.0
        if rules.spectra_only:
            fuel_left = np.inf
        else:
            longest_slew = rules.fixed_slew + _LONGEST_SLEW * rules.slew_60deg
        if progress.booked >= 0:
            booked = known.candidates[progress.booked]
            cost, due = on_telescope(rules, booked.exposure), booked.due
            deadline = due - longest_slew - _ROUNDING_S if visits_left > 1 else 0.0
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
            star, merit = _best_search(rules, known.board, now, price, room)
        searches_first = rules.lead > 0 and rules.eta * merit * rules.merit_per_second > again_merit
        if again >= 0 and not searches_first:
            return _CONFIRM, again, now + known.board[again // BOARD_TILE].slew[again % BOARD_TILE]
        if star >= 0:
            return _SEARCH, star, now + known.board[star // BOARD_TILE].slew[star % BOARD_TILE]

        next_search, limit = _next_search(campaign, known)
        if _awaits_a_date(known):
            later = min(later, now + rules.life / WAIT_STEPS)
        later = min(later, next_search)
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
