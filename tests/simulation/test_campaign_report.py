"""What a campaign's summary says, against what its DRMs did."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import drmsim
from drmsim.simulation.replay import planets_of
from tests.conftest import assert_same_drms
from tests.helpers import DATA
from tests.validation.campaign_audit import place
from tests.validation.campaigns import HABEX, ONE_SIGHTING, ONE_TELESCOPE, audit_of
from tests.validation.common import plan_of

QUICK = ("sampling.n_planets=1024", "calendar.pacing=false")


def case(name):
    return str(DATA / "campaigns" / f"{name}.yaml")


NEAR_10_PC = (case("near10"), "backgrounds.companions=false", *QUICK)


def summary_of(*mission, n_drm=1000):
    return drmsim.summarize(drmsim.run(plan_of(*mission), n_drm))


def with_rules(plan, **rules):
    return replace(plan, calendar=replace(plan.calendar, rules=plan.calendar.rules | rules))


def shares_of_snr(results, audit, n_drm):
    """Return the S/N that each counted spectrum achieved, over the S/N required."""
    shares = []
    for drm in range(n_drm):
        planets = planets_of(results, drm)
        spectra = (visit for visit in drmsim.replay(results, drm) if visit["kind"] == "spectrum")
        shares += [audit.share_of_snr(planets[visit["planets"][0]], visit) for visit in spectra]
    return np.array(shares)


@pytest.mark.parametrize("n_drm", [10, pytest.param(300, marks=pytest.mark.long)])
def test_every_spectrum_reaches_its_snr_however_far_its_planet_moves(n_drm):
    """These stars include M dwarfs, whose planets go half way round during a spectrum."""
    results, audit = audit_of(*NEAR_10_PC)
    shares = shares_of_snr(results, audit, n_drm)
    assert len(shares) > 5 * n_drm and shares.min() > 0.98 and np.median(shares) < 1.01
    for drm in range(n_drm):
        assert not list(audit.violations(drmsim.replay(results, drm), planets_of(results, drm)))


@pytest.mark.long
def test_the_audit_finds_the_short_spectra_of_a_plan_that_does_not_integrate():
    results, audit = audit_of(*NEAR_10_PC)
    as_in_format_2 = drmsim.run(with_rules(results.plan, integrates=0), 200)
    assert np.mean(shares_of_snr(as_in_format_2, audit, 200) < 0.9) > 0.02


def lost_to(results, limit):
    campaign = drmsim.summarize(results)["campaign"]
    stages = ("unconfirmed", "uncharacterized")
    for stage in stages:
        by_limit = campaign["losses_by_limit"][stage]
        assert sum(by_limit.values()) == pytest.approx(campaign[stage]["no_budget"])
    if limit == "mission_life":
        return sum(campaign[stage]["no_time"] for stage in stages)
    return sum(campaign["losses_by_limit"][stage][limit] for stage in stages)


AMPLE = (*HABEX, "calendar.pacing=false", "starshade.delta_v=20 km/s")
AMPLE += ("survey.max_observing_time=5 yr",)
LIMITS = {  # a setting that makes each limit bind, and one that relaxes it
    "fuel": ("starshade.delta_v=300 m/s", "starshade.delta_v=20 km/s"),
    "observing_time": ("survey.max_observing_time=25 d", "survey.max_observing_time=5 yr"),
    "visits": ("survey.max_visits=25", "survey.max_visits=null"),
    "mission_life": ("calendar.duration=0.7 yr", "calendar.duration=5 yr"),
}


@pytest.mark.parametrize(
    "limit", ["fuel", *(pytest.param(name, marks=pytest.mark.long) for name in list(LIMITS)[1:])]
)
def test_the_limit_named_for_a_loss_is_the_one_whose_relaxing_removes_it(limit):
    tight, relaxed = (drmsim.run(plan_of(*AMPLE, setting), 500) for setting in LIMITS[limit])
    losses = {name: lost_to(tight, name) for name in LIMITS}
    assert max(losses, key=losses.get) == limit and losses[limit] > 0.05
    assert lost_to(relaxed, limit) < losses[limit] / 4
    named = Counter(p["limit"] for drm in range(30) for p in planets_of(tight, drm) if p["limit"])
    assert named.most_common(1)[0][0] == limit


@pytest.mark.long
def test_a_starshade_out_of_fuel_does_not_blame_the_calendar():
    empty, full = (
        summary_of(case("fuel_reason"), *more, n_drm=2000)["campaign"]
        for more in ((), ("starshade.delta_v=4 km/s",))
    )
    lacked_fuel = empty["losses_by_limit"]["uncharacterized"]["fuel"]
    assert 1.9 < lacked_fuel < 2.8  # 2.2 to 2.5, with the tuning that each planning seed gives
    assert lacked_fuel > 0.98 * empty["uncharacterized"]["no_budget"]
    assert full["losses_by_limit"]["uncharacterized"]["fuel"] < 0.05
    assert max(run["uncharacterized"]["no_time"] for run in (empty, full)) < 0.25


def test_a_discovery_chance_is_a_probability_and_the_mean_is_given_beside_it():
    results = drmsim.run(plan_of(case("p_over_one")), 200)
    summary, stars = drmsim.summarize(results), results.plan.targets.stars.name
    found = np.zeros((results.n_drm, len(stars)))
    for drm in range(results.n_drm):
        counts = Counter(p["star"] for p in planets_of(results, drm) if p["characterized"])
        found[drm] = [counts[star] for star in stars]
    chances, means = np.array(
        [(row["discovery_chance"], row["mean_discoveries"]) for row in summary["targets"]]
    ).T
    assert means == pytest.approx(found.mean(axis=0)) and means.max() > 1
    assert chances == pytest.approx(np.minimum((found > 0).mean(axis=0), 1 - np.exp(-1.5)))


def test_outside_a_campaign_the_chance_and_the_mean_are_the_same(plan, results):
    for product in (plan, results):
        rows = drmsim.summarize(product)["targets"]
        assert [row["mean_discoveries"] for row in rows] == [r["discovery_chance"] for r in rows]
        assert 0 < max(row["discovery_chance"] for row in rows) <= 0.3


def test_the_simple_policy_keeps_back_time_for_follow_up():
    plan = plan_of(case("no_pacing"))
    assert drmsim.run(plan, 500)["discoveries"].mean() > 2  # the tuned policy finds 4.9
    assert drmsim.run(with_rules(plan, keep_back=0), 500)["discoveries"].mean() < 0.05


def test_other_planets_that_are_like_those_sought_are_detected_as_often():
    summary = summary_of(case("others_same"), *QUICK, n_drm=4000)
    (others,) = summary["others"]
    assert others["detected"] == pytest.approx(summary["detected"]["mean"], rel=0.03)


def test_other_planets_meet_the_dust_that_was_flown_and_change_no_visit():
    plan = plan_of(*ONE_TELESCOPE, "calendar.pacing=false", "planets.others=sag13")
    dusty = replace(plan, campaign=replace(plan.campaign, dust_scales=np.array([100.0])))
    runs = [drmsim.run(each, 100) for each in (plan, dusty)]
    clear, dimmed = (sum(row["detected"] for row in drmsim.summarize(r)["others"]) for r in runs)
    assert 0 < dimmed < 0.8 * clear
    without = drmsim.run(replace(plan, others=None), 100)
    assert_same_drms(runs[0], without, 100)


def test_the_planets_found_are_those_that_the_drms_characterised():
    results = drmsim.run(plan_of(*HABEX), 40)
    stars, scale = results.plan.targets.stars, results.plan.campaign.orbit_scale
    index, orbits, images = {name: k for k, name in enumerate(stars.name)}, [], []
    for drm in range(results.n_drm):
        record = drmsim.replay(results, drm)
        for k, planet in enumerate(planets_of(results, drm)):
            if planet["characterized"]:
                star = index[planet["star"]]
                au, ratio = place(planet, next(v["start_s"] for v in record if k in v["planets"]))
                orbits.append((planet["radius_earth"], planet["semi_major_axis_au"] / scale[star]))
                images.append((1e3 * au / stars.distance_pc[star], -2.5 * np.log10(ratio)))
    found = drmsim.summarize(results)["planets_found"]
    for key, points in (("by_radius_and_orbit", orbits), ("by_separation_and_delta_mag", images)):
        edges = [
            [-np.inf, *found[key][side][1:-1], np.inf] for side in ("row_edges", "column_edges")
        ]
        counted = np.histogram2d(*np.transpose(points), bins=edges)[0]
        # Rounding may put one planet in the next bin.
        assert np.abs(results.n_drm * np.array(found[key]["found"]) - counted).sum() < 2.1
    assert len(orbits) > 100


def test_the_telescope_time_of_each_kind_of_visit_follows_from_the_records():
    results, audit = drmsim.run(plan_of(*ONE_TELESCOPE), 20), audit_of(*ONE_TELESCOPE)[1]
    seconds = Counter()
    for drm in range(results.n_drm):
        for visit in drmsim.replay(results, drm):
            seconds[visit["kind"]] += (audit.alignment + audit.stretch * visit["exposure_s"]) / 20
    assert len(seconds) == 3
    assert drmsim.summarize(results)["campaign"]["time_s"] == pytest.approx(seconds, abs=0.5)


def test_an_older_file_reports_without_the_tallies_that_it_lacks():
    with drmsim.load(DATA / "format2" / "campaign_results.h5") as results:
        summary = drmsim.summarize(results)
        assert summary["campaign"]["time_s"] is summary["campaign"]["losses_by_limit"] is None
        again = drmsim.run(results.plan, results.n_drm, seed=results.seed)
    assert sum(drmsim.summarize(again)["campaign"]["time_s"].values()) > 0


SCALE = "backgrounds.exozodi_scale={distribution: log_normal, median: 2, sigma: 0.7}"


def test_the_exozodi_scale_moves_all_of_a_drms_stars_together():
    plan = plan_of(*ONE_TELESCOPE, "calendar.pacing=false", "backgrounds.exozodi=3", SCALE)
    assert plan.campaign.assumed_dust == pytest.approx(6)
    results = drmsim.run(plan, 200)
    levels = [{v["exozodi"] for v in drmsim.replay(results, drm)} for drm in range(results.n_drm)]
    assert {len(level) for level in levels} == {1}
    logs = np.log([level.pop() / 3 for level in levels])
    assert logs.mean() == pytest.approx(np.log(2), abs=4 * 0.7 / np.sqrt(200))
    assert logs.std() == pytest.approx(0.7, rel=0.2)
    assert np.corrcoef(logs, results["discoveries"])[0, 1] < 0
    assert drmsim.summarize(results)["spread"]["from_dust"] > 0


def test_a_drawn_scale_needs_a_campaign_and_rules_out_the_estimate_of_eta(cli):
    cli("precompute", "--set", SCALE).refused("backgrounds.exozodi_scale", "scheduler: campaign")
    plan = plan_of(*ONE_SIGHTING, "survey.max_visits_per_star=1", "backgrounds.exozodi=1", SCALE)
    assert "dust" in drmsim.summarize(drmsim.run(plan, 10))["campaign"]["why_no_eta"]


def test_a_fixed_scale_multiplies_the_level_for_any_scheduler():
    scaled = plan_of("jwst_starshade", "backgrounds.exozodi=2", "backgrounds.exozodi_scale=3")
    plain = plan_of("jwst_starshade", "backgrounds.exozodi=6")
    assert scaled.targets.costs.exposure_s.tolist() == plain.targets.costs.exposure_s.tolist()
