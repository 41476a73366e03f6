"""Calling the campaign's kernel: a plan as the kernel's tables, and its records as columns.

Importing this module loads Numba, so the scheduler does that only when DRMs are to be flown.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from drmsim.base.arrays import Array, strings
from drmsim.base.units import DAY_S
from drmsim.kernels.campaign import layout, modes
from drmsim.kernels.campaign.beliefs import SIGHTING, Beliefs, allocate_beliefs
from drmsim.kernels.campaign.fly import run_campaign
from drmsim.kernels.campaign.layout import MOST_MISSES, MOST_PLANETS, Band, Kind, Stage, Why
from drmsim.kernels.campaign.outcomes import StageTallies
from drmsim.kernels.campaign.policy_agenda import Agenda, allocate_agendas
from drmsim.kernels.campaign.universe import POPULATION, Nature, Universe, allocate_universes
from drmsim.kernels.drm.layout import Draws, drm_type
from drmsim.kernels.layout import scratch
from drmsim.products.plan import CalendarPlan, CampaignPlan, Plan
from drmsim.products.results import N_TIME_BINS, Piece
from drmsim.simulation.blocks import Block, as_records, star_keys
from drmsim.simulation.dates import dated_columns, rules_record

_LEAST_SEEN_AGAIN = 0.2  # so that a star whose planets seldom show still has finite costs
_WHY_UNCONFIRMED = {Why.NO_TIME: "no_time", Why.NO_BUDGET: "no_budget", Why.OUT_OF_REACH: "lost"}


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
    threads = block.threads
    universes = allocate_universes(threads, n_stars, n_planets)
    beliefs = allocate_beliefs(threads, n_stars, n_planets)
    agendas = allocate_agendas(threads, n_stars, n_planets, block.most_visits)
    sightings = scratch(threads, MOST_PLANETS, SIGHTING)
    stages = StageTallies(
        by_star=np.zeros((threads, n_stars, len(Stage)), np.int64),
        by_time=np.zeros((threads, N_TIME_BINS, len(Stage)), np.int64),
    )

    def kernel(draws: Draws, out: Array) -> None:
        run_campaign(
            tables, nature, draws, block.lanes, universes, beliefs, agendas, sightings, stages, out
        )

    block.fill(kernel, seed, drms.start, seconds_per_drm)
    by_star, by_time = stages.by_star.sum(axis=0), stages.by_time.sum(axis=0)
    tallies = block.tallies(by_time=by_time[:, Stage.CHARACTERIZED].copy())
    return Flight(
        Piece(rows, replace(tallies, stages_by_star=by_star, stages_by_time=by_time)),
        Universe(universes.stars[0, :n_stars], universes.planets[0]),
        Beliefs(*(by_thread[0] for by_thread in beliefs)),
        Agenda(*(by_thread[0] for by_thread in agendas)),
    )


def nature_of(plan: Plan, calendar: CalendarPlan, campaign: CampaignPlan) -> Nature:
    """Return what the plan's universes are drawn from."""
    sought = np.zeros(1, POPULATION)
    sought["size"], sought["eta"], sought["poisson"] = len(campaign.sample), np.nan, plan.poisson
    sought["salt"] = calendar.rules["planet_salt"]
    mean_planets = len(plan.targets) * float(plan.eta_values.max())
    return Nature(
        populations=sought,
        orbits=campaign.sample.orbits,
        dust_values=campaign.dust_values,
        measured_dust=np.array(plan.targets.stars.exozodi, float),
        # No DRM will ever draw ten standard deviations more than the mean.
        most_planets=math.ceil(mean_planets + 10 * math.sqrt(mean_planets)) + 10,
    )


def kernel_tables(plan: Plan, calendar: CalendarPlan, campaign: CampaignPlan) -> layout.Campaign:
    """Return the plan in the form that the kernel reads."""
    targets = plan.targets
    first, second = np.pad(targets.completeness, ((0, 0), (0, 1)))[:, :2].T
    x, y, z = calendar.direction.T
    return layout.Campaign(
        rules=rules_record(calendar, layout.RULES),
        targets=as_records(
            layout.TARGET,
            key=star_keys(targets.stars.name),
            max_searches=targets.n_visits,
            x=x,
            y=y,
            z=z,
            years_per_s=calendar.years_per_s,
            rebound=calendar.rebound_s,
            seen_again=np.maximum(1 - second / first, _LEAST_SEEN_AGAIN),
            assumed_dust=campaign.assumed_dust,
        ),
        completeness=np.ascontiguousarray(targets.completeness),
        modes=_modes(calendar.rules),
        optics=_optics(plan, calendar, campaign),
        noise=campaign.noise,
        windows=np.concatenate([calendar.windows, campaign.spectrum_windows]),
    )


def _modes(rules: dict[str, float]) -> Array:
    table = np.zeros(len(Band), modes.MODE)
    table["alignment"], table["stretch"] = rules["alignment"], rules["stretch"]
    image, spectrum = table[Band.IMAGE], table[Band.SPECTRUM]
    image["analysis"], image["needs_slew"] = rules["analysis"], not rules["spectra_only"]
    spectrum["takes_spectrum"] = spectrum["needs_slew"] = True
    return table


def _optics(plan: Plan, calendar: CalendarPlan, campaign: CampaignPlan) -> Array:
    table, costs = np.zeros((len(plan.targets), len(Band)), modes.OPTICS), plan.targets.costs
    n_windows = np.stack([calendar.n_windows, campaign.n_spectrum_windows])
    table["end_window"] = np.cumsum(n_windows).reshape(n_windows.shape).T
    table["first_window"] = table["end_window"] - n_windows.T
    table["inner2"], table["outer2"] = campaign.edges[..., 0], campaign.edges[..., 1]
    table["per_zodi"] = campaign.per_zodi
    image, spectrum = table[:, Band.IMAGE], table[:, Band.SPECTRUM]
    image["least_flux"] = campaign.least_flux
    image["planned_exposure"] = costs.exposure_s
    image["longest_exposure"] = campaign.longest_exposure_s
    spectrum["planned_exposure"] = costs.follow_up_exposure_s
    spectrum["longest_exposure"] = calendar.rules.get("max_exposure", np.inf)
    return table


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
    if stage == Stage.DETECTED:
        return _WHY_UNCONFIRMED[Why(why)]
    return Why(why).name.lower() if stage == Stage.CONFIRMED else ""
