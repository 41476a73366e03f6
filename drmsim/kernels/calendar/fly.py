"""DRMs on a calendar: each visit's completeness is Eq. 5 at that DRM's own epochs.

For each star a DRM follows one block of the planet sample, drawn at random, so that the ensemble
averages over the whole sample at the cost of one block.
"""

from drmsim.base.arrays import Array
from drmsim.kernels.calendar.layout import CalendarWork, DatedPlanets, Schedule
from drmsim.kernels.calendar.policy import choose
from drmsim.kernels.drm.clock import Spending, advance_clock, start_clock, time_bin, visit_delta_v
from drmsim.kernels.drm.layout import BOARD_TILE, LANES, Draws, Lanes
from drmsim.kernels.drm.random import choice, philox, uniform
from drmsim.kernels.drm.star_board import clear_place, mark_visited, point_at
from drmsim.kernels.drm.tallies import begin, count_discoveries, divide_up, finish, rows_of_thread
from drmsim.kernels.layout import Record
from drmsim.kernels.orbits.detection import find_limits, take_detected
from drmsim.kernels.orbits.kepler import place
from drmsim.kernels.orbits.layout import TILE
from drmsim.kernels.runtime.jit import helper, inline, int64, parallel_kernel, prange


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
    """Take the planets that a visit detects out of play.

    Return their number, and the sum of the detectable phases of the planets that are left.
    """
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
    """Search the block of planets that this DRM follows, and return what `_observe` returns.

    A star's first visit is the same in every DRM that follows the same block, so it is made once.
    """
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
def _spending(rules: Record, target: Record, found: bool, slew: float) -> Spending:
    """Return what a search takes, together with its follow-up if it `found` a planet."""
    follow_up = found * target.follow_up
    duration = target.search_clock + found * target.follow_up_clock
    return Spending(
        exposing=target.exposure + found * target.follow_up_exposure,
        search=target.search,
        follow_up=follow_up,
        analysing=duration - (target.search + follow_up),
        duration=duration,
        slewing=slew,
        delta_v=visit_delta_v(rules, slew, duration),
    )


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
    """Fly DRM number `index`, in one lane of one thread's scratch space."""
    rules, targets, progress = schedule.rules[0], schedule.targets, work.progress[thread, 0]
    drms, stars = lanes.drms[thread, 0], lanes.stars[thread]
    states, record, by_time = work.states[thread], work.record[thread], work.by_time[thread]
    board = work.board[thread, : divide_up(len(targets), BOARD_TILE)]
    n_planets, eta = work.in_play.shape[2] * TILE, float(drms.eta[lane])
    _reset(targets, states, board, stars, lane)
    start_clock(progress, out)

    while True:
        goes_on, limit = choose(schedule, progress, board, states, record)
        if not goes_on:
            break
        visit = record[progress.visits]
        star, start = visit.star, visit.start
        target, state = targets[star], states[star]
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
        mark_visited(rules, tile, k, start, target.rebound)
        tile.chance[k] = 0.0
        if not found and state.visits < target.max_visits:
            asymptote = left / (rules.n_phases * n_planets)
            tile.chance[k] = asymptote / (1.0 - rules.eta_ops * state.accumulated)

        advance_clock(progress, visit, _spending(rules, target, found, visit.slew), out)
        point_at(rules, targets, board, star, progress.visits == 1)

        visit.discovery, visit.completeness, visit.accumulated = found, completeness, before
        drms.probability_sum[lane] += eta * completeness / (1.0 - eta * before)  # Eq. 12
        stars[star].visits[lane], stars[star].last_visit[lane] = state.visits, progress.visits
        stars[star].searched[lane], stars[star].found[lane] = state.accumulated, found
        if found:
            by_time[time_bin(rules, start, len(by_time))] += 1

    drms.visits[lane], drms.limit[lane] = progress.visits, limit.value
    drms.observing[lane], drms.clock[lane] = progress.observing, progress.last_end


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
    first_row, end = rows_of_thread(thread, len(lanes.drms), len(out))
    for start in range(first_row, end, LANES):
        rows, first = out[start : min(start + LANES, end)], draws.first_drm + start
        begin(drms, draws, first)
        for lane in range(len(rows)):
            _run_drm(
                schedule, planets, lanes, work, draws.seed, first + lane, thread, lane, rows[lane]
            )
        finish(drms, stars, 0, rows, lanes.by_star[thread])
        count_discoveries(drms, stars, 0, rows, lanes.by_visit[thread])


@parallel_kernel
def run_calendar(
    schedule: Schedule,
    planets: DatedPlanets,
    draws: Draws,
    lanes: Lanes,
    work: CalendarWork,
    out: Array,
) -> None:
    """Fly DRMs, and write each one's drm.layout.CALENDAR_COLUMNS in a row of `out`."""
    for thread in prange(len(lanes.drms)):
        _run_share(int64(thread), schedule, planets, draws, lanes, work, out)
