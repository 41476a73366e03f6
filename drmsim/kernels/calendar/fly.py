"""DRMs on a calendar: each visit's completeness is Eq. 5 at that DRM's own epochs.

For each star a DRM follows one block of the planet sample, drawn at random, so that the ensemble
averages over the whole sample at the cost of one block.
"""

from drmsim.base.arrays import Array
from drmsim.kernels.calendar.policy import choose
from drmsim.kernels.drm.clock import time_bin, visit_delta_v
from drmsim.kernels.drm.random import choice, philox, uniform
from drmsim.kernels.drm.star_board import clear_place, point_at
from drmsim.kernels.drm.tallies import begin, divide_up, finish
from drmsim.kernels.layout import (
    BOARD_TILE,
    LANES,
    TILE,
    CalendarWork,
    DatedPlanets,
    Draws,
    Lanes,
    Limit,
    Record,
    Schedule,
)
from drmsim.kernels.orbits.detection import find_limits, take_detected
from drmsim.kernels.orbits.kepler import place
from drmsim.kernels.runtime.jit import helper, inline, int64, parallel_kernel, prange

_VISITS = int(Limit.VISITS)


@helper
def _observe(
    planets: DatedPlanets,
    star: int,
    first_tile: int,
    years: float,
    in_play: Array,
    sky: Record,
    counts: Record,
) -> tuple[int, int]:
    """Take detected planets out of play. Returns their number, and the others' summed phases."""
    found = phases = 0
    inner, outer = planets.edges[star, 0], planets.edges[star, 1]
    for index in range(len(in_play)):
        tile = in_play[index]
        if tile.length > 0:
            place(planets.orbits[first_tile + index], years, 0.0, sky, tile.length)
            find_limits(sky, planets.edges, planets.limits, star, counts, tile.length)
            seen, left = take_detected(sky, inner, outer, counts, tile)
            found, phases = found + seen, phases + left
    return found, phases


@inline
def _search(
    planets: DatedPlanets, star: int, years: float, work: CalendarWork, thread: int
) -> tuple[int, int]:
    """As `_observe`. A first visit is the same in every DRM that follows the block, so is kept."""
    state, in_play = work.states[thread, star], work.in_play[thread, star]
    first, first_tile = work.first_visits[thread, star, state.block], state.block * len(in_play)
    after_first = work.after_first[thread, star, first_tile : first_tile + len(in_play)]
    if state.visits == 0 and first.known:
        return first.found, first.left
    if state.visits == 0:
        in_play = after_first
        for index in range(len(in_play)):
            tile, phases = in_play[index], planets.phases[star, (first_tile + index) * TILE :]
            tile.length = TILE
            for k in range(TILE):
                tile.phases[k] = phases[k]
    elif state.visits == 1:
        for index in range(len(in_play)):
            in_play[index] = after_first[index]
    sky, counts = work.sky[thread, 0], work.counts[thread, 0]
    found, left = _observe(planets, star, first_tile, years, in_play, sky, counts)
    if state.visits == 0:
        first.known, first.found, first.left = 1, found, left
    return found, left


@inline
def _reset(targets: Array, states: Array, board: Array, stars: Array, lane: int) -> None:
    for star in range(len(targets)):
        target, state = targets[star], states[star]
        state.window, state.visits, state.accumulated = target.first_window, 0, 0.0
        stars[star].visits[lane] = stars[star].searched[lane] = stars[star].found[lane] = 0
        tile, k = board[star // BOARD_TILE], star % BOARD_TILE
        clear_place(tile, k, target.rebound)
        tile.chance[k] = target.first_completeness
        tile.cost[k], tile.cost_per_chance[k] = target.merit_cost, target.merit_follow_up
        tile.search[k], tile.follow_up[k] = target.search, target.follow_up
        tile.duration[k] = target.search_clock + target.follow_up_clock


@inline
def _spend(target: Record, found: bool, out: Record) -> float:
    """Add a visit to the DRM's time budget. Returns its clock time."""
    exposing = target.exposure + found * target.follow_up_exposure
    on_telescope = target.search + found * target.follow_up
    duration = target.search_clock + found * target.follow_up_clock
    out.exposing_s += exposing
    out.aligning_s += on_telescope - exposing
    out.analysing_s += duration - on_telescope
    return duration  # type: ignore[no-any-return]


@helper
def _run_drm(
    schedule: Schedule,
    planets: DatedPlanets,
    lanes: Lanes,
    work: CalendarWork,
    seed: int,
    index: int,
    thread: int,
    lane: int,
    out: Record,
) -> None:
    rules, targets, progress = schedule.rules[0], schedule.targets, work.progress[thread, 0]
    drms, stars = lanes.drms[thread, 0], lanes.stars[thread]
    states, record, by_time = work.states[thread], work.record[thread], work.by_time[thread]
    board = work.board[thread, : divide_up(len(targets), BOARD_TILE)]
    n_planets, eta = work.in_play.shape[2] * TILE, float(drms.eta[lane])
    _reset(targets, states, board, stars, lane)
    out.exposing_s = out.aligning_s = out.analysing_s = out.slewing_s = out.idle_s = 0.0
    progress.now = progress.observing = progress.delta_v = last_end = 0.0
    progress.visits, progress.oldest, limit = 0, 0, _VISITS

    while progress.visits < rules.max_visits:
        star, start, limit = choose(schedule, progress, board, states, record[: progress.visits])
        if star < 0:
            break
        target, state, limit = targets[star], states[star], _VISITS
        tile, k = board[star // BOARD_TILE], star % BOARD_TILE
        if state.visits == 0:
            # Draw the completeness at which the star's planet is found, and the block to follow.
            words = philox(seed, index, target.key)
            state.planet, state.first = uniform(words[0]) / eta, start
            state.block = choice(words[1], work.first_visits.shape[2])

        years = (start - state.first) * target.years_per_s
        seen, left = _search(planets, star, years, work, thread)
        work.planets_seen[thread, star, state.visits] += seen
        before, completeness = state.accumulated, seen / n_planets
        state.accumulated, state.visits = min(1.0, before + completeness), state.visits + 1
        found = state.planet < state.accumulated
        tile.last[k], tile.ready[k] = start, start + rules.patience * target.rebound
        tile.chance[k] = 0.0
        if not found and state.visits < target.max_visits:
            asymptote = left / (rules.n_phases * n_planets)
            tile.chance[k] = asymptote / (1.0 - rules.eta_ops * state.accumulated)

        row, duration, slew = record[progress.visits], _spend(target, found, out), tile.slew[k]
        row.observing_before = progress.observing
        out.slewing_s += slew
        out.idle_s += start - (last_end + slew)
        # In the order in which `choose` adds it.
        progress.observing = (progress.observing + target.search) + found * target.follow_up
        progress.delta_v += visit_delta_v(rules, slew, duration)
        progress.now = last_end = start + duration
        point_at(rules, targets, board, star, progress.visits == 0)
        progress.visits += 1

        row.star, row.discovery, row.start, row.end = star, found, start, last_end
        row.slew, row.delta_v = slew, progress.delta_v
        row.completeness, row.accumulated = completeness, before
        drms.probability_sum[lane] += eta * completeness / (1.0 - eta * before)  # Eq. 12
        stars[star].visits[lane], stars[star].last_visit[lane] = state.visits, progress.visits
        stars[star].searched[lane], stars[star].found[lane] = state.accumulated, found
        if found:
            by_time[time_bin(rules, start, len(by_time))] += 1

    drms.visits[lane], drms.limit[lane] = progress.visits, limit
    drms.observing[lane], drms.clock[lane] = progress.observing, last_end
    out.delta_v_m_s = progress.delta_v


@helper
def _run_share(
    thread: int,
    schedule: Schedule,
    planets: DatedPlanets,
    draws: Draws,
    lanes: Lanes,
    work: CalendarWork,
    out: Array,
) -> None:
    """Simulate one thread's share of the DRMs."""
    drms, stars = lanes.drms[thread, 0], lanes.stars[thread, : len(schedule.targets)]
    share = divide_up(len(out), len(lanes.drms))
    end = min((thread + 1) * share, len(out))
    for start in range(thread * share, end, LANES):
        rows, first = out[start : min(start + LANES, end)], draws.first_drm + start
        begin(drms, draws, first)
        for lane in range(len(rows)):
            _run_drm(
                schedule, planets, lanes, work, draws.seed, first + lane, thread, lane, rows[lane]
            )
        finish(drms, stars, 0, rows, lanes.by_star[thread], lanes.by_visit[thread])


@parallel_kernel
def run_calendar(
    schedule: Schedule,
    planets: DatedPlanets,
    draws: Draws,
    lanes: Lanes,
    work: CalendarWork,
    out: Array,
) -> None:
    """Simulate DRMs into `out`, (drm,) of layout.CALENDAR_DRM."""
    for thread in prange(len(lanes.drms)):
        _run_share(int64(thread), schedule, planets, draws, lanes, work, out)
