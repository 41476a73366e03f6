"""Calling the campaign's kernel, and turning its records into tallies and columns.

Importing this module loads Numba, so the scheduler does that only when DRMs are to be flown.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from drmsim.base.arrays import Array, strings
from drmsim.base.units import DAY_S
from drmsim.kernels.campaign import layout
from drmsim.kernels.campaign.beliefs import SIGHTING, Beliefs, allocate_beliefs
from drmsim.kernels.campaign.finds import FindTallies
from drmsim.kernels.campaign.fly import Scratch, run_campaign
from drmsim.kernels.campaign.layout import BUDGETS, MOST_MISSES, MOST_PLANETS, Kind, Stage, Why
from drmsim.kernels.campaign.outcomes import Outcomes
from drmsim.kernels.campaign.policy_agenda import Agenda, allocate_agendas
from drmsim.kernels.campaign.universe import Universe, allocate_universes
from drmsim.kernels.drm.layout import Draws, drm_type
from drmsim.kernels.layout import scratch
from drmsim.products.plan import CalendarPlan, CampaignPlan, Plan
from drmsim.products.results import N_TIME_BINS, Piece, Tallies
from drmsim.simulation.blocks import Block
from drmsim.simulation.campaign_tables import find_bins, kernel_tables, nature_of, tables_of_others
from drmsim.simulation.dates import dated_columns

_LIMITS = {Why.NO_TIME: "mission_life", **BUDGETS}


@dataclass(frozen=True)
class Flight:
    """Some DRMs, and the state in which the first thread's last DRM ended."""

    piece: Piece
    universe: Universe
    beliefs: Beliefs
    agenda: Agenda


def fly(
    plan: Plan,
    calendar: CalendarPlan,
    campaign: CampaignPlan,
    seed: int,
    drms: range,
    seconds_per_drm: float,
) -> Flight:
    """Fly the DRMs that have these numbers."""
    tables, nature = kernel_tables(plan, calendar, campaign), nature_of(plan, calendar, campaign)
    n_stars, n_planets = len(plan.targets), nature.most_planets
    follow_up_visits = n_planets * (int(calendar.rules["detections"]) + MOST_MISSES)
    rows = np.empty(len(drms), drm_type(layout.CAMPAIGN_COLUMNS))
    block = Block(plan, len(plan.star_index), rows, follow_up_visits)
    others_tables, others_nature, others_n_drm = tables_of_others(plan, campaign, tables, nature)
    inputs = tables, nature, find_bins(plan, campaign), others_tables, others_nature, others_n_drm
    threads, n_classes = block.threads, len(others_nature.populations)
    universes = allocate_universes(2 * threads, n_stars, max(n_planets, n_stars))
    beliefs = allocate_beliefs(threads, n_stars, n_planets)
    agendas = allocate_agendas(threads, n_stars, n_planets, block.most_visits)
    spare = Scratch(scratch(threads, MOST_PLANETS, SIGHTING), scratch(threads, 1, layout.VISIT))

    def counts(*shape: int) -> Array:
        return np.zeros((threads, *shape), np.int64)

    outcomes = Outcomes(
        by_star=counts(n_stars, len(Stage)),
        by_time=counts(N_TIME_BINS, len(Stage)),
        drms_with_discovery=counts(n_stars),
        held_back=counts(len(Stage), len(Why)),
        time_by_kind=counts(len(Kind)),
    )
    census = plan.census
    orbit_bins = census.all_orbits.shape if census else (0, 0)
    image_bins = census.all_images.shape[1:] if census else (0, 0)
    finds = FindTallies(counts(math.prod(orbit_bins)), counts(*image_bins), counts(n_classes))

    def kernel(draws: Draws, out: Array) -> None:
        lanes = block.lanes
        run_campaign(
            *inputs, draws, lanes, universes, beliefs, agendas, spare, outcomes, finds, out
        )

    block.fill(kernel, seed, drms.start, seconds_per_drm)
    n_with_others = len(range(drms.start, min(drms.stop, others_n_drm)))
    return Flight(
        Piece(rows, _tallies(block, outcomes, finds, orbit_bins, n_with_others)),
        Universe(universes.stars[0, :n_stars], universes.planets[0]),
        Beliefs(*(by_thread[0] for by_thread in beliefs)),
        Agenda(*(by_thread[0] for by_thread in agendas)),
    )


def _tallies(
    block: Block,
    outcomes: Outcomes,
    finds: FindTallies,
    orbit_bins: tuple[int, ...],
    n_with_others: int,
) -> Tallies:
    """Return the tallies of all the threads, added up."""
    outcomes = Outcomes(*(by_thread.sum(axis=0) for by_thread in outcomes))
    finds = FindTallies(*(by_thread.sum(axis=0) for by_thread in finds))
    return replace(
        block.tallies(by_time=outcomes.by_time[:, Stage.CHARACTERIZED].copy()),
        stages_by_star=outcomes.by_star,
        stages_by_time=outcomes.by_time,
        drms_with_discovery=outcomes.drms_with_discovery,
        lost_to_budget=outcomes.held_back[: Stage.CHARACTERIZED, list(BUDGETS)],
        time_by_kind=outcomes.time_by_kind,
        found_by_orbit=finds.by_orbit.reshape(orbit_bins),
        found_by_image=finds.by_image,
        others_seen=finds.others_seen,
        others_drms=np.full_like(finds.others_seen, n_with_others),
    )


def visit_columns(flight: Flight, calendar: CalendarPlan) -> dict[str, Array]:
    """Return the record of a flight of one DRM.

    The column `planets` lists the planets that each visit saw, by their rows in `planet_columns`.
    """
    record = flight.agenda.record[: flight.agenda.progress[0]["visits"]]
    seen = np.empty(len(record), object)
    firsts = flight.universe.stars["first_planet"][record["star"]].tolist()
    for row, (first, bits) in enumerate(zip(firsts, record["seen"].tolist(), strict=True)):
        seen[row] = [first + label for label in range(bits.bit_length()) if bits >> label & 1]
    return dated_columns(calendar, record) | {
        "probability": record["probability"],
        "kind": strings(Kind(kind).name.lower() for kind in record["kind"]),
        "exposure_s": record["exposure"],
        "exozodi": record["dust"],
        "planets": seen,
    }


def planet_columns(flight: Flight, campaign: CampaignPlan) -> dict[str, Array]:
    """Return the true planets of a flight of one DRM, and how far each came.

    The mean anomaly is that at the start of the mission. `detections` counts only sightings that
    are at least `campaign.min_gap` apart.
    """
    stars, sample = flight.universe.stars, campaign.sample
    planets = flight.universe.planets[: stars["end_planet"][-1]]
    n_candidates = flight.beliefs.counts[0]["candidates"]
    candidates = flight.beliefs.candidates[:n_candidates]
    detected = stars["first_planet"][candidates["star"]] + candidates["label"]
    stage, why, sightings = np.full((3, len(planets)), [[-1], [0], [0]])
    stage[detected], sightings[detected] = candidates["stage"], candidates["sightings"]
    why[detected] = flight.agenda.follow_ups["why"][:n_candidates]
    star, drawn = planets["star"], planets["sample"]
    return {
        "star": star,
        "radius_earth": sample.radius_earth[drawn].astype(float),
        "semi_major_axis_au": sample.axis_au[drawn] * campaign.orbit_scale[star],
        "detections": sightings,
        "confirmed": stage >= Stage.CONFIRMED,
        "characterized": stage == Stage.CHARACTERIZED,
        "why": strings(map(_why, stage, why)),
        "limit": strings(map(_limit, stage, why)),
        "albedo": sample.relative_albedo[drawn].astype(float) * campaign.mean_albedo,
        "period_d": 1 / planets["rate"] / DAY_S,
        "eccentricity": sample.eccentricity[drawn].astype(float),
        "inclination_deg": np.degrees(np.arccos(sample.cos_inclination[drawn].astype(float))),
        "periastron_deg": np.degrees(sample.periastron[drawn].astype(float)),
        "mean_anomaly_deg": 360 * planets["phase"],
        "exozodi": stars["dust"][star],
    }


def _why(stage: int, why: int) -> str:
    """Return the reason as the results' columns name it, or "" for a planet unseen or complete."""
    if stage not in (Stage.DETECTED, Stage.CONFIRMED):
        return ""
    if why == Why.OUT_OF_REACH:
        return "lost" if stage == Stage.DETECTED else "out_of_reach"
    return "no_time" if why == Why.NO_TIME else "no_budget"


def _limit(stage: int, why: int) -> str:
    """Return the name of the mission's limit that stopped a planet, or "" if none did."""
    return _LIMITS.get(Why(why), "") if stage in (Stage.DETECTED, Stage.CONFIRMED) else ""
