"""Optimised exposures, against brute force and against searches to a fixed depth."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drmsim
from benchmarks.plain_numpy import Orbits
from drmsim.physics.completeness import FirstVisit
from drmsim.physics.photometry import magnitudes
from drmsim.planning.exposures.allocation import Optimizer
from drmsim.planning.exposures.budgets import budgets_of
from drmsim.planning.exposures.knapsack import Knapsack, allocate
from drmsim.planning.exposures.optimized import OptimizingPlanner, Recipe
from drmsim.planning.exposures.options import Menu
from drmsim.planning.inputs.read import read_inputs
from drmsim.planning.targets.select import qualifying
from drmsim.planning.visit.costs import best_phase_follow_up
from drmsim.planning.visit.limits import Limits, Room
from drmsim.planning.visit.search_yield import Assessor
from tests.validation.common import plan_of

THREE = "catalog.include=[HIP 8102, HIP 15510, HIP 1599]"


def best_of_all(options):
    """Return the best gain from at most one (gain, time, visits) per star, within budgets of 1."""
    totals = np.zeros((3, 1))
    for own in options:
        totals = (totals[:, :, None] + np.pad(own, ((0, 0), (0, 1)))[:, None, :]).reshape(3, -1)
        totals = totals[:, (totals[1] <= 1) & (totals[2] <= 1)]
    return totals[0].max()


@given(seed=st.integers(0, 10_000), n_stars=st.integers(1, 6), visit_limit=st.booleans())
def test_the_knapsack_is_within_half_a_percent_of_brute_force(seed, n_stars, visit_limit):
    random = np.random.default_rng(seed)
    time = random.uniform(0.02, 0.8, (n_stars, 7))
    visits = random.uniform(0.1, 0.7, time.shape) * visit_limit
    gain = np.sqrt(time + visits) * random.uniform(0.5, 1, time.shape)
    problem = Knapsack(np.repeat(np.arange(n_stars), 7), gain.ravel(), time.ravel(), visits.ravel())
    chosen = problem.solve(problem.prices())
    assert len(set(problem.star[chosen])) == len(chosen)
    assert max(problem.first[chosen].sum(), problem.second[chosen].sum()) <= 1
    assert problem.gain[chosen].sum() >= 0.995 * best_of_all(np.stack([gain, time, visits], axis=1))


@given(seed=st.integers(0, 10_000), n_budgets=st.integers(1, 4))
def test_an_allocation_fits_every_budget(seed, n_budgets):
    random = np.random.default_rng(seed)
    time, visits = random.uniform(0.01, 0.2, (2, 30 * 7))
    weights = random.uniform(0, 1, (n_budgets, 2))
    shares, gain = weights @ [time, visits], np.sqrt(time * visits) * random.uniform(0.5, 1, 210)
    chosen, prices = allocate(np.repeat(np.arange(30), 7), gain, shares, lumps=True)
    assert shares[:, chosen].sum(axis=1).max() <= 1
    # Weak duality bounds the best possible choice, and lumps cost at most two stars.
    profits = (gain - prices @ shares).reshape(30, 7).max(axis=1).clip(0)
    assert gain[chosen].sum() >= profits.sum() + prices.sum() - 2 * gain.max()


@pytest.mark.parametrize(("days", "max_visits"), [(12, None), (16, None), (25, 6), (14, 4)])
def test_a_small_mission_is_within_half_a_percent_of_brute_force(days, max_visits):
    settings = dict([THREE.split("=")]) | {
        "survey.max_observing_time": f"{days} d",
        "survey.max_visits": max_visits,
        "survey.max_visits_per_star": 4,
        "sampling.n_planets": 4096,
    }
    inputs = read_inputs(drmsim.load_mission("hwo_6m", settings))
    observer, sieve = qualifying(inputs)
    assess, eta, budget = Assessor(observer), inputs.eta_ops, days * 86400
    limits = Limits.of(inputs.mission)
    room = Room.of(observer, limits, sieve.kept)

    def options(star, band, exposures):
        """Return the gain and the shares of time and of visits: shape (3, exposure, visits)."""
        assessed = assess(np.array([star]), np.array([band]), exposures[None], room)
        found = eta * np.cumsum(assessed.completeness(4), axis=1)
        visits = np.cumsum(1 - np.pad(found[:, :-1], ((0, 0), (1, 0))), axis=1)
        search, follow_up = (
            8280 + 1.1 * exposures[:, None],
            8280 + 1.1 * assessed.follow_up_exposure_s(4),
        )
        time = np.where(search + follow_up <= budget, visits * search + found * follow_up, np.inf)
        return np.array([found, time / budget, visits / (max_visits or np.inf)])

    def undominated(own):
        beaten = (
            (own[0][:, None] > own[0]) & (own[1][:, None] <= own[1]) & (own[2][:, None] <= own[2])
        )
        return own[:, ~beaten.any(axis=0) & (own[1] <= 1)]

    grid = np.geomspace(300, budget, 60)
    every = [
        undominated(
            np.concatenate([options(star, band, grid) for band in (0, 1)], axis=1).reshape(3, -1)
        )
        for star in sieve.kept
    ]
    chosen = OptimizingPlanner(inputs).allocation(limits, Recipe()).searches
    ours = sum(
        options(star, band, np.array([exposure]))[:, 0, n - 1]
        for star, band, exposure, n in zip(*vars(chosen).values(), strict=True)
    )
    assert max(ours[1:]) <= 1 + 1e-9
    assert ours[0] >= 0.995 * best_of_all(every)


@pytest.mark.parametrize(
    "mission",
    [
        ("jwst_starshade", "survey.max_observing_time=88 d"),
        ("jwst_starshade", "survey.max_observing_time=4 d"),
        ("jwst_starshade", "survey.max_observing_time=50 yr"),
        ("brown_soummer_2010", "survey.max_observing_time=30 d"),
        ("hwo_6m", "catalog.max_distance=8 pc", "survey.max_observing_time=100 d"),
    ],
)
def test_never_below_the_fixed_depth_ranking(mission):
    optimized, fixed = (
        drmsim.run(plan_of(*mission, f"survey.exposures={how}"), 50_000)
        for how in ("optimized", "fixed_depth")
    )
    assert optimized["probability_sum"].mean() >= fixed["probability_sum"].mean() - 2e-3
    assert optimized["observing_time_s"].max() <= optimized.plan.max_observing_s


def test_the_bound_discards_no_star_that_sampling_would_choose(monkeypatch):
    settings = {"catalog.max_distance": "14 pc", "survey.max_observing_time": "20 d"}
    settings["sampling.n_planets"] = 1024
    inputs = read_inputs(drmsim.load_mission("hwo_6m", settings))

    def search(stars_a_round):
        monkeypatch.setattr("drmsim.planning.exposures.allocation._STARS_A_ROUND", stars_a_round)
        observer, sieve = qualifying(inputs)
        limits = Limits.of(inputs.mission)
        room = Room.of(observer, limits, sieve.kept)
        menu = Menu(Assessor(observer, n_phases=16), inputs.eta_ops, room, np.inf, 20, False)
        optimizer = Optimizer(menu, sieve)
        searches = optimizer.allocate(budgets_of(observer, limits, 1, 1)).searches
        return searches.star.tolist(), optimizer.sampled.sum()

    (bounded, few), (sampled, many) = search(16), search(10_000)
    assert bounded == sampled
    assert few < 0.8 * many


def test_a_planet_is_detected_when_its_own_exposure_fits():
    observer = read_inputs(drmsim.load_mission("hwo_6m", {"sampling.n_planets": 8192})).observer()
    (star,), band = map(np.array, observer.stars.indices(["HIP 15510"])), np.array([0])
    luminosity, orbits = observer.stars.luminosity[star[0]], Orbits.of(observer.sample)

    def own_exposures(band, orbits):
        au, flux = orbits.observed(0, luminosity, 1)
        time = observer.sensitivity(star, band, (au**2 / luminosity).reshape(1, -1)).exposure_s(
            0.2 * flux.reshape(1, -1)
        )
        lods = au / observer.stars.distance_pc[star] / observer.bands.diffraction_limit_arcsec[band]
        return np.where((lods > 1.5) & (lods < 32), time.reshape(au.shape), np.inf), 0.2 * flux

    time, ratio = own_exposures(band, orbits)
    exposures = np.array([[3e3, 1e4, 1e5]])
    expected = np.mean((time <= exposures.T) & (ratio > 1e-11), axis=1)
    assert FirstVisit(observer.sample).completeness(
        observer.views(star, band, exposures)
    ) == pytest.approx(expected, abs=2e-3)
    assert 0.05 < expected[0] < expected[1] < expected[2]

    around = replace(orbits, mean_anomaly=orbits.mean_anomaly + np.arange(16)[:, None] * np.pi / 8)
    best = own_exposures(np.array([2]), around)[0].min(axis=0)
    assert best_phase_follow_up(observer, observer.sample, star, band, 16)[0] == pytest.approx(
        best, rel=0.03
    )


@pytest.mark.long
def test_both_schedulers_run_an_optimized_plan():
    mission = (
        "hwo_6m",
        "catalog.max_distance=6 pc",
        "survey.max_observing_time=30 d",
        "survey.max_visits=40",
    )
    ranked, dated = (
        drmsim.run(plan_of(*mission, *more), 300)
        for more in (
            ["survey.scheduler=ranked"],
            ["survey.scheduler=calendar", "calendar.n_planets=512"],
        )
    )
    assert dated["probability_sum"].mean() == pytest.approx(
        ranked["probability_sum"].mean(), rel=0.1
    )
    for results in (ranked, dated):
        assert results.plan.targets.planned_visits.all()
        assert results["visits"].max() <= 40
        assert results["observing_time_s"].max() <= 30 * 86400


def test_magnitudes_are_linear_in_wavelength_between_known_bands():
    columns = {
        "name": np.array(["a", "b"]),
        "vmag": np.array([5.0, 5.0]),
        "jmag": np.array([4.0, np.nan]),
    }
    stars = drmsim.Catalog.from_columns(columns)
    assert magnitudes(stars, 892.5e-9) == pytest.approx([4.5, np.nan], nan_ok=True)
    assert magnitudes(stars, 550e-9).tolist() == [5, 5]
    assert magnitudes(stars, 481.5e-9)[0] == pytest.approx(5.1)
    assert np.isnan(magnitudes(stars, 1500e-9)).all()


@pytest.mark.parametrize("days", [20, 88])
def test_optimized_exposures_beat_a_fixed_depth_when_time_is_short(days):
    mission = ("jwst_starshade", f"survey.max_observing_time={days} d")
    optimized, fixed = (
        drmsim.run(plan_of(*mission, f"survey.exposures={how}"), 20_000)["discoveries"].mean()
        for how in ("optimized", "fixed_depth")
    )
    assert optimized > 1.02 * fixed


def test_the_least_visits_are_allotted_even_at_a_loss():
    mission = ("jwst_starshade", "survey.max_observing_time=40 d", "survey.exposures=optimized")
    assert plan_of(*mission, "survey.min_visits_per_star=8").targets.planned_visits.min() == 8


def test_a_share_of_the_telescope_is_a_budget_like_any_other():
    mission = (
        "hwo_6m",
        "catalog.max_distance=8 pc",
        "survey.scheduler=calendar",
        "calendar.pacing=false",
        "sampling.n_planets=1024",
        "calendar.n_planets=256",
    )
    by_share = plan_of(*mission, "calendar.max_telescope_share=0.02")
    by_time = plan_of(*mission, "survey.max_observing_time=0.1 yr")
    assert by_share.targets.costs.exposure_s == pytest.approx(by_time.targets.costs.exposure_s)
    assert by_share.calendar.ranked_mean == pytest.approx(by_time.calendar.ranked_mean)
