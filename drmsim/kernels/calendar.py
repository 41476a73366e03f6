"""DRMs on a calendar: each visit's completeness is Eq. 5 at that DRM's own epochs.

For each star a DRM follows one block of the planet sample, drawn at random, so that the ensemble
averages over the whole sample at the cost of one block. See `scheduler` for the shared arguments.

phases: (star, planet) uint8; 0 for a planet that does not count, else 1 plus the number of
`rules.n_phases` mean anomalies at which it is detectable.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.detection import add_detections, clear
from drmsim.kernels.jit import helper, inline, parallel_kernel, prange
from drmsim.kernels.kepler import place
from drmsim.kernels.lanes import begin, finish
from drmsim.kernels.layout import LANES, TILE, Limit, Record
from drmsim.kernels.philox import choice, philox, uniform
from drmsim.kernels.scheduler import choose, point_at, visit_delta_v

_VISITS = int(Limit.VISITS)


@inline
def _observe(
    star: int,
    years: float,
    first_tile: int,
    orbits: Array,
    edges: Array,
    limits: Array,
    in_play: Array,
    sky: Record,
    counts: Record,
) -> tuple[int, int]:
    """Take detected planets out of play. Returns their number, and the others' summed phases."""
    found = phases = np.int32(0)
    for tile in range(in_play.shape[1] // TILE):
        place(orbits[first_tile + tile], years, 0.0, sky)
        clear(counts)
        add_detections(sky, edges, limits, star, counts)
        for k in range(TILE):
            entry = np.int32(in_play[star, np.uint64(tile * TILE + k)])
            kept = np.int32(0) if counts.hits[k] else entry
            in_play[star, np.uint64(tile * TILE + k)] = kept
            found = np.int32(found + np.int32(kept != entry))
            phases = np.int32(phases + kept - np.int32(kept != 0))
    return int(found), int(phases)


@helper
def _run_drm(
    rules: Record,
    targets: Array,
    windows: Array,
    orbits: Array,
    edges: Array,
    limits: Array,
    phases: Array,
    seed: int,
    index: int,
    lane: int,
    drms: Record,
    stars: Array,
    states: Array,
    in_play: Array,
    sky: Record,
    counts: Record,
    out: Record,
    by_time: Array,
    planets_seen: Array,
    record: Array,
) -> None:
    n_planets, eta = in_play.shape[1], float(drms.eta[lane])
    for star in range(len(targets)):
        state = states[star]
        state.window, state.visits, state.open = targets[star].first_window, 0, 1
        state.accumulated, state.slew = 0.0, 0.0  # the mission starts pointed at its first target
        state.asymptote = targets[star].first_completeness
        stars[star].visits[lane] = stars[star].searched[lane] = stars[star].found[lane] = 0
    out.exposing_s = out.aligning_s = out.analysing_s = out.slewing_s = out.idle_s = 0.0
    now = observing = delta_v = 0.0
    visits, limit = 0, _VISITS

    while visits < rules.max_visits:
        star, start, limit = choose(
            rules, targets, states, windows, record[:visits], now, observing, delta_v
        )
        if star < 0:
            break
        target, state, limit = targets[star], states[star], _VISITS
        if state.visits == 0:
            words = philox(seed, index, target.key)
            block = choice(words[1], phases.shape[1] // n_planets)
            state.planet, state.first = uniform(words[0]) / eta, start
            state.first_tile = block * n_planets // TILE
            for k in range(n_planets):
                in_play[star, k] = phases[star, np.uint64(block * n_planets + k)]

        years = (start - state.first) * target.years_per_s
        seen, left = _observe(
            star, years, state.first_tile, orbits, edges, limits, in_play, sky, counts
        )
        planets_seen[star, state.visits] += seen
        before, completeness = state.accumulated, seen / n_planets
        state.accumulated = min(1.0, before + completeness)
        state.asymptote = left / (rules.n_phases * n_planets)
        state.visits, state.last = state.visits + 1, start
        found = state.planet < state.accumulated
        state.open = not found and left > 0 and state.visits < target.max_visits

        exposing = target.exposure + found * target.follow_up_exposure
        on_telescope = target.search + found * target.follow_up
        duration = target.search_clock + found * target.follow_up_clock
        out.exposing_s += exposing
        out.aligning_s += on_telescope - exposing
        out.analysing_s += duration - on_telescope
        out.slewing_s += state.slew
        out.idle_s += start - (now + state.slew)
        observing = (observing + target.search) + found * target.follow_up
        delta_v += visit_delta_v(rules, state.slew, duration)
        now = start + duration

        row = record[visits]
        row.star, row.discovery, row.start, row.end = star, found, start, now
        row.slew, row.delta_v, row.telescope = state.slew, delta_v, on_telescope
        row.completeness, row.accumulated = completeness, before
        visits += 1
        probability = eta * completeness / (1.0 - eta * before)
        drms.probability_sum[lane] += probability
        stars[star].visits[lane], stars[star].last_visit[lane] = state.visits, visits
        stars[star].searched[lane], stars[star].found[lane] = state.accumulated, found
        if found:
            by_time[min(int(start / rules.life * len(by_time)), len(by_time) - 1)] += 1
        point_at(rules, targets, states, star)

    drms.visits[lane], drms.limit[lane] = visits, limit
    drms.observing[lane], drms.clock[lane], out.delta_v_m_s = observing, now, delta_v


@parallel_kernel
def run_calendar(
    rules: Array,
    targets: Array,
    windows: Array,
    orbits: Array,
    edges: Array,
    limits: Array,
    phases: Array,
    eta_values: Array,
    seed: int,
    first_drm: int,
    drms: Array,
    stars: Array,
    states: Array,
    in_play: Array,
    sky: Array,
    counts: Array,
    out: Array,
    by_star: Array,
    by_visit: Array,
    by_time: Array,
    planets_seen: Array,
    record: Array,
) -> None:
    """Simulate DRMs `first_drm` onward into `out`, (drm,) of layout.CALENDAR_DRM.

    The scratch, from `drms` to `counts`, and the tallies have one row a thread; in_play is
    (thread, star, planets a block). record: (thread, visit) of layout.DATED_VISIT, which is left
    holding the timeline of each thread's last DRM.
    """
    share = -(-len(out) // len(drms))
    for thread in prange(len(drms)):
        own, met = drms[thread, 0], stars[thread, : len(targets)]
        end = min((thread + 1) * share, len(out))
        for start in range(thread * share, end, LANES):
            rows = out[start : min(start + LANES, end)]
            begin(own, eta_values, seed, first_drm + start)
            for lane in range(len(rows)):
                _run_drm(
                    rules[0],
                    targets,
                    windows,
                    orbits,
                    edges,
                    limits,
                    phases,
                    seed,
                    first_drm + start + lane,
                    lane,
                    own,
                    met,
                    states[thread],
                    in_play[thread],
                    sky[thread, 0],
                    counts[thread, 0],
                    rows[lane],
                    by_time[thread],
                    planets_seen[thread],
                    record[thread],
                )
            finish(own, met, 0, rows, by_star[thread], by_visit[thread])
