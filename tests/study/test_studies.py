"""Sweeps over a mission's keys, and solving for the value of a key that meets a goal."""

import numpy as np
import pytest

import drmsim
from drmsim.inference.discoveries import moments
from drmsim.study import points
from drmsim.study.axes import axis_values
from tests.conftest import COMMAND, started, wait_until
from tests.validation.common import plan_of, precompute_without_gains


@pytest.fixture
def selections(monkeypatch):
    """Return a list that gains an item each time a sweep chooses its targets."""
    calls, select = [], points.planner_for
    monkeypatch.setattr(points, "planner_for", lambda inputs: calls.append(1) or select(inputs))
    return calls


@pytest.mark.parametrize(
    ("key", "given", "values"),
    [
        ("instrument.iwa", "60 mas, 0.1 arcsec", ["60 mas", "0.1 arcsec"]),
        ("instrument.iwa", "linear(60 mas, 0.1 arcsec, 3)", ["60 mas", "80 mas", "100 mas"]),
        ("instrument.coronagraph.contrast", "log(1e-11,1e-9,3)", [1e-11, 1e-10, 1e-9]),
        ("survey.max_visits", "log(1, 4, 9)", [1, 2, 3, 4]),
        ("planets.eccentricity", "[0, 0.1],0.3", [[0, 0.1], 0.3]),
    ],
)
def test_lists_and_ranges(key, given, values):
    assert axis_values(key, given) == values


def test_a_point_equals_the_mission_run_alone_and_reuses_completeness(selections):
    vary = {
        "planets.eta_true": [0.1, 0.5],
        "instrument.iwa": ["70 mas", "85 mas"],
        "survey.max_visits": [20, 70],
    }
    alone = plan_of(
        "jwst_starshade", "planets.eta_true=0.5", "instrument.iwa=70 mas", "survey.max_visits=20"
    )
    exact = drmsim.sweep(drmsim.load_mission(), vary)
    assert len(selections) == 2
    assert np.trim_zeros(exact.pdf[1, 0, 0], "b").tolist() == alone.exact.pdf.tolist()
    assert not exact.n_drm.any()
    sampled = drmsim.sweep(drmsim.load_mission(), vary, 3000, seed=5)
    assert sampled.discoveries_mean[1, 0, 0] == pytest.approx(
        drmsim.run(alone, 3000, seed=5)["discoveries"].mean(), abs=1e-12
    )


@pytest.mark.parametrize(
    ("name", "key", "values"),
    [
        ("jwst_fuel", "starshade.propellant", ["500 kg", "800 kg"]),
        ("hwo_6m", "survey.max_observing_time", ["20 d", "30 d"]),
        ("hwo_6m", "survey.max_visits", [10, 30]),
        ("hwo_6m", "planets.eta_true", [0.1, 0.5]),  # which eta_ops follows
    ],
)
def test_a_simulated_point_equals_the_mission_run_alone(name, key, values):
    mission = drmsim.load_mission(
        name, {"catalog.max_distance": "6 pc", "sampling.n_planets": 1024}
    )
    alone = [
        drmsim.run(precompute_without_gains(drmsim.with_settings(mission, {key: v})), 200)
        for v in values
    ]
    assert drmsim.sweep(mission, {key: values}, 200).discoveries_mean == pytest.approx(
        [r["discoveries"].mean() for r in alone]
    )


def test_common_random_numbers_keep_a_noisy_curve_smooth():
    means = drmsim.sweep(
        drmsim.load_mission(), {"survey.max_visits": "linear(60,70,11)"}, 300
    ).discoveries_mean
    assert (np.diff(means) >= 0).all()  # though each step is a quarter of the error of a mean


def test_sensitivities_and_empty_points(cli):
    cli(
        "sweep",
        "--set",
        "survey.max_visits=null",
        "--vary",
        "planets.eta_true=0.1,0.2,0.4",
        "--vary",
        "instrument.iwa=85 mas,10 arcsec",
    )
    found = cli("report", "sweep.h5", "--format", "json").json["points"]
    assert found[0]["settings"] == {"planets.eta_true": 0.1, "instrument.iwa": "85 mas"}
    # With no limit on visits, the yield is in proportion to eta.
    assert [point["sensitivity"]["planets.eta_true"] for point in found[::2]] == pytest.approx(
        [1, 1, 1]
    )
    assert (found[1]["discoveries"]["mean"], found[1]["discoveries"]["p_zero"]) == (0, 1)
    assert "instrument.iwa" in found[1]["reason"]


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("planets.eta_true=0.1,1.5", "from 0 to 1"),
        ("instrument.iwa=60 mas,70", "needs a unit"),
        ("instrument.iwaa=1,2", "did you mean 'iwa'"),
        ("calendar.duration=1 yr,2 yr", "no effect"),
        ("catalog.path=jwst_targets,none.csv", "none.csv"),
        ("survey.max_visits=linear(1,5)", "LOW, HIGH, COUNT"),
        ("sampling.drm_seed=1,2", "--n-drm"),
        ("survey.max_visits=3,3", "each once"),
    ],
)
def test_an_invalid_value_is_refused_before_any_work(cli, selections, vary, words):
    cli("sweep", "--vary", vary).refused(words)
    assert not selections


@pytest.mark.long
def test_a_killed_sweep_resumes_with_its_own_pieces_only(cli, folder):
    command = ("sweep", "--vary", "instrument.iwa=linear(60 mas,100 mas,15)")
    with started(*COMMAND, *command):
        wait_until(lambda: len(list(folder.glob("sweep.h5.pieces/*/*.npz"))) > 2)
    assert "Resuming" not in cli(*command, "--set", "survey.max_visits=5").err
    other = drmsim.load("sweep.h5")
    assert "Resuming" in cli(*command).err
    unbroken = drmsim.sweep(drmsim.load_mission(), dict([command[2].split("=")]))
    assert (drmsim.load("sweep.h5").pdf == unbroken.pdf).all()
    assert other.discoveries_mean.max() < 2
    assert [path.name for path in folder.iterdir()] == ["sweep.h5"]


def chance(at_least, *settings):
    return plan_of("jwst_starshade", *settings).exact.pdf[at_least:].sum()


def test_solving_for_a_whole_number(cli):
    goal = ("--at-least", 2, "--confidence", 0.95, "--format", "json")
    answer = cli("solve", "--for", "survey.max_visits", "--between", 5, 300, *goal).json
    assert answer["probability"] == chance(2, f"survey.max_visits={answer['value']}") >= 0.95
    assert chance(2, f"survey.max_visits={answer['value'] - 1}") < 0.95


@pytest.mark.parametrize(
    ("key", "between", "easier"),
    [
        ("instrument.iwa", ("50 mas", "0.2 arcsec"), lambda v: f"{float(v.split()[0]) + 0.1} mas"),
        ("instrument.delta_mag0", (23, 31), lambda v: v - 0.005),  # the yield falls again at depth
        ("instrument.diameter", ("2 m", "10 m"), lambda v: f"{float(v.split()[0]) - 0.005} m"),
        ("instrument.snr", (3, 30), lambda v: v + 0.02),
    ],
)
def test_solving_in_either_direction(key, between, easier):
    solution = drmsim.solve(drmsim.load_mission(), key, between, mean=4)
    here, beyond = (
        moments(plan_of("jwst_starshade", f"{key}={v}").exact.pdf)[0]
        for v in (solution.value, easier(solution.value))
    )
    assert beyond < 4 <= here == solution.mean


def test_solving_for_time_by_simulation():
    solution = drmsim.solve(
        drmsim.load_mission(),
        "survey.max_observing_time",
        ("5 d", "200 d"),
        at_least=2,
        confidence=0.9,
        n_drm=20_000,
    )
    results = drmsim.run(
        plan_of("jwst_starshade", f"survey.max_observing_time={solution.value}"), 20_000
    )
    assert np.mean(results["discoveries"] >= 2) == pytest.approx(solution.probability)
    assert 0.9 <= solution.probability < 0.905


def test_a_goal_out_of_reach_or_already_met(cli):
    command = ("solve", "--for", "survey.max_visits", "--between", 60, 70, "--at-least")
    answer = cli(*command, 9, "--format", "json").json
    assert (answer["value"], answer["best_value"], answer["probability"]) == (None, 70, chance(9))
    assert "out of reach" in cli(*command, 9).out
    assert "survey.max_visits = 60" in cli(*command, 1).out


def test_a_narrow_peak_at_the_missions_own_value_is_found():
    solution = drmsim.solve(drmsim.load_mission(), "instrument.delta_mag0", (21, 32), mean=5.1)
    assert 25.9 < solution.value <= 26


def test_a_key_that_the_catalogs_times_make_idle_is_refused(cli):
    cli("sweep", "brown_soummer_2010", "--vary", "instrument.diameter=2 m,4 m").refused("no effect")


@pytest.mark.parametrize("goal", [("--mean", 4), ("--at-least", 4, "--confidence", 0.6)])
def test_a_simulated_solution_gives_its_error(cli, goal):
    command = ("solve", "--for", "survey.max_visits", "--between", 5, 70, "--n-drm", 400, *goal)
    answer = cli(*command, "--format", "json").json
    found = drmsim.run(plan_of("jwst_starshade", f"survey.max_visits={answer['value']}"), 400)
    measure = found["discoveries"] if goal[0] == "--mean" else found["discoveries"] >= 4
    assert answer["error"] == pytest.approx(measure.std() / 20)
    assert f"± {answer['error']:.2g}" in cli(*command).out


def test_a_sweep_says_at_how_many_points_nothing_is_observed(cli):
    assert "at 1 of 2 points" in cli("sweep", "--vary", "instrument.iwa=85 mas,50 arcsec").err
