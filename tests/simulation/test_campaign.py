"""Campaigns: what their DRMs count, an audit of their visits, and their reports."""

import copy
import csv
import io
import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import drmsim
from drmsim.report import types as declared
from drmsim.report.figures.campaign import sky_position_au
from drmsim.simulation.replay import planets_of
from tests.conftest import assert_same_drms
from tests.helpers import faults
from tests.validation.campaign_audit import place
from tests.validation.campaigns import (
    CAMPAIGN,
    HABEX,
    ONE_SIGHTING,
    ONE_TELESCOPE,
    SIMPLE,
    audit_of,
    campaign_audits,
)
from tests.validation.common import plan_of

BOTH_DESIGNS = pytest.mark.parametrize(
    "mission", [HABEX, ONE_TELESCOPE], ids=["starshade", "coronagraph"]
)


@pytest.fixture(scope="module")
def flown():
    return audit_of(*HABEX)[0]


@pytest.fixture(scope="module")
def summary(flown):
    return drmsim.summarize(flown, int(np.argmax(flown["discoveries"])))


def choices_and_sights(results, drm):
    """Return the visits that a DRM chose, and the exozodi and planets that each one saw.

    A planet is identified by its mean anomaly, since its index differs between universes.
    """
    planets, record = planets_of(results, drm), drmsim.replay(results, drm)
    choices = [(v["kind"], v["star"], v["start_s"], v["exposure_s"]) for v in record]
    sights = [
        (v["exozodi"], [planets[k]["mean_anomaly_deg"] for k in v["planets"]]) for v in record
    ]
    return choices, sights


@BOTH_DESIGNS
def test_the_same_observations_give_the_same_next_choice(mission):
    plan = plan_of(*mission)
    dust = plan.campaign.dust_values
    dustier = replace(plan.campaign, dust_values=np.where(dust > dust[-60], 2 * dust, dust))
    other = replace(plan, eta_values=plan.eta_values * 1.2, campaign=dustier)
    one, two = (drmsim.run(each, 60, seed=3) for each in (plan, other))
    shared, parted = 0, 0
    for drm in range(60):
        (choices, sights), (theirs, seen) = (choices_and_sights(x, drm) for x in (one, two))
        alike = [a == b for a, b in zip(sights, seen, strict=False)]
        n_alike = [*alike, False].index(False)
        assert choices[: n_alike + 1] == theirs[: n_alike + 1]
        shared, parted = shared + n_alike, parted + (choices != theirs)
    assert shared > 300 and parted > 20


def test_two_designs_with_one_seed_meet_the_same_universe():
    runs = [drmsim.run(plan_of(*mission), 5, seed=4) for mission in (HABEX, ONE_TELESCOPE)]
    stars = set.intersection(*(set(run.plan.targets.stars.name) for run in runs))
    keys = "star", "radius_earth", "semi_major_axis_au", "mean_anomaly_deg", "exozodi"
    one, two = (
        sorted([p[key] for key in keys] for p in planets_of(run, 4) if p["star"] in stars)
        for run in runs
    )
    assert one and one == two


def test_any_thread_count_and_a_file_give_the_same_drms(tmp_path):
    plan = plan_of(*HABEX)
    one = drmsim.run(plan, 300, seed=5, threads=1)
    assert_same_drms(one, drmsim.run(plan, 300, seed=5, threads=2))
    drmsim.save(one, tmp_path / "results.h5")
    with drmsim.load(tmp_path / "results.h5") as loaded:
        assert_same_drms(one, drmsim.run(loaded.plan, 300, seed=5))
        assert drmsim.summarize(loaded, 7) == drmsim.summarize(one, 7)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 2**31), st.floats(0, 4))
def test_every_planet_seen_is_accounted_for(seed, eta):
    """Each DRM's stored counts are made again from its visits, and from its list of planets."""
    results = drmsim.run(replace(plan_of(*HABEX), eta_values=np.array([eta])), 20, seed=seed)
    losses = [name for name in results.columns if name.startswith(("unconf", "unchar"))]
    for drm in range(results.n_drm):
        record, planets = drmsim.replay(results, drm), planets_of(results, drm)
        seen = {index for visit in record for index in visit["planets"]}
        spectra = [index for v in record if v["kind"] == "spectrum" for index in v["planets"]]
        assert seen == {k for k, planet in enumerate(planets) if planet["detections"]}
        assert sorted(spectra) == [k for k, planet in enumerate(planets) if planet["characterized"]]
        assert results["detected"][drm] == len(seen)
        assert results["confirmed"][drm] == sum(planet["confirmed"] for planet in planets)
        assert results["discoveries"][drm] == len(spectra)
        unfinished = Counter(
            f"{'uncharacterized' if planets[k]['confirmed'] else 'unconfirmed'}_{planets[k]['why']}"
            for k in seen - set(spectra)
        )
        assert Counter({name: results[name][drm] for name in losses}) == unfinished


@BOTH_DESIGNS
def test_each_part_of_the_elapsed_time_follows_from_the_record(mission):
    results, audit = audit_of(*mission)
    for drm in range(25):
        record = drmsim.replay(results, drm)
        exposing = sum(visit["exposure_s"] for visit in record)
        at_stars = sum(visit["end_s"] - visit["start_s"] for visit in record)
        # While a starshade for spectra slews, the telescope goes on working.
        slewing = 0 if audit.spectra else audit.fixed_slew * (len(record) - 1)
        expected = {
            "exposing_s": exposing,
            "aligning_s": audit.alignment * len(record) + (audit.stretch - 1) * exposing,
            "analysing_s": audit.analysis * sum(visit["kind"] != "spectrum" for visit in record),
            "slewing_s": slewing,
            "idle_s": record[-1]["end_s"] - at_stars - slewing,
            "clock_time_s": record[-1]["end_s"],
        }
        assert {name: results[name][drm] for name in expected} == pytest.approx(expected, rel=1e-5)
        spent = sum(results[name][drm] for name in expected if name != "clock_time_s")
        assert spent == pytest.approx(results["clock_time_s"][drm], rel=1e-5)


def test_the_audit_finds_no_fault_in_the_first_drms():
    """The audited missions are one with a starshade, and one with a coronagraph alone."""
    assert [check for check in campaign_audits(40) if not check.passed] == []


def _first(record, kind):
    return next(visit for visit in record if visit["kind"] == kind and visit["planets"])


@pytest.mark.parametrize(
    ("kind", "change", "rule"),
    [
        ("search", lambda visit: visit.update(planets=[]), "sighting"),
        ("search", lambda visit: visit.update(exposure_s=1e-3), "sighting"),
        ("search", lambda visit: visit.update(exozodi=-1), "dust"),
        ("spectrum", lambda visit: visit.update(exposure_s=visit["exposure_s"] / 2), "spectrum"),
        ("spectrum", lambda visit: visit.update(planets=[]), "count of spectra"),
        ("spectrum", lambda visit: visit.update(start_s=0.0), "spectrum before the orbit"),
        ("spectrum", lambda visit: visit.update(end_s=visit["end_s"] + 2e7), "Sun angle"),
        ("spectrum", lambda visit: visit.update(exposure_s=1e7), "telescope time"),
        ("spectrum", lambda visit: visit.update(end_s=1e9), "fuel"),
    ],
)
def test_the_audit_catches_a_falsified_record(summary, kind, change, rule):
    audit, record = audit_of(*HABEX)[1], copy.deepcopy(summary["record"])
    assert not list(audit.violations(record, summary["planets"]))
    change(_first(record, kind))
    assert rule in set(audit.violations(record, summary["planets"]))


@pytest.mark.parametrize(
    ("change", "rule"),
    [({"detections": 99}, "count of sightings"), ({"confirmed": False}, "confirmation")],
)
def test_the_audit_catches_a_falsified_planet(summary, change, rule):
    planets = [planet | change if planet["confirmed"] else planet for planet in summary["planets"]]
    assert set(audit_of(*HABEX)[1].violations(summary["record"], planets)) == {rule}


def test_the_audit_catches_a_mission_that_stops_with_work_to_do(summary):
    record = summary["record"]
    first = next(k for k, visit in enumerate(record) if visit["kind"] == "spectrum")
    waiting = summary["planets"][record[first]["planets"][0]] | {"why": "no_time"}
    assert list(audit_of(*HABEX)[1].left_undone(record[:first], [waiting])) == ["spectrum"]


def test_the_summary_leads_with_spectra_and_its_parts_add_up(summary):
    assert faults(summary, declared.ResultsSummary) == []
    assert summary["headline"].startswith("The mission characterises")
    campaign = summary["campaign"]
    means = [summary[name]["mean"] for name in ("detected", "confirmed", "discoveries")]
    ends = [campaign["by_time"][name][-1] for name in ("detected", "confirmed", "characterized")]
    assert ends == pytest.approx(means)
    losses = [sum(campaign[name].values()) for name in ("unconfirmed", "uncharacterized")]
    assert -np.diff(means) == pytest.approx(losses)
    assert summary["spread"]["from_dust"] > 0 and summary["spread"]["from_eta"] == 0
    assert sum(row["mean_discoveries"] for row in summary["targets"]) == pytest.approx(means[2])


def test_each_part_of_the_spread_is_that_of_runs_with_its_cause_held_fixed():
    # A few stars, with many planets and very uneven dust, make all three parts large.
    plan = plan_of(
        *ONE_SIGHTING,
        "catalog.max_distance=6 pc",
        "sampling.n_planets=1024",
        "survey.max_visits_per_star=1",
        "planets.multiplicity=poisson",
        "planets.eta_true=[3, 5]",
        "backgrounds.exozodi={distribution: log_normal, median: 30, sigma: 4}",
    )
    summary = drmsim.summarize(drmsim.run(plan, 10_000))
    random, n_runs, n_drm = np.random.default_rng(0), 600, 10

    def run_holding(seed, eta, exozodi=None):
        """Return the discoveries at one eta and, if given, one true exozodi per star."""
        stars = plan.targets.stars
        stars = stars if exozodi is None else replace(stars, exozodi=exozodi)
        held = replace(plan, eta_values=np.array([eta]), targets=replace(plan.targets, stars=stars))
        return drmsim.run(held, n_drm, seed=seed)["discoveries"]

    etas = np.linspace(3, 5, n_runs)
    dust = random.choice(plan.campaign.dust_values, (n_runs, len(plan.targets)))
    at_eta = np.array([run_holding(seed, eta).mean() for seed, eta in enumerate(etas)])
    at_dust = np.array([run_holding(seed, 4.0, levels) for seed, levels in enumerate(dust)])
    chance_variance = at_dust.var(axis=1, ddof=1).mean()
    expected = {
        "from_eta": np.polynomial.Polynomial.fit(etas, at_eta, 1)(etas).std(),
        "from_dust": np.sqrt(at_dust.mean(axis=1).var(ddof=1) - chance_variance / n_drm),
        "from_chance": np.sqrt(chance_variance),
    }
    assert summary["spread"] == pytest.approx(expected, rel=0.12)  # 3 sigma of the noisiest part
    total = np.linalg.norm(list(summary["spread"].values()))
    assert total == pytest.approx(summary["discoveries"]["std"])


def test_every_format_shows_a_campaign(summary):
    assert json.loads(drmsim.render(summary, "json"))["planets"] == summary["planets"]
    assert "spectrum" in drmsim.render(summary, "text")
    rows = list(csv.DictReader(io.StringIO(drmsim.render(summary, "csv", "planets"))))
    assert [row["star"] for row in rows] == [planet["star"] for planet in summary["planets"]]
    assert {"stages", "by_time", "orbits"} <= drmsim.make_figures(summary).keys()
    assert "The planets of DRM" in drmsim.render(summary, "html")


def test_the_drawn_orbit_is_where_the_audit_puts_it(summary):
    times = np.linspace(0, 1.5e8, 7)
    for planet in summary["planets"]:
        assert np.hypot(*sky_position_au(planet, times)) == pytest.approx(place(planet, times)[0])


def test_eta_and_eq16_are_null_with_a_reason_where_they_fail(summary, flown):
    assert summary["eta"] is summary["single_drm"] is summary["drm"]["eq16"] is None
    assert "several planets" in summary["campaign"]["why_no_eta"]
    assert np.isnan(flown["eta_estimate"]).all()
    assert "several planets" in " ".join(drmsim.render(drmsim.summarize(flown)).split())


def test_eta_and_eq16_are_right_where_they_hold():
    plan = plan_of(*ONE_SIGHTING, "survey.max_visits_per_star=1")
    summary = drmsim.summarize(drmsim.run(plan, 10_000, seed=6))
    assert summary["campaign"]["why_no_eq16"] is None
    assert summary["single_drm"]["mean"]["mean"] == pytest.approx(
        summary["discoveries"]["mean"], rel=0.03
    )
    assert abs(summary["eta"]["bias"]) < 0.015 and summary["eta"]["coverage"] > 0.92


def test_a_sweep_counts_more_planets_than_there_are_stars():
    changes = dict(setting.split("=", 1) for setting in ONE_SIGHTING[1:])
    changes |= {"planets.multiplicity": "poisson", "sampling.n_planets": 1024}
    mission = drmsim.load_mission("jwst_starshade", changes)
    swept = drmsim.sweep(mission, {"planets.eta_true": [0.5, 4]}, n_drm=200)
    low, high = drmsim.summarize(swept)["points"]
    assert high["discoveries"]["mean"] > high["n_targets"] > low["discoveries"]["mean"]


def test_solving_for_the_eta_that_meets_a_goal(cli):
    more = ("planets.multiplicity=poisson", "survey.max_visits_per_star=1", "survey.eta_ops=0.3")
    given = [word for setting in (*ONE_SIGHTING[1:], *more) for word in ("--set", setting)]
    goal = ("--at-least", 1, "--confidence", 0.95, "--n-drm", 2000, "--format", "json")
    answer = cli("solve", "--for", "planets.eta_true", "--between", 0.05, 2, *goal, *given).json
    searched = plan_of(*ONE_SIGHTING, *more).targets.completeness[:, 0].sum()
    assert answer["value"] == pytest.approx(-np.log(0.05) / searched, rel=0.1)


def test_a_gap_that_outlasts_the_mission_is_named():
    def says(*settings):
        plan = plan_of("jwst_starshade", CAMPAIGN, SIMPLE, "sampling.n_planets=512", *settings)
        return any("No planet can be confirmed" in note for note in plan.notes)

    assert (says(), says("campaign.min_gap=30 yr")) == (False, True)


def test_searches_under_unforeseen_dust_add_ever_less(flown):
    """Searches made shallow by dust never add up to more completeness than the planned ones."""
    targets, n_dusty = flown.plan.targets, 0
    most = dict(zip(targets.stars.name, targets.completeness.sum(axis=1), strict=True))
    for drm in range(30):
        for visit in drmsim.replay(flown, drm):
            if visit["kind"] == "search":
                n_dusty += visit["exozodi"] > 50 and visit["visit"] > 2
                assert visit["completeness"] > 0
                assert visit["accumulated"] + visit["completeness"] <= most[visit["star"]] + 1e-9
    assert n_dusty > 0
