"""Runs of many DRMs: what cannot change a DRM, what each one stores, and an uncertain eta."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import drmsim
from drmsim.base.bundled import bundled
from drmsim.kernels.drm.layout import Limit
from drmsim.planning.inputs.read import read_inputs
from drmsim.simulation.scheduler import scheduler_of
from tests.conftest import assert_same_drms
from tests.validation.common import plan_of

BETA = "planets.eta_true={distribution: beta, alpha: 3, beta: 7}"
MISSIONS = [("jwst_starshade", BETA), ("jwst_fuel",)]


@pytest.mark.parametrize("mission", MISSIONS)
def test_threads_and_length_do_not_change_a_drm(mission):
    plan = plan_of(*mission)
    one = drmsim.run(plan, 333, seed=4, threads=1)
    assert_same_drms(one, drmsim.run(plan, 333, seed=4, threads=2))
    assert_same_drms(one, drmsim.run(plan, 700, seed=4, output="long.h5"), 333)
    assert (one["discoveries"] != drmsim.run(plan, 333, seed=5)["discoveries"]).any()


@pytest.mark.parametrize("mission", MISSIONS)
@given(cut=st.integers(1, 149))
def test_where_a_run_is_cut_does_not_change_it(mission, cut):
    plan = plan_of(*mission)
    whole, a, b = (
        scheduler_of(plan).run(1, *span) for span in ((0, 150), (0, cut), (cut, 150 - cut))
    )
    assert (whole.drms == np.concatenate([a.drms, b.drms])).all()
    assert all(
        map(np.array_equal, vars(whole.tallies).values(), vars(a.tallies + b.tallies).values())
    )


@pytest.mark.parametrize("scheduler", ["ranked", "calendar"])
def test_catalog_order_does_not_change_a_drm(folder, scheduler):
    lines = bundled("catalogs")["jwst_targets"].read_text().splitlines()
    (folder / "reversed.csv").write_text("\n".join(lines[:-26] + lines[:-27:-1]))
    mission = ("jwst_starshade", f"survey.scheduler={scheduler}")
    assert_same_drms(
        drmsim.run(plan_of(*mission), 200),
        drmsim.run(plan_of(*mission, f"catalog.path={folder / 'reversed.csv'}"), 200),
    )


def test_other_stars_do_not_change_a_stars_luck(results):
    fewer = drmsim.run(plan_of("jwst_starshade", "catalog.exclude=[HIP 71681, HIP 3821]"), 60)

    def first_visits(run):
        visits = (drmsim.replay(run, k) for k in range(60))
        return [
            v["discovery"]
            for made in visits
            for v in made
            if (v["star"], v["visit"]) == ("HIP 1599", 1)
        ]

    assert first_visits(fewer) == first_visits(results)
    assert any(first_visits(fewer))


@pytest.mark.parametrize(
    "mission", [("jwst_starshade",), ("jwst_starshade", BETA, "survey.max_observing_time=80 d")]
)
def test_stored_values_follow_from_the_record(mission):
    results = drmsim.run(plan_of(*mission), 100)
    targets = {row["name"]: row for row in drmsim.summarize(results)["targets"]}
    for k in range(100):
        record = drmsim.replay(results, k)
        found = [visit["star"] for visit in record if visit["discovery"]]
        observing = sum(36000 + targets[visit["star"]]["exposure_s"] for visit in record)
        observing += sum(72000 + targets[name]["follow_up_exposure_s"] for name in found)
        c, before, u, p = (
            [v[key] for v in record]
            for key in ("completeness", "accumulated", "discovery", "probability")
        )
        estimate = drmsim.estimate_eta(c, before, u)
        expected = {
            "discoveries": len(set(found)),
            "visits": len(record),
            "stars_searched": len({visit["star"] for visit in record}),
            "observing_time_s": observing,
            "clock_time_s": observing + 7 * 86400 * (len(record) + len(found)),
            "probability_sum": sum(p),
            "eq16_p_zero": drmsim.convolved_pdf(p)[0],
            "eta_estimate": estimate.eta,
            "eta_sigma": estimate.sigma,
            "eta_covered": int(
                estimate.interval[0] <= results["eta_true"][k] <= estimate.interval[1]
            ),
        }
        assert {name: results[name][k] for name in expected} == pytest.approx(expected, rel=1e-4)
        last = {visit["star"]: visit for visit in record}
        assert all(last[name]["discovery"] for name in found)


def test_the_ranking_keeps_each_stars_visits_in_order():
    for mission in (("jwst_starshade",), ("jwst_starshade", "survey.revisit_interval=1 yr")):
        plan = plan_of(*mission)
        for star in range(len(plan.targets)):
            assert plan.visit_number[plan.star_index == star].tolist() == list(
                range(1, plan.targets.n_visits[star] + 1)
            )
    assert (np.diff(plan_of("jwst_starshade").rate) <= 0).all()
    assert (np.diff(plan_of("jwst_starshade", "survey.merit=probability").probability) <= 0).all()


@pytest.mark.parametrize("days", [3, 40, 88])
def test_a_time_limit_is_never_overrun(days):
    plan = plan_of("jwst_starshade", f"survey.max_observing_time={days} d")
    results, costs = drmsim.run(plan, 50_000), plan.targets.costs
    spare = days * 86400 - results["observing_time_s"]
    stopped = results["limit"] == Limit.OBSERVING_TIME
    assert spare.min() >= 0
    assert stopped.any()
    assert spare[stopped].max() < (costs.search_s + costs.follow_up_s).max()


def test_eta_of_zero_and_one():
    none = drmsim.run(plan_of("jwst_starshade", "planets.eta_true=0", "survey.eta_ops=0"), 1000)
    assert not none["discoveries"].any()
    assert (none["visits"] == 70).all()
    sure = (
        "planets.eta_true=1",
        "survey.eta_ops=1",
        "instrument.delta_mag0=40",
        "instrument.iwa=1e-4 mas",
    )
    sure += ("instrument.snr=1e-9", "catalog.max_distance=6 pc")
    every = drmsim.run(plan_of("jwst_starshade", *sure), 1000)
    assert (every["discoveries"] == len(every.plan.targets)).all()
    assert (every["limit"] == Limit.STARS).all()
    assert (every["eta_estimate"] == 1).all()
    for results in (none, every):
        assert not any(np.isnan(results[name]).any() for name in results.columns)
        assert "nan" not in drmsim.render(drmsim.summarize(results, 0), "json").lower()


def test_an_uncertain_eta_is_drawn_once_a_drm():
    results = drmsim.run(plan_of("jwst_starshade", BETA), 200_000)
    assert stats.kstest(results["eta_true"], stats.beta(3, 7).cdf).statistic < 0.005


@pytest.mark.parametrize("shape", [(0.05, 0.3), (1, 1), (2000, 5000)])
def test_beta_quantiles(shape):
    eta = {"distribution": "beta", "alpha": shape[0], "beta": shape[1]}
    values = read_inputs(drmsim.load_mission(None, {"planets.eta_true": eta})).eta_values
    assert values == pytest.approx(
        stats.beta(*shape).ppf((np.arange(len(values)) + 0.5) / len(values)), abs=1e-4
    )


@pytest.mark.parametrize(
    "text", ["0.1\n0.5\n0.1\n", "step;eta\n1;0,1\n2;0,5\n3;0,1\n", "# samples\n0.5\n0.1\n0.1"]
)
def test_posterior_samples(folder, text):
    (folder / "eta.txt").write_text(text)
    mission = drmsim.load_mission(
        None, {"planets.eta_true": {"distribution": "samples", "path": "eta.txt"}}
    )
    assert read_inputs(mission).eta_values.tolist() == [0.1, 0.1, 0.5]


def test_calls_from_several_threads():
    def work(seed):
        plan = drmsim.precompute(drmsim.load_mission())
        return drmsim.run(plan, 20_000, seed=seed % 2, output=f"{seed}.h5")

    with ThreadPoolExecutor(4) as pool:
        runs = list(pool.map(work, range(4)))
    assert_same_drms(runs[0], runs[2])
    assert_same_drms(runs[1], runs[3])


def test_weighted_posterior_samples(folder):
    (folder / "eta.csv").write_text("eta,weight\n0.9,1\n0.1,3")
    mission = drmsim.load_mission(
        None, {"planets.eta_true": {"distribution": "samples", "path": "eta.csv"}}
    )
    assert read_inputs(mission).eta_values.mean() == pytest.approx(0.3)
