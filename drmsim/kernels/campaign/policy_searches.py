"""What a campaign knows of each star's next search, and which search is the best now."""

import numpy as np

from drmsim.kernels.campaign.layout import SEARCH, Campaign, Knowledge
from drmsim.kernels.campaign.policy_spectra import on_telescope
from drmsim.kernels.drm.clock import WAIT_STEPS, commonest_obstacle, visit_delta_v
from drmsim.kernels.drm.star_board import (
    contenders,
    forget_window,
    lowest_bit,
    merit_of,
    pass_closed_windows,
    soonest,
)
from drmsim.kernels.layout import BOARD_TILE, Record
from drmsim.kernels.runtime.jit import helper, inline

ROUNDING_S = 1e-3  # kept clear of every limit, so that sums in another order stay within it
# The time by which a visit must end, and the telescope time, yearly share and fuel to spare.
Room = tuple[float, float, float, float]


@inline
def _lengthening_needed(target: Record, dust: float) -> float:
    """How many times its planned exposure a search needs, to reach the planned depth."""
    return max(1 + target.search_per_zodi * (dust - target.assumed_dust), 1e-3)


@inline
def set_depth(target: Record, state: Record, dust: float) -> None:
    """Set the share of the planned completeness that the star's exposure keeps under this dust.

    Completeness grows about as the cube root of a search's depth, in exposure time.
    """
    depth = state.exposure / (target.exposure * _lengthening_needed(target, dust))
    state.share = 1.0 if depth >= 1 else depth ** (1 / 3)


@inline
def next_completeness(campaign: Campaign, state: Record, star: int) -> float:
    """That of the star's next search, once it has rebounded.

    Unforeseen dust makes a first search shallower than the later ones. The planets that only they
    reach have had one search fewer.
    """
    listed, searches = campaign.completeness[star], state.searches
    if searches == 0:
        return state.share * listed[0]  # type: ignore[no-any-return]
    always = min(state.first_share, state.share)
    return always * listed[searches] + (state.share - always) * listed[searches - 1]  # type: ignore[no-any-return]


@helper
def set_dust(
    rules: Record, target: Record, state: Record, tile: Record, k: int, dust: float
) -> None:
    """Choose the star's exposure for this dust, and work out what its visits would cost."""
    exposure = target.exposure * _lengthening_needed(target, dust) ** rules.lengthening
    state.dust, state.exposure = dust, min(exposure, target.longest_exposure)
    set_depth(target, state, dust)
    dustier = 1 + target.spectrum_per_zodi * (dust - target.assumed_dust)
    spectrum = min(target.spectrum_exposure * dustier, rules.max_exposure)
    state.spectrum = rules.spectra * on_telescope(rules, spectrum)
    search = on_telescope(rules, state.exposure)
    confirming = (rules.detections - 1) / target.seen_again
    tile.search[k], tile.follow_up[k] = search, confirming * search + state.spectrum
    tile.duration[k] = search + rules.analysis
    tile.cost[k] = rules.merit_per_visit + rules.merit_per_second * search
    tile.cost_per_chance[k] = rules.merit_per_second * rules.eta * tile.follow_up[k]
    lead = confirming * (rules.min_gap + tile.duration[k]) + 2 * state.spectrum
    state.last_start = rules.life - rules.lead * lead
    forget_window(tile, k)  # a visit of this length may need another


@inline
def update_chance(campaign: Campaign, known: Knowledge, star: int) -> None:
    """What the star's next search may find, once its completeness has rebounded."""
    rules, state = campaign.rules[0], known.stars[star]
    tile, k = known.board[star // BOARD_TILE], star % BOARD_TILE
    exhausted = state.searches >= campaign.targets[star].max_searches
    if exhausted or state.unconfirmed > 0 or (state.detected > 0 and not rules.poisson):
        tile.chance[k] = 0.0
    else:
        unseen = 1.0 if rules.poisson else 1.0 - rules.eta_ops * state.accumulated
        tile.chance[k] = next_completeness(campaign, state, star) / unseen


@inline
def update_window(campaign: Campaign, known: Knowledge, star: int) -> None:
    state, end = known.stars[star], campaign.targets[star].end_window[SEARCH]
    tile, k, now = known.board[star // BOARD_TILE], star % BOARD_TILE, known.progress[0].now
    state.window = pass_closed_windows(tile, k, campaign.windows, state.window, end, now)


@inline
def best_search(
    campaign: Campaign, known: Knowledge, price: float, room: Room
) -> tuple[int, float]:
    """The star with the highest merit, or -1; and that merit, in completeness a second."""
    rules, now = campaign.rules[0], known.progress[0].now
    deadline, time_left, yearly_left, fuel_left = room
    best, best_merit, keep_back = -1, 0.0, min(rules.lead, 1.0)
    if min(deadline - now, time_left, yearly_left) < rules.alignment:
        return best, best_merit
    for index in range(len(known.board)):
        tile = known.board[index]
        bits = contenders(tile, now, price, best_merit, rules.slew_weight)
        while bits:
            k, bits = lowest_bit(bits)
            merit = merit_of(rules, tile, k, now)
            if merit <= best_merit:
                continue
            star, slew, search = index * BOARD_TILE + k, tile.slew[k], tile.search[k]
            start, duration = now + slew, tile.duration[k]
            update_window(campaign, known, star)
            in_view = soonest(tile, k) <= start and start + duration <= tile.closes[k]
            in_time = start <= known.stars[star].last_start and start + duration <= deadline
            has_time = search + keep_back * tile.follow_up[k] <= time_left and search <= yearly_left
            has_fuel = visit_delta_v(rules, slew, duration) <= fuel_left
            if in_view and in_time and has_time and has_fuel:
                best, best_merit = star, merit
    return best, best_merit


@inline
def next_search(campaign: Campaign, known: Knowledge) -> tuple[float, int]:
    """When to look again for a search, or inf; and the Limit that blocks the most stars."""
    rules, progress = campaign.rules[0], known.progress[0]
    later, no_time, no_fuel, no_window = np.inf, 0, 0, 0
    step = progress.now + rules.life / WAIT_STEPS
    for star in range(len(campaign.targets)):
        tile, k = known.board[star // BOARD_TILE], star % BOARD_TILE
        if tile.chance[k] == 0:
            continue
        search, slew = tile.search[k], tile.slew[k]
        needs = search + min(rules.lead, 1.0) * tile.follow_up[k]
        fuel = visit_delta_v(rules, slew, tile.duration[k])
        if progress.observing + needs > rules.max_observing or search > rules.max_yearly:
            no_time += 1
        elif progress.delta_v + fuel > rules.max_delta_v and not rules.spectra_only:
            no_fuel += 1
        else:
            no_window += 1
            update_window(campaign, known, star)
            due = soonest(tile, k)
            if max(due, progress.now + slew) > min(known.stars[star].last_start, rules.life):
                continue
            if due > progress.now + slew:
                later = min(later, due - slew + ROUNDING_S)
            elif step < rules.life:  # it waits only for a lower price, or for room
                return step, commonest_obstacle(0, 0, no_window)
    return later, commonest_obstacle(no_time, no_fuel, no_window)
