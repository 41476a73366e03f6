"""Campaign DRMs: the policy chooses each visit, and the universe says what it sees."""

import math

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.campaign.layout import (
    MOST_MISSES,
    SEARCH,
    Campaign,
    Kind,
    Knowledge,
    Nature,
    Stage,
    StageTallies,
    Universe,
    Why,
)
from drmsim.kernels.campaign.policy import choose, retry_wait
from drmsim.kernels.campaign.policy_searches import (
    next_completeness,
    set_depth,
    set_dust,
    update_chance,
)
from drmsim.kernels.campaign.policy_spectra import best_exposure, on_telescope
from drmsim.kernels.campaign.universe import draw_universe, look
from drmsim.kernels.drm.clock import time_bin, visit_delta_v
from drmsim.kernels.drm.star_board import LONG_AGO, clear_place, point_at
from drmsim.kernels.drm.tallies import begin, divide_up, finish
from drmsim.kernels.layout import BOARD_TILE, LANES, Draws, Lanes, Limit, Record
from drmsim.kernels.runtime.jit import helper, inline, int64, parallel_kernel, prange

_SEARCH, _CONFIRM, _SPECTRUM = map(int, Kind)
_DETECTED, _CONFIRMED, _CHARACTERIZED = map(int, Stage)
_NO_TIME, _NO_BUDGET, _OUT_OF_REACH = map(int, Why)
_VISITS = int(Limit.VISITS)


@helper
def _reset(campaign: Campaign, known: Knowledge, out: Record) -> None:
    progress = known.progress[0]
    progress.visits = progress.candidates = progress.pending = progress.oldest = 0
    progress.booked = progress.shade_at = -1
    progress.now = progress.observing = progress.delta_v = 0.0
    for star in range(len(campaign.targets)):
        target, state = campaign.targets[star], known.stars[star]
        state.searches = state.detected = state.unconfirmed = 0
        state.window, state.accumulated = target.first_window[SEARCH], 0.0
        tile, k = known.board[star // BOARD_TILE], star % BOARD_TILE
        clear_place(tile, k, target.rebound)
        set_dust(campaign.rules[0], target, state, tile, k, target.assumed_dust)
        update_chance(campaign, known, star)
    out.exposing_s = out.aligning_s = out.analysing_s = out.slewing_s = out.idle_s = 0.0


@inline
def _settle(known: Knowledge, index: int) -> None:
    """Take a candidate off the list of those that await a visit."""
    progress, kept = known.progress[0], 0
    for other in known.pending[: progress.pending]:
        if other != index:
            known.pending[kept] = other
            kept += 1
    progress.pending = kept


@inline
def _reach(
    rules: Record, candidate: Record, stage: int, time: float, by_star: Array, by_time: Array
) -> None:
    candidate.stage = stage
    by_star[candidate.star, stage] += 1
    by_time[time_bin(rules, time, len(by_time)), stage] += 1


@helper
def _confirm(campaign: Campaign, universe: Universe, known: Knowledge, index: int) -> None:
    """The orbit becomes known."""
    candidate = known.candidates[index]
    state = known.stars[candidate.star]
    known.orbits[index] = universe.orbits[candidate.planet]
    candidate.due, candidate.why = -np.inf, _NO_TIME  # overdue, so a date will be found for it
    if not campaign.rules[0].spectra:
        _settle(known, index)
        return
    candidate.best_exposure = best_exposure(
        campaign, known.orbits[index], candidate.star, state.dust
    )
    candidate.exposure, candidate.slew = candidate.best_exposure, 0.0  # until it has a date
    if candidate.exposure > campaign.rules[0].max_exposure or candidate.exposure == np.inf:
        candidate.why = _OUT_OF_REACH
        _settle(known, index)


@helper
def _image(
    campaign: Campaign,
    universe: Universe,
    known: Knowledge,
    visit: Record,
    by_star: Array,
    by_time: Array,
) -> None:
    """Expose on a star, and see whichever of its planets are bright enough."""
    rules, star, start, progress = campaign.rules[0], visit.star, visit.start, known.progress[0]
    target, truth, state = campaign.targets[star], universe.stars[star], known.stars[star]
    for planet in range(truth.first_planet, truth.end_planet):
        flux, needs = look(campaign, universe.orbits[planet], star, SEARCH, start, truth.dust)
        seen, index = (
            flux > target.least_flux and needs <= visit.exposure,
            universe.planets[planet].candidate,
        )
        visit.seen |= int(seen) << (planet - truth.first_planet)
        if seen and index < 0:
            index = universe.planets[planet].candidate = progress.candidates
            known.pending[progress.pending] = index
            progress.candidates, progress.pending = index + 1, progress.pending + 1
            state.detected, state.unconfirmed = state.detected + 1, state.unconfirmed + 1
            candidate = known.candidates[index]
            candidate.star, candidate.planet, candidate.why = star, planet, _NO_TIME
            candidate.sightings, candidate.misses, candidate.last_sighting = 0, 0, LONG_AGO
            _reach(rules, candidate, _DETECTED, start, by_star, by_time)
        if index < 0 or start < known.candidates[index].last_sighting + rules.min_gap:
            continue
        candidate = known.candidates[index]
        if seen:
            candidate.sightings, candidate.last_sighting = candidate.sightings + 1, start
            candidate.ready = start + rules.min_gap
        if candidate.stage != _DETECTED:
            continue
        if candidate.why == _OUT_OF_REACH:
            if candidate.sightings < rules.detections:
                continue
            # It was given up, but visits made for other reasons have seen it often enough.
            known.pending[progress.pending], candidate.misses = index, 0
            progress.pending, state.unconfirmed = progress.pending + 1, state.unconfirmed + 1
        if not seen:
            candidate.misses += 1
            candidate.ready = start + retry_wait(campaign, candidate, start, visit.exposure)
        if candidate.misses >= MOST_MISSES:
            candidate.why, state.unconfirmed = _OUT_OF_REACH, state.unconfirmed - 1
            _settle(known, index)
        elif candidate.sightings >= rules.detections:
            state.unconfirmed -= 1
            _reach(rules, candidate, _CONFIRMED, start, by_star, by_time)
            _confirm(campaign, universe, known, index)
            if not rules.spectra:
                _reach(rules, candidate, _CHARACTERIZED, start, by_star, by_time)
                visit.discovery += 1


@inline
def _learn(campaign: Campaign, known: Knowledge, visit: Record, eta: float) -> None:
    """Note how much of the star a search has covered, as far as the plan can say."""
    rules, star = campaign.rules[0], visit.star
    target, state = campaign.targets[star], known.stars[star]
    tile, k = known.board[star // BOARD_TILE], star % BOARD_TILE
    surprised = visit.dust != state.dust
    if surprised:
        set_depth(target, state, visit.dust)
    if visit.kind == _SEARCH:
        rebound = min((visit.start - tile.last[k]) * tile.per_rebound[k], 1.0)
        expected = rebound * next_completeness(campaign, state, star)
        visit.completeness = min(expected, 1.0 - state.accumulated)
        if state.searches == 0:
            state.first_share = state.share
        if rules.poisson:
            visit.probability = -math.expm1(-eta * visit.completeness)
        else:
            visit.probability = eta * visit.completeness / max(1.0 - eta * state.accumulated, 1e-12)
        state.accumulated += visit.completeness
        state.searches += 1
    tile.last[k], tile.ready[k] = visit.start, visit.start + rules.patience * target.rebound
    if surprised:
        set_dust(rules, target, state, tile, k, visit.dust)
    update_chance(campaign, known, star)


@helper
def _run_drm(
    campaign: Campaign,
    universe: Universe,
    known: Knowledge,
    eta: float,
    out: Record,
    by_star: Array,
    by_time: Array,
    by_visit: Array,
) -> tuple[int, float]:
    """Returns the Limit that ended it, and the sum of its searches' probabilities."""
    rules, progress = campaign.rules[0], known.progress[0]
    _reset(campaign, known, out)
    last_end = probability_sum = 0.0
    while True:
        kind, star, start = choose(campaign, known)
        if kind < 0:
            progress.now = last_end
            return star, probability_sum
        visit, state = known.record[progress.visits], known.stars[star]
        visit.kind, visit.star, visit.start, visit.dust = (
            kind,
            star,
            start,
            universe.stars[star].dust,
        )
        visit.discovery = visit.seen = 0
        visit.completeness = visit.probability = 0.0
        visit.accumulated, visit.observing_before = state.accumulated, progress.observing
        if kind == _SPECTRUM:
            candidate = known.candidates[progress.booked]
            visit.exposure, visit.slew, waiting = candidate.exposure, candidate.slew, 0.0
            visit.discovery, visit.seen = (
                1,
                1 << (candidate.planet - universe.stars[star].first_planet),
            )
            _reach(rules, candidate, _CHARACTERIZED, start, by_star, by_time)
            _settle(known, progress.booked)
            progress.booked = -1
        else:
            visit.exposure, waiting = state.exposure, rules.analysis
            tile, k = known.board[star // BOARD_TILE], star % BOARD_TILE
            visit.slew, truth = tile.slew[k], universe.stars[star]
            if truth.first_planet < truth.end_planet:
                _image(campaign, universe, known, visit, by_star, by_time)

        telescope = on_telescope(rules, visit.exposure)
        slewing = 0.0 if rules.spectra_only else visit.slew  # else the telescope works meanwhile
        out.exposing_s += visit.exposure
        out.aligning_s += telescope - visit.exposure
        out.analysing_s += waiting
        out.slewing_s += slewing
        out.idle_s += max(start - (last_end + slewing), 0.0)
        if kind == _SPECTRUM or not rules.spectra_only:
            progress.delta_v += visit_delta_v(rules, visit.slew, telescope + waiting)
            if not rules.spectra_only:
                point_at(rules, campaign.targets, known.board, star, progress.visits == 0)
            progress.shade_at = star
        progress.visits, progress.observing = progress.visits + 1, progress.observing + telescope
        progress.now = last_end = visit.end = start + (telescope + waiting)
        visit.delta_v = progress.delta_v
        by_visit[progress.visits] += visit.discovery
        if kind != _SPECTRUM:
            _learn(campaign, known, visit, eta)
            probability_sum += visit.probability


@helper
def _count_outcomes(known: Knowledge, limit: int, out: Record) -> None:
    out.detected, out.confirmed = known.progress[0].candidates, 0
    out.unconfirmed_no_time = out.unconfirmed_no_budget = out.unconfirmed_lost = 0
    out.uncharacterized_no_time = out.uncharacterized_no_budget = 0
    out.uncharacterized_out_of_reach = 0
    for candidate in known.candidates[: out.detected]:
        if limit == _VISITS and candidate.why == _NO_TIME:
            candidate.why = _NO_BUDGET
        out.confirmed += candidate.stage >= _CONFIRMED
        if candidate.stage == _DETECTED:
            out.unconfirmed_no_time += candidate.why == _NO_TIME
            out.unconfirmed_no_budget += candidate.why == _NO_BUDGET
            out.unconfirmed_lost += candidate.why == _OUT_OF_REACH
        elif candidate.stage == _CONFIRMED:
            out.uncharacterized_no_time += candidate.why == _NO_TIME
            out.uncharacterized_no_budget += candidate.why == _NO_BUDGET
            out.uncharacterized_out_of_reach += candidate.why == _OUT_OF_REACH


@helper
def _run_share(
    thread: int,
    campaign: Campaign,
    nature: Nature,
    draws: Draws,
    lanes: Lanes,
    universes: Universe,
    knowledge: Knowledge,
    stages: StageTallies,
    out: Array,
) -> None:
    """Simulate one thread's share of the DRMs."""
    universe = Universe(
        universes.stars[thread], universes.planets[thread], universes.orbits[thread]
    )
    known = Knowledge(
        knowledge.progress[thread],
        knowledge.stars[thread],
        knowledge.board[thread, : divide_up(len(campaign.targets), BOARD_TILE)],
        knowledge.candidates[thread],
        knowledge.orbits[thread],
        knowledge.pending[thread],
        knowledge.trials[thread],
        knowledge.record[thread],
    )
    drms, stars = lanes.drms[thread, 0], lanes.stars[thread, : len(campaign.targets)]
    by_star, by_time, by_visit = (
        stages.by_star[thread],
        stages.by_time[thread],
        lanes.by_visit[thread],
    )
    share, progress = divide_up(len(out), len(lanes.drms)), known.progress[0]
    end = min((thread + 1) * share, len(out))
    for start in range(thread * share, end, LANES):
        rows, first = out[start : min(start + LANES, end)], draws.first_drm + start
        begin(drms, draws, first)
        for lane in range(len(rows)):
            row, eta = rows[lane], np.float64(drms.eta[lane])
            draw_universe(campaign, nature, universe, draws.seed, first + lane, eta)
            limit, drms.probability_sum[lane] = _run_drm(
                campaign, universe, known, eta, row, by_star, by_time, by_visit
            )
            _count_outcomes(known, limit, row)
            drms.visits[lane], drms.limit[lane] = progress.visits, limit
            drms.observing[lane], drms.clock[lane] = progress.observing, progress.now
            row.delta_v_m_s = progress.delta_v
            for star in range(len(stars)):
                own, state = stars[star], known.stars[star]
                own.visits[lane], own.searched[lane] = state.searches, state.accumulated
                own.found[lane], own.last_visit[lane] = state.detected > 0, 0
        # This counts stars with a detection, as visit 0, which no tally keeps.
        finish(drms, stars, 0, rows, lanes.by_star[thread], by_visit)
        for row in rows:
            unfinished = row.uncharacterized_no_time + row.uncharacterized_no_budget
            row.discoveries = row.confirmed - unfinished - row.uncharacterized_out_of_reach


@parallel_kernel
def run_campaign(
    campaign: Campaign,
    nature: Nature,
    draws: Draws,
    lanes: Lanes,
    universes: Universe,
    knowledge: Knowledge,
    stages: StageTallies,
    out: Array,
) -> None:
    """Simulate DRMs into `out`, (drm,) of CAMPAIGN_DRM. Each thread's rows keep its last DRM."""
    for thread in prange(len(lanes.drms)):
        _run_share(int64(thread), campaign, nature, draws, lanes, universes, knowledge, stages, out)
