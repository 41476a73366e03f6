"""The scheduler that flies whole campaigns through drawn planetary systems."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from drmsim.base.arrays import Array, strings
from drmsim.base.units import DAY_S
from drmsim.kernels.campaign import layout
from drmsim.kernels.campaign.layout import Kind, Stage, Why
from drmsim.kernels.layout import BOARD, BOARD_TILE, Draws, scratch
from drmsim.products.plan import CalendarPlan, CampaignPlan, Plan
from drmsim.products.results import N_TIME_BINS, Piece, Tallies
from drmsim.simulation.blocks import Block, as_records, star_keys
from drmsim.simulation.dates import (
    DATED_COLUMNS,
    a_few_seconds_of_drms,
    dated_columns,
    rules_record,
)
from drmsim.simulation.expectations import (
    ExpectedVisits,
    drms_visiting,
    listed_completeness,
    share_of_drms_visiting,
)

_LEAST_SEEN_AGAIN = 0.2  # so that a star whose planets seldom show still has finite costs
_VISIT_NS, _STAR_NS = 650, 4
_SETUP_VISITS = 400  # a DRM's start and its waits cost about as much as so many visits
_WHY_UNCONFIRMED = {Why.NO_TIME: "no_time", Why.NO_BUDGET: "no_budget", Why.OUT_OF_REACH: "lost"}


@dataclass(frozen=True)
class _Flown:
    """Some DRMs, and the truth and the knowledge of the last that the first thread flew."""

    piece: Piece
    universe: layout.Universe
    known: layout.Knowledge


@dataclass(frozen=True)
class CampaignScheduler:
    plan: Plan
    calendar: CalendarPlan
    campaign: CampaignPlan

    columns: ClassVar = layout.CAMPAIGN_COLUMNS
    drm_type: ClassVar = layout.CAMPAIGN_DRM
    record_columns: ClassVar = [*DATED_COLUMNS, "kind", "exposure_s", "exozodi", "planets"]
    has_dates: ClassVar = True
    yield_column: ClassVar = "discoveries"
    pilot_factor: ClassVar = 2

    def reach(self) -> int:
        return len(self.plan.star_index)

    def why_no_eta(self) -> str | None:
        """The likelihood of eta needs each search's probability of seeing a star's one planet."""
        plan, dust_values = self.plan, self.campaign.dust_values
        if plan.poisson:
            return "a star may have several planets"
        assumed = self.campaign.assumed_dust[np.isnan(plan.targets.stars.exozodi)]
        if len(assumed) and (np.ptp(dust_values) or any(assumed != dust_values[0])):
            return "the dust is not that for which completeness was computed"
        if self.calendar.rules["spectra"]:
            return (
                "searches also see planets too faint for a spectrum, which completeness leaves out"
            )
        if plan.targets.n_visits.max() > 1:
            return "a campaign only estimates the completeness of a second search"
        return None

    def why_no_eq16(self) -> str | None:
        """Eq. 16 needs what the estimate of eta needs, and each discovery made in one visit."""
        takes_several = self.calendar.rules["detections"] > 1
        return self.why_no_eta() or ("a discovery takes several visits" if takes_several else None)

    def seconds_per_drm(self) -> float:
        targets, rules = self.plan.targets, self.calendar.rules
        visit_s = rules["fixed_slew"] + float(np.median(targets.costs.search_clock_s))
        visits = min(self.plan.typical_end(), int(rules["life"] / visit_s)) + _SETUP_VISITS
        return 1e-9 * visits * (_VISIT_NS + _STAR_NS * len(targets))

    def default_n_drm(self) -> int:
        return a_few_seconds_of_drms(self.seconds_per_drm())

    def run(self, seed: int, first: int, count: int) -> Piece:
        return self._fly(seed, first, count).piece

    def replay(self, seed: int, drm: int) -> tuple[Piece, dict[str, Array]]:
        """`planets` lists those that a visit saw, by their places in the DRM's list of planets."""
        flown = self._fly(seed, drm, 1)
        record = flown.known.record[: flown.piece.drms["visits"][0]]
        seen = np.empty(len(record), object)
        firsts = flown.universe.stars["first_planet"][record["star"]].tolist()
        for row, (first, bits) in enumerate(zip(firsts, record["seen"].tolist(), strict=True)):
            seen[row] = [first + k for k in range(bits.bit_length()) if bits >> k & 1]
        return flown.piece, dated_columns(self.calendar, record) | {
            "probability": record["probability"],
            "kind": strings(Kind(kind).name.lower() for kind in record["kind"]),
            "exposure_s": record["exposure"],
            "exozodi": record["dust"],
            "planets": seen,
        }

    def planets(self, seed: int, drm: int) -> dict[str, Array]:
        """The mean anomaly is at the mission's start. `detections` are at least `min_gap` apart."""
        flown, sample = self._fly(seed, drm, 1), self.campaign.sample
        stars = flown.universe.stars[: len(self.plan.targets)]
        star = np.repeat(np.arange(len(stars)), stars["end_planet"] - stars["first_planet"])
        planets, orbits = flown.universe.planets[: len(star)], flown.universe.orbits[: len(star)]
        own, detected = planets["sample"], planets["candidate"] >= 0
        candidates = flown.known.candidates[planets["candidate"]]
        stage = np.where(detected, candidates["stage"], -1)
        return {
            "star": star,
            "radius_earth": sample.radius_earth[own].astype(float),
            "semi_major_axis_au": sample.axis_au[own] * self.campaign.orbit_scale[star],
            "detections": np.where(detected, candidates["sightings"], 0),
            "confirmed": stage >= Stage.CONFIRMED,
            "characterized": stage == Stage.CHARACTERIZED,
            "why": strings(map(_why, stage, candidates["why"])),
            "albedo": sample.relative_albedo[own].astype(float) * self.campaign.mean_albedo,
            "period_d": 1 / orbits["rate"] / DAY_S,
            "eccentricity": sample.eccentricity[own].astype(float),
            "inclination_deg": np.degrees(np.arccos(sample.cos_inclination[own].astype(float))),
            "periastron_deg": np.degrees(sample.periastron[own].astype(float)),
            "mean_anomaly_deg": 360 * orbits["phase"],
            "exozodi": stars["dust"][star],
        }

    def planned_visits(self) -> None:
        return None

    def flown_visits(self, tallies: Tallies, mean_yield: float) -> ExpectedVisits:
        """Share each star's count of discoveries among its searches, by their completeness."""
        made, n_drm = share_of_drms_visiting(tallies), drms_visiting(tallies)[0, 0]
        covered = made * listed_completeness(self.plan, tallies)
        shares = covered / np.maximum(covered.sum(axis=1, keepdims=True), 1e-300)
        return ExpectedVisits(made, shares * tallies.stages_by_star[:, -1:] / n_drm)

    def _fly(self, seed: int, first: int, count: int) -> _Flown:
        from drmsim.kernels.campaign.fly import run_campaign

        plan, n_stars, sample = self.plan, len(self.plan.targets), self.campaign.sample
        # Ten standard deviations above the mean: no DRM will ever draw more.
        mean = n_stars * float(plan.eta_values.max())
        n_planets = math.ceil(mean + 10 * math.sqrt(mean)) + 10
        follow_ups = n_planets * (int(self.calendar.rules["detections"]) + layout.MOST_MISSES)
        block = Block(plan, len(plan.star_index), np.empty(count, self.drm_type), follow_ups)
        threads, campaign = block.threads, self._campaign()
        nature = layout.Nature(sample.orbits, len(sample), n_planets, self.campaign.dust_values)
        universe = layout.Universe(
            stars=scratch(threads, n_stars, layout.TRUE_STAR),
            planets=scratch(threads, n_planets, layout.TRUE_PLANET),
            orbits=scratch(threads, n_planets, layout.ORBIT),
        )
        known = layout.Knowledge(
            progress=scratch(threads, 1, layout.PROGRESS),
            stars=scratch(threads, n_stars, layout.KNOWN_STAR),
            board=scratch(threads, math.ceil(n_stars / BOARD_TILE), BOARD),
            candidates=scratch(threads, n_planets, layout.CANDIDATE),
            orbits=scratch(threads, n_planets, layout.ORBIT),
            pending=scratch(threads, n_planets, np.dtype(np.int64)),
            trials=np.zeros((threads, layout.MOST_TRIALS, 2)),
            record=scratch(threads, block.most_visits, layout.CAMPAIGN_VISIT),
        )
        stages = layout.StageTallies(
            by_star=np.zeros((threads, n_stars, len(Stage)), np.int64),
            by_time=np.zeros((threads, N_TIME_BINS, len(Stage)), np.int64),
        )

        def kernel(draws: Draws, out: Array) -> None:
            run_campaign(campaign, nature, draws, block.lanes, universe, known, stages, out)

        block.fill(kernel, seed, first, self.seconds_per_drm())
        if self.why_no_eq16():
            block.drms["eq16_p_zero"] = np.nan
        if self.why_no_eta():
            block.drms["eta_estimate"] = block.drms["eta_sigma"] = np.nan
            block.drms["eta_covered"] = 0
        by_star, by_time = stages.by_star.sum(axis=0), stages.by_time.sum(axis=0)
        tallies = block.tallies(by_time=by_time[:, Stage.CHARACTERIZED].copy())
        return _Flown(
            Piece(block.drms, replace(tallies, stages_by_star=by_star, stages_by_time=by_time)),
            layout.Universe(*(rows[0] for rows in universe)),
            layout.Knowledge(*(rows[0] for rows in known)),
        )

    def _campaign(self) -> layout.Campaign:
        calendar, campaign, targets = self.calendar, self.campaign, self.plan.targets
        counts = np.concatenate([calendar.n_windows, campaign.n_spectrum_windows])
        ends = np.cumsum(counts).reshape(2, -1).T
        first, second = np.pad(targets.completeness, ((0, 0), (0, 1)))[:, :2].T
        x, y, z = calendar.direction.T
        stars = as_records(
            layout.CAMPAIGN_STAR,
            key=star_keys(targets.stars.name),
            first_window=ends - counts.reshape(2, -1).T,
            end_window=ends,
            max_searches=targets.n_visits,
            x=x,
            y=y,
            z=z,
            years_per_s=calendar.years_per_s,
            rebound=calendar.rebound_s,
            exposure=targets.costs.exposure_s,
            longest_exposure=campaign.longest_exposure_s,
            least_flux=campaign.least_flux,
            seen_again=np.maximum(1 - second / first, _LEAST_SEEN_AGAIN),
            spectrum_exposure=targets.costs.follow_up_exposure_s,
            own_dust=targets.stars.exozodi,
            assumed_dust=campaign.assumed_dust,
            search_per_zodi=campaign.per_zodi[:, layout.SEARCH],
            spectrum_per_zodi=campaign.per_zodi[:, layout.SPECTRUM],
        )
        return layout.Campaign(
            rules=rules_record(calendar, layout.CAMPAIGN_RULES),
            targets=stars,
            windows=np.concatenate([calendar.windows, campaign.spectrum_windows]),
            completeness=np.ascontiguousarray(targets.completeness),
            edges=campaign.edges,
            noise=campaign.noise,
        )


def _why(stage: int, why: int) -> str:
    """As in the names of the results' columns; blank if the planet was never seen, or is done."""
    if stage == Stage.DETECTED:
        return _WHY_UNCONFIRMED[Why(why)]
    return Why(why).name.lower() if stage == Stage.CONFIRMED else ""
