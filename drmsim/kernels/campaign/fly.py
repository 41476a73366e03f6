"""Flying campaign DRMs: draw a universe; then choose a visit, observe and learn, until the end."""

from typing import NamedTuple

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.campaign.beliefs import Beliefs, beliefs_of, start_beliefs, update_beliefs
from drmsim.kernels.campaign.finds import (
    FindBins,
    FindTallies,
    bin_discoveries,
    count_others,
    finds_of,
)
from drmsim.kernels.campaign.layout import Campaign
from drmsim.kernels.campaign.modes import telescope_time
from drmsim.kernels.campaign.observe import observe
from drmsim.kernels.campaign.outcomes import Outcomes, count_outcomes, outcomes_of, tally_visit
from drmsim.kernels.campaign.policy import choose, start_agenda, update_agenda
from drmsim.kernels.campaign.policy_agenda import Agenda, agenda_of
from drmsim.kernels.campaign.universe import Nature, Universe, draw_universe, universe_of
from drmsim.kernels.drm.clock import Spending, advance_clock, start_clock, visit_delta_v
from drmsim.kernels.drm.layout import LANES, Draws, Lanes, Limit
from drmsim.kernels.drm.tallies import begin, finish, rows_of_thread
from drmsim.kernels.layout import Record
from drmsim.kernels.runtime.intrinsics import uncounted
from drmsim.kernels.runtime.jit import helper, inline, int64, parallel_kernel, prange


class Scratch(NamedTuple):
    """Scratch space that belongs to no one part, with one row per thread."""

    sightings: Array  # (thread, planet of one star) of beliefs.SIGHTING
    trial: Array  # (thread, 1) of layout.VISIT


@inline
def _uncounted(campaign: Campaign) -> Campaign:
    return Campaign(
        uncounted(campaign.rules),
        uncounted(campaign.targets),
        uncounted(campaign.completeness),
        uncounted(campaign.modes),
        uncounted(campaign.optics),
        uncounted(campaign.noise),
        uncounted(campaign.windows),
    )


@inline
def _run_drm(
    campaign: Campaign,
    universe: Universe,
    beliefs: Beliefs,
    agenda: Agenda,
    sightings: Array,
    eta_true: float,
    tallies: Outcomes,
    by_visit: Array,
    out: Record,
) -> tuple[Limit, float]:
    """Fly one DRM. Return the limit that ended it, and the sum of its searches' probabilities."""
    progress, probability_sum = agenda.progress[0], 0.0
    start_clock(progress, out)
    start_beliefs(campaign, beliefs)
    start_agenda(campaign, beliefs, agenda)
    while True:
        goes_on, limit = choose(campaign, beliefs, agenda)
        if not goes_on:
            return limit, probability_sum
        visit = agenda.record[progress.visits]
        n_seen = observe(campaign, universe, visit, sightings)
        advance_clock(progress, visit, _spending(campaign, visit), out)
        update_beliefs(campaign, beliefs, visit, sightings[:n_seen])
        update_agenda(campaign, beliefs, agenda, visit)

        tally_visit(campaign.rules[0], beliefs, visit, eta_true, tallies)
        by_visit[progress.visits] += visit.discovery
        probability_sum += visit.probability


@inline
def _spending(campaign: Campaign, visit: Record) -> Spending:
    """Return what a visit takes from the mission."""
    rules, mode = campaign.rules[0], campaign.modes[visit.band]
    on_telescope = telescope_time(mode, visit.exposure)
    duration = on_telescope + mode.analysis
    return Spending(
        exposing=visit.exposure,
        search=on_telescope,
        follow_up=0.0,
        analysing=mode.analysis,
        duration=duration,
        slewing=0.0 if rules.spectra_only else visit.slew,  # else the telescope works meanwhile
        delta_v=visit_delta_v(rules, visit.slew, duration) if mode.needs_slew else 0.0,
    )


@helper
def _run_share(
    thread: int,
    campaign: Campaign,
    nature: Nature,
    bins: FindBins,
    others_campaign: Campaign,
    others_nature: Nature,
    others_n_drm: int,
    draws: Draws,
    lanes: Lanes,
    universes: Universe,
    all_beliefs: Beliefs,
    agendas: Agenda,
    scratch: Scratch,
    all_tallies: Outcomes,
    all_finds: FindTallies,
    out: Array,
) -> None:
    """Fly one thread's share of the DRMs."""
    campaign, others_campaign = _uncounted(campaign), _uncounted(others_campaign)
    n_stars, sightings = len(campaign.targets), uncounted(scratch.sightings[thread])
    universe, beliefs = universe_of(universes, thread), beliefs_of(all_beliefs, thread)
    of_others = universe_of(universes, thread + len(lanes.drms))
    agenda = agenda_of(agendas, thread, n_stars)
    tallies, finds = outcomes_of(all_tallies, thread), finds_of(all_finds, thread)
    drms, stars, by_visit = lanes.drms[thread, 0], lanes.stars[thread], lanes.by_visit[thread]
    first_row, end = rows_of_thread(thread, len(lanes.drms), len(out))
    for start in range(first_row, end, LANES):
        rows = out[start : min(start + LANES, end)]
        begin(drms, draws, draws.first_drm + start)
        for lane in range(len(rows)):
            row, drm, eta = rows[lane], draws.first_drm + start + lane, np.float64(drms.eta[lane])
            draw_universe(nature, campaign.targets, universe, draws.seed, drm, eta)
            limit, drms.probability_sum[lane] = _run_drm(
                campaign, universe, beliefs, agenda, sightings, eta, tallies, by_visit, row
            )
            progress = agenda.progress[0]
            count_outcomes(campaign, beliefs, agenda, tallies, row)
            bin_discoveries(campaign, universe, beliefs, bins, finds)
            if drm < others_n_drm:
                visits, trial = agenda.record[: progress.visits], scratch.trial[thread]
                count_others(
                    others_campaign,
                    others_nature,
                    draws.seed,
                    drm,
                    visits,
                    of_others,
                    trial,
                    sightings,
                    finds,
                )
            drms.visits[lane], drms.limit[lane] = progress.visits, limit.value
            drms.observing[lane], drms.clock[lane] = progress.observing, progress.last_end
            for index in range(n_stars):
                star, known = stars[index], beliefs.stars[index]
                star.visits[lane], star.searched[lane] = known.searches, known.accumulated
                star.found[lane] = known.last_candidate >= 0
        finish(drms, stars[:n_stars], 0, rows, lanes.by_star[thread])


@parallel_kernel
def run_campaign(
    campaign: Campaign,
    nature: Nature,
    bins: FindBins,
    others_campaign: Campaign,
    others_nature: Nature,
    others_n_drm: int,
    draws: Draws,
    lanes: Lanes,
    universes: Universe,
    beliefs: Beliefs,
    agendas: Agenda,
    scratch: Scratch,
    tallies: Outcomes,
    finds: FindTallies,
    out: Array,
) -> None:
    """Fly DRMs, and write each one's layout.CAMPAIGN_COLUMNS in a row of `out`.

    The planets that are not sought are counted in the DRMs numbered below `others_n_drm`.
    `universes` has two rows per thread: first for the planets sought, and then for the others.
    Afterwards, each thread's universe, beliefs and agenda are those of the last DRM that it flew.
    """
    for thread in prange(len(lanes.drms)):
        _run_share(
            int64(thread),
            campaign,
            nature,
            bins,
            others_campaign,
            others_nature,
            others_n_drm,
            draws,
            lanes,
            universes,
            beliefs,
            agendas,
            scratch,
            tallies,
            finds,
            out,
        )
