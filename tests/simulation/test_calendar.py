"""The calendar scheduler: where the Sun is, what a DRM records, and the audit of its visits."""

import warnings
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord, get_sun
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st

import drmsim
from drmsim.kernels.drm.layout import Limit
from drmsim.physics import sky
from tests.conftest import assert_same_drms
from tests.validation.audit import Audit
from tests.validation.calendar import DATED, audits, records
from tests.validation.common import plan_of


@pytest.mark.parametrize("year", [1990, 2030, 2099])
def test_the_suns_longitude_is_astropys_for_200_years(year):
    seconds = np.linspace(0, 200 * 3.15576e7, 157)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sun = get_sun(Time(f"{year}-01-01", scale="tt") + seconds * u.s)
    theirs = SkyCoord(sun.ra, sun.dec).barycentricmeanecliptic.lon.deg
    ours = sky.sun_longitude_deg(datetime(year, 1, 1, tzinfo=UTC), seconds)
    assert np.abs((ours - theirs + 180) % 360 - 180).max() < 0.03


def test_ecliptic_coordinates_are_astropys(plan):
    stars = plan.targets.stars
    theirs = SkyCoord(stars.ra_deg, stars.dec_deg, unit="deg").barycentricmeanecliptic
    ours = sky.ecliptic_deg(stars.ra_deg, stars.dec_deg)
    assert np.array(ours) == pytest.approx(np.array([theirs.lon.deg, theirs.lat.deg]), abs=1e-3)


@given(latitude=st.floats(-90, 90), near=st.floats(0, 100), width=st.floats(1, 180))
def test_the_longest_window_against_a_walk_around_the_year(latitude, near, width):
    far, steps = min(180, near + width), 36000
    longitude = (np.arange(2 * steps) + 0.5) * 2 * np.pi / steps
    angle = np.degrees(np.arccos(np.cos(np.radians(latitude)) * np.cos(longitude)))
    gaps = np.flatnonzero((angle < near) | (angle > far))
    window = sky.longest_window_s(np.array([latitude]), (near, far))[0] / 3.15576e7
    if len(gaps):
        assert window == pytest.approx((np.diff(gaps).max() - 1) / steps, abs=2 / steps)
    else:  # the star never leaves, or leaves for less than one step of the walk
        assert window > 1 - 2 / steps


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("Sun angle", {"instrument": {"sun_angle": ["86 deg", "104 deg"]}}),
        ("overlap", {"starshade": {"slew_time": "15 d"}}),
        ("fuel", {"starshade": {"propellant": "700 kg"}}),
        ("visits", {"survey": {"max_visits": 20}}),
        ("life", {"calendar": {"duration": "2 yr"}}),
        ("telescope time", {"calendar": {"max_telescope_share": 0.02}}),
        ("yearly share", {"calendar": {"max_yearly_share": 0.02}}),
        ("duration", {"overheads": {"analysis": "6 d"}}),
    ],
)
def test_the_audit_catches_each_kind_of_violation(rule, change):
    results, made = records("jwst_fuel")
    summary = drmsim.summarize(results)
    summary["mission"] = {
        key: own | change[key] if key in change else own for key, own in summary["mission"].items()
    }
    audit = Audit(summary)
    assert any(rule in audit.violations(record) for record in made[:20])


@pytest.mark.long
def test_the_audit_finds_no_fault_in_the_first_drms():
    assert [check for check in audits(100) if not check.passed] == []


def test_the_times_add_up_to_the_elapsed_time():
    results, made = records("jwst_fuel")
    parts = [
        results[f"{name}_s"] for name in ("exposing", "aligning", "analysing", "slewing", "idle")
    ]
    assert min(part.min() for part in parts) >= 0
    assert sum(parts) == pytest.approx(results["clock_time_s"], rel=1e-12)
    assert parts[0] + parts[1] == pytest.approx(results["observing_time_s"], rel=1e-12)
    assert [record[-1]["end_s"] for record in made] == results["clock_time_s"].tolist()


def test_each_part_of_the_elapsed_time_follows_from_the_record():
    results, made = records("jwst_fuel")
    audit = Audit(drmsim.summarize(results))
    for drm, record in enumerate(made):
        visited = [audit.targets[visit["star"]] for visit in record]
        found = [audit.targets[visit["star"]] for visit in record if visit["discovery"]]
        expected = {
            "exposing_s": sum(star["exposure_s"] for star in visited)
            + sum(star["follow_up_exposure_s"] for star in found),
            # A follow-up has two steps, with an alignment for each and one more analysis.
            "aligning_s": audit.alignment * (len(visited) + 2 * len(found)),
            "analysing_s": audit.analysis * (len(visited) + len(found)),
            "slewing_s": sum(audit.slew(a["name"], b["name"])[0] for a, b in pairwise(visited)),
        }
        assert {name: results[name][drm] for name in expected} == pytest.approx(expected, rel=1e-4)


def test_the_audit_finds_no_fault_in_a_mission_short_of_fuel():
    results, made = records("jwst_fuel")
    audit = Audit(drmsim.summarize(results))
    assert all(made)
    assert [rule for record in made[:20] for rule in audit.violations(record)] == []


def test_the_record_is_eq_5_at_the_true_epochs():
    _, made = records("jwst_starshade", DATED, n_drm=1)
    mission = drmsim.load_mission()
    for name in [visit["star"] for visit in made[0][:10]]:
        visits = [visit for visit in made[0] if visit["star"] == name]
        direct = drmsim.completeness(mission, name, [visit["start_s"] for visit in visits])
        assert [visit["completeness"] for visit in visits] == pytest.approx(
            direct.completeness, abs=0.015
        )


@pytest.mark.parametrize(
    ("setting", "limit"),
    [
        ("survey.max_visits=10", Limit.VISITS),
        ("calendar.duration=0.5 yr", Limit.MISSION_LIFE),
        ("starshade.delta_v=1 km/s", Limit.FUEL),
        ("calendar.max_telescope_share=0.01", Limit.OBSERVING_TIME),
        ("survey.max_visits_per_star=1", Limit.STARS),
    ],
)
def test_each_drm_stores_what_ended_it(setting, limit):
    results = drmsim.run(plan_of("jwst_starshade", DATED, "calendar.pacing=false", setting), 50)
    assert np.mean(results["limit"] == limit) >= 0.9


def test_the_step_approximation_never_revisits_before_the_breaktime():
    plan = plan_of("jwst_starshade", DATED, "calendar.rebound=step", "calendar.pacing=false")
    record = drmsim.replay(drmsim.run(plan, 1), 0)
    for name, breaktime in zip(plan.targets.stars.name, plan.calendar.rebound_s, strict=True):
        starts = [visit["start_s"] for visit in record if visit["star"] == name]
        assert (np.diff(starts) >= breaktime * (1 - 1e-12)).all()
    assert max(visit["visit"] for visit in record) > 2


@pytest.mark.parametrize("name", ["jwst_starshade", "brown_soummer_2010"])
def test_the_three_commands(cli, name):
    cli("precompute", name, "--set", DATED, "--set", "calendar.pacing=false")
    cli("run", "--n-drm", 50)
    assert "the plan would discover 5.1" in cli("report").out
    first = cli("report", "--drm", 3, "--format", "json").json["record"][0]
    assert datetime.fromisoformat(first["start"]) == datetime(2030, 1, 1, tzinfo=UTC)


def test_the_order_of_a_blocks_planets_changes_no_drm():
    plan = plan_of("jwst_fuel")
    calendar, size = plan.calendar, plan.calendar.block_size
    blocks = np.arange(len(calendar.sample)).reshape(-1, size)
    order = np.random.default_rng(0).permuted(blocks, axis=1).ravel()
    sample, phases = calendar.sample.reordered(order), calendar.phases.take(order, axis=1)
    shuffled = replace(plan, calendar=replace(calendar, sample=sample, phases=phases))
    assert_same_drms(drmsim.run(plan, 200), drmsim.run(shuffled, 200))
