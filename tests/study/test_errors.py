"""The errors of sweeps and solutions: their arithmetic, their cost, and how they are shown."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pytest

import drmsim
from drmsim.inference import noise
from drmsim.planning.forecast.dust_spread import shared_spread
from drmsim.report.answers.solve import solution_text
from drmsim.report.figures.sweep import sweep_figures
from drmsim.report.noisy_numbers import plus_minus
from drmsim.study import points
from drmsim.study.solve import Solution
from tests.helpers import DATA

IWA, VISITS = "instrument.iwa", "survey.max_visits"


def mission(**sampling):
    settings = {f"sampling.{key}": value for key, value in sampling.items()}
    return drmsim.load_mission("jwst_starshade", {"sampling.n_planets": 512} | settings)


def of_points(sweep, name, key):
    return np.array([point[name][key] for point in drmsim.summarize(sweep)["points"]], float)


@pytest.fixture(scope="module")
def noisy():
    return drmsim.sweep(mission(), {IWA: "linear(80 mas, 90 mas, 3)", VISITS: [30, 40]}, 4000)


@pytest.fixture
def plannings(monkeypatch):
    """A list that grows each time a planner is made."""
    calls, make = [], points.planner_for
    monkeypatch.setattr(points, "planner_for", lambda inputs: calls.append(1) or make(inputs))
    return calls


def test_batches_do_not_depend_on_how_a_run_is_cut_into_pieces():
    found = np.random.default_rng(0).poisson(4, 1000)
    empty = np.zeros((noise.N_BATCHES, 1))
    pieces = noise.with_batches(noise.with_batches(empty, 0, found[:7]), 7, found[7:])
    assert (pieces == noise.with_batches(empty, 0, found)).all()


def test_without_planning_noise_a_slope_has_the_error_of_paired_drms():
    sweep = drmsim.sweep(mission(), {VISITS: [30, 33]}, 20_000)
    same_plans = replace(
        sweep, plan_means=sweep.plan_means[:, [0, 0]], batch_offsets=sweep.batch_offsets[:, [0, 0]]
    )
    few, many = (
        drmsim.run(drmsim.precompute(drmsim.with_settings(mission(), {VISITS: n})), 20_000)
        for n in (30, 33)
    )
    few, many = (run["discoveries"] / run["discoveries"].mean() for run in (few, many))
    paired = (many - few).std() / np.sqrt(20_000) / np.log(33 / 30)
    assert of_points(same_plans, "sensitivity_error", VISITS) == pytest.approx(paired, rel=0.27)
    assert paired < 0.2 * np.hypot(few.std(), many.std()) / np.sqrt(20_000) / np.log(33 / 30)


@pytest.mark.parametrize("shape", [(2, 1), (7, 1), (4, 3), (30, 2)])
def test_known_noise_is_recovered_on_an_unsorted_uneven_grid(noisy, shape):
    """Plans get a shared error, which cancels in a slope, and an error at each point."""
    rng, n_plans = np.random.default_rng(1), 3 if np.prod(shape) <= 4 else 2
    axes = [
        {"key": key, "values": numbers, "numbers": numbers, "unit": ""}
        for key, n in zip((IWA, VISITS), shape, strict=True)
        for numbers in [rng.permutation(80 + np.cumsum(rng.uniform(0.1, 0.4, n))).tolist()]
    ]
    slopes, errors = [], []
    for _ in range(1200 // np.prod(shape)):
        means = 5 + rng.normal(0, 0.1, n_plans) + rng.normal(0, 0.02, (*shape, n_plans))
        sweep = replace(
            noisy,
            axes=axes,
            discoveries_mean=means[..., 0],
            plan_means=means,
            batch_offsets=np.zeros((*means.shape, noise.N_BATCHES)),
            pdf=np.ones((*shape, 1)),
            n_drm=np.zeros(shape, int),
            n_targets=np.ones(shape, int),
            reason=np.full(shape, "", object),
        )
        slopes.append(of_points(sweep, "sensitivity", IWA))
        errors.append(of_points(sweep, "sensitivity_error", IWA))
    assert np.mean(np.std(slopes, axis=0) / np.mean(errors, axis=0)) == pytest.approx(1, abs=0.1)


def test_an_exact_mission_is_planned_once_and_has_no_error(plannings):
    sweep = drmsim.sweep(mission(), {IWA: ["80 mas", "90 mas"]})
    assert len(plannings) == 2
    assert of_points(sweep, "sensitivity_error", IWA).tolist() == [0, 0]
    assert drmsim.solve(mission(), IWA, ("60 mas", "120 mas"), mean=4).value_error == 0


def test_a_simulated_sweep_is_planned_twice_and_still_shares_its_planners(plannings):
    drmsim.sweep(mission(), {IWA: ["80 mas", "90 mas"], VISITS: [20, 30, 40]}, 100)
    assert len(plannings) == 2 * 2


def test_an_error_is_null_just_where_its_slope_is():
    vary = {IWA: ["80 mas", "85 mas", "90 mas", "10 arcsec"], "survey.merit": ["rate"]}
    sweep = drmsim.sweep(mission(), vary, 500)
    assert np.isnan(of_points(sweep, "sensitivity_error", "survey.merit")).all()
    assert np.isnan(of_points(sweep, "sensitivity", IWA)).tolist() == [False, False, True, True]
    assert (of_points(sweep, "sensitivity_error", IWA) > 0).tolist() == [True, True, False, False]
    assert drmsim.render(drmsim.summarize(sweep), "html")


def test_one_drm_gives_no_error():
    sweep = drmsim.sweep(mission(), {VISITS: [60, 70]}, 1)
    assert np.isnan(of_points(sweep, "sensitivity_error", VISITS)).all()


def test_a_saved_sweep_keeps_its_errors(noisy):
    drmsim.save(noisy, "sweep.h5")
    assert drmsim.summarize(drmsim.load("sweep.h5")) == drmsim.summarize(noisy)


@pytest.mark.parametrize("version", ["format1", "format2"])
def test_an_old_exact_sweep_has_no_error(version):
    sweep = drmsim.load(DATA / version / "sweep.h5")
    assert not of_points(sweep, "sensitivity_error", IWA).any()
    assert drmsim.summarize(sweep)["notes"] == sweep.notes


def test_an_old_simulated_sweep_treats_its_points_as_independent_and_says_so(noisy):
    old = replace(noisy, plan_means=None, batch_offsets=None)
    relative = old.discoveries_std[0] / old.discoveries_mean[0] / np.sqrt(4000)
    expected = np.hypot(*relative) / np.log(40 / 30)
    assert of_points(old, "sensitivity_error", VISITS)[0] == pytest.approx(expected)
    summary = drmsim.summarize(old)
    assert summary["points"][0]["planning_error"] is None
    assert "leave out the noise of planning" in summary["notes"][-1]


def test_text_and_html_are_rounded_and_csv_is_not(noisy):
    summary = drmsim.summarize(noisy)
    point = summary["points"][0]
    slope, error = point["sensitivity"][IWA], point["sensitivity_error"][IWA]
    for form in ("text", "html"):
        assert plus_minus(slope, error) in drmsim.render(summary, form)
    assert summary["headline"].count("±") == 2
    row = next(csv.DictReader(io.StringIO(drmsim.render(summary, "csv"))))
    assert float(row[f"dlnY/dln({IWA})"]) == slope
    assert float(row[f"dlnY/dln({IWA})_error"]) == error


def test_the_figure_of_slopes_draws_their_errors(noisy):
    axes = sweep_figures(drmsim.summarize(noisy))["slopes_1"].figure.axes[0]
    (bars,) = axes.containers[0].lines[2]
    drawn = [np.ptp(segment[:, 1]) / 2 for segment in bars.get_segments()]
    assert drawn == pytest.approx(of_points(noisy, "sensitivity_error", IWA)[::2])


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        ("62.987 d", 1.2, "63 ± 1 d"),
        ("62.987 d", 0.97, "63 ± 1 d"),
        ("6.7312 m", 0.034, "6.73 ± 0.03 m"),
        ("1234.5 kg", 27.0, "1230 ± 30 kg"),
        (1.2345e-10, 4.2e-12, "1.23e-10 ± 4e-12"),
        (-0.01, 0.3, "0.0 ± 0.3"),
        (23, 0.31, "23 ± 0.3"),
        (23, 2.4, "23 ± 2"),
    ],
)
def test_a_solution_is_rounded_to_its_error(value, error, text):
    solution = Solution("key", value, None, 5.0123, True, value, False, 100, 0.02, error)
    shown = solution_text(solution, None)
    assert f"key = {text}.\n" in shown
    assert "5.01 ± 0.02 discoveries" in shown


def test_bisection_stops_sooner_when_there_is_more_noise(cli):
    command = ("solve", "--for", "planets.eta_true", "--between", 0.05, 0.85, "--mean", 4)
    runs = [cli(*command, "--format", "json", *n) for n in (("--n-drm", 300), ("--n-drm", 5000))]
    runs.append(cli(*command, "--format", "json"))
    rough, fine, exact = (len(set(re.findall(r"Trial \d+", run.err))) for run in runs)
    assert rough < fine < exact
    truth = runs[-1].json["value"]
    for run in runs[:2]:
        assert abs(run.json["value"] - truth) < 3 * run.json["value_error"]


def test_the_error_at_the_ends_of_the_range():
    def solved(mean):
        return drmsim.solve(mission(), VISITS, (30, 70), mean=mean, n_drm=1000)

    assert solved(50).value_error is None
    assert solved(1).value_error == 0
    barely = solved(solved(1).mean - 1e-9)
    assert barely.at_range_end and 0 < barely.value_error < 10


@pytest.mark.parametrize("shared", [0.0, 0.3, 1.0])
def test_the_error_of_a_shared_spread_matches_its_scatter(shared):
    rng = np.random.default_rng(2)
    pairs = rng.normal(0, shared, (400, 1, 3000)) + rng.normal(0, 2, (400, 2, 3000))
    spreads, errors = np.array([shared_spread(*pair) for pair in pairs]).T
    assert np.sqrt(np.mean((spreads - shared) ** 2)) == pytest.approx(errors.mean(), rel=0.25)


def test_an_old_campaign_has_no_error_for_its_spread_due_to_dust():
    with drmsim.load(DATA / "format2" / "campaign_results.h5") as results:
        assert drmsim.summarize(results)["spread_error"] == {"from_dust": 0.0}
        campaign = replace(results.plan.campaign, std_from_dust=0.4)
        dusty = replace(results, plan=replace(results.plan, campaign=campaign))
        assert drmsim.summarize(dusty)["spread_error"] == {"from_dust": None}
