"""DRMs on a calendar: each visit's completeness is Eq. 5 at that DRM's own epochs.

For each star a DRM follows one block of the planet sample, drawn at random, so that the ensemble
averages over the whole sample at the cost of one block.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.clock import time_bin, visit_delta_v
from drmsim.kernels.detection import add_detections, clear
from drmsim.kernels.jit import helper, inline, parallel_kernel
from drmsim.kernels.kepler import place
from drmsim.kernels.lanes import begin, divide_up, finish
from drmsim.kernels.layout import (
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
from drmsim.kernels.next_visit import choose, point_at
from drmsim.kernels.philox import choice, philox, uniform

_VISITS = int(Limit.VISITS)


@inline
def _meet_star(
    planets: DatedPlanets,
    star: int,
    state: Record,
    in_play: Array,
    words: tuple[int, ...],
    eta: float,
) -> None:
    """Draw the completeness at which the star's planet is found, and the block to follow."""
    n_planets = in_play.shape[1]
    block = choice(words[1], planets.phases.shape[1] // n_planets)
    state.planet, state.first_tile = uniform(words[0]) / eta, block * n_planets // TILE
    for k in range(n_planets):
        in_play[star, k] = planets.phases[star, np.uint64(block * n_planets + k)]


@inline
def _observe(
    planets: DatedPlanets, star: int, years: float, work: CalendarWork, thread: int
) -> tuple[int, int]:
    """Take detected planets out of play. Returns their number, and the others' summed phases."""
    in_play, sky, counts = work.in_play[thread], work.sky[thread, 0], work.counts[thread, 0]
    first_tile = work.states[thread, star].first_tile
    found = phases = np.int32(0)
    for tile in range(in_play.shape[1] // TILE):
        place(planets.orbits[first_tile + tile], years, 0.0, sky)
        clear(counts)
        add_detections(sky, planets.edges, planets.limits, star, counts)
        for k in range(TILE):
            entry = np.int32(in_play[star, np.uint64(tile * TILE + k)])
            kept = np.int32(0) if counts.hits[k] else entry
            in_play[star, np.uint64(tile * TILE + k)] = kept
            found = np.int32(found + np.int32(kept != entry))
            phases = np.int32(phases + kept - np.int32(kept != 0))
    return int(found), int(phases)


@inline
def _reset(targets: Array, states: Array, stars: Array, lane: int, out: Record) -> None:
    for star in range(len(targets)):
        state = states[star]
        state.window, state.visits, state.open = targets[star].first_window, 0, 1
        state.accumulated, state.slew = 0.0, 0.0  # the mission starts pointed at its first target
        state.asymptote = targets[star].first_completeness
        stars[star].visits[lane] = stars[star].searched[lane] = stars[star].found[lane] = 0
    out.exposing_s = out.aligning_s = out.analysing_s = out.slewing_s = out.idle_s = 0.0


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
    rules, targets = schedule.rules[0], schedule.targets
    drms, stars = lanes.drms[thread, 0], lanes.stars[thread]
    states, record, by_time = work.states[thread], work.record[thread], work.by_time[thread]
    n_planets, eta = work.in_play.shape[2], float(drms.eta[lane])
    _reset(targets, states, stars, lane, out)
    now = observing = delta_v = 0.0
    visits, limit = 0, _VISITS

    while visits < rules.max_visits:
        star, start, limit = choose(schedule, states, record[:visits], now, observing, delta_v)
        if star < 0:
            break
        target, state, limit = targets[star], states[star], _VISITS
        if state.visits == 0:
            words = philox(seed, index, target.key)
            _meet_star(planets, star, state, work.in_play[thread], words, eta)
            state.first = start

        years = (start - state.first) * target.years_per_s
        seen, left = _observe(planets, star, years, work, thread)
        work.planets_seen[thread, star, state.visits] += seen
        before, completeness = state.accumulated, seen / n_planets
        state.accumulated = min(1.0, before + completeness)
        state.asymptote = left / (rules.n_phases * n_planets)
        state.visits, state.last = state.visits + 1, start
        found = state.planet < state.accumulated
        state.open = not found and left > 0 and state.visits < target.max_visits

        row, duration = record[visits], _spend(target, found, out)
        row.observing_before = observing
        out.slewing_s += state.slew
        out.idle_s += start - (now + state.slew)
        observing = (observing + target.search) + found * target.follow_up  # as `choose` adds it
        delta_v += visit_delta_v(rules, state.slew, duration)
        now = start + duration

        row.star, row.discovery, row.start, row.end = star, found, start, now
        row.slew, row.delta_v = state.slew, delta_v
        row.completeness, row.accumulated = completeness, before
        visits += 1
        drms.probability_sum[lane] += eta * completeness / (1.0 - eta * before)  # Eq. 12
        stars[star].visits[lane], stars[star].last_visit[lane] = state.visits, visits
        stars[star].searched[lane], stars[star].found[lane] = state.accumulated, found
        if found:
            by_time[time_bin(rules, start, len(by_time))] += 1
        point_at(rules, targets, states, star)

    drms.visits[lane], drms.limit[lane] = visits, limit
    drms.observing[lane], drms.clock[lane], out.delta_v_m_s = observing, now, delta_v


@parallel_kernel
def run_calendar(
    thread: int,
    schedule: Schedule,
    planets: DatedPlanets,
    draws: Draws,
    lanes: Lanes,
    work: CalendarWork,
    out: Array,
) -> None:
    """Simulate DRMs into `out`, (drm,) of layout.CALENDAR_DRM."""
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
