"""Completeness and the samples of planets behind it, against closed forms and plain NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import drmsim
from benchmarks.plain_numpy import EARTH_RADIUS_AU, YEAR_S, Orbits
from drmsim.physics.completeness import detectable_phases, dynamic_completeness, phases_by_exposure
from drmsim.physics.planets import draw_planets, exo_earth_eta
from drmsim.planning.inputs.read import read_inputs
from tests.validation.common import plan_of

SUN_AT_10_PC = drmsim.Star(10, 1, 1)
ONE_CIRCLE = {"planets.semi_major_axis": "1 AU", "planets.eccentricity": 0}


def count(settings, epochs=(0,), star=SUN_AT_10_PC, **options):
    mission = drmsim.load_mission("jwst_starshade", settings)
    return drmsim.completeness(mission, star, epochs, filter="F070W", **options)


def test_a_revisit_after_no_time_adds_nothing():
    first, second = count({}, [3e6, 3e6]).completeness
    assert first > 0.3
    assert second == 0


def test_a_revisit_after_one_period_of_a_single_orbit_adds_nothing():
    star = drmsim.Star(10, 1.44, 1.1)
    period_s = YEAR_S * np.sqrt(1.2**3 / 1.1)
    c = count(
        {"planets.semi_major_axis": "1 AU"}, [0, period_s, 1.25 * period_s], star
    ).completeness
    assert c[1] == 0
    assert c[2] > 0.1


@pytest.mark.parametrize("delta_mag0", [24.5, 25, 30])
def test_face_on_circular_orbits(delta_mag0):
    """At quadrature Phi is 1/pi, so a planet is seen for ever or never, by its distance alone."""
    settings = {"planets.inclination": ["0 deg", "0 deg"], "planets.eccentricity": 0}
    star = count(settings | {"instrument.delta_mag0": delta_mag0}, [0, 1e7])
    farthest = min(1.5, EARTH_RADIUS_AU * np.sqrt(0.232 / np.pi * 10 ** (0.4 * delta_mag0)))
    expected = (farthest - 0.85) / 0.8
    assert star.completeness == pytest.approx([expected, 0], abs=2e-4)
    assert star.ultimate_completeness == pytest.approx(expected, abs=2e-4)


def test_working_angles_alone_on_a_circular_orbit():
    """Isotropic positions on a sphere of radius a lie beyond s with probability sqrt(1 - s2/a2)."""
    settings = ONE_CIRCLE | {
        "instrument.delta_mag0": 40,
        "instrument.iwa": "50 mas",
        "instrument.owa": "90 mas",
    }
    assert count(settings).completeness[0] == pytest.approx(np.sqrt(0.75) - np.sqrt(0.19), abs=2e-3)


def test_a_star_alone_equals_the_same_star_in_a_list(plan):
    alone = plan_of("jwst_starshade", "catalog.include=HIP 29271").targets
    index = list(plan.targets.stars.name).index("HIP 29271")
    length = alone.n_visits[0]
    assert (alone.completeness[0] == plan.targets.completeness[index, :length]).all()
    assert alone.costs.sequence_s[0] == plan.targets.costs.sequence_s[index]


def test_a_fixed_interval_is_the_direct_count_at_those_epochs():
    targets = plan_of("jwst_starshade", "survey.revisit_interval=1e7 s").targets
    one = drmsim.completeness(drmsim.load_mission(), "hip71681", [0, 1e7, 2e7])
    assert one.completeness == targets.completeness[0, :3].tolist()
    assert one.completeness[1] == pytest.approx(0.175, abs=0.015)  # an independent NumPy figure


def test_shares_of_the_period_agree_with_the_direct_count_at_unrelated_epochs(plan):
    observer = read_inputs(drmsim.load_mission()).observer(plan.targets.stars)
    band = np.array([observer.filters.index(name) for name in plan.targets.filter])
    years = np.tile(np.sort(np.random.default_rng(0).uniform(1e3, 1e5, 300)), (26, 1))
    direct = dynamic_completeness(observer.sample, observer.views(np.arange(26), band), years)
    assert direct[:, :8] == pytest.approx(plan.targets.completeness[:, :8], abs=0.006)
    assert direct.sum(axis=1) == pytest.approx(plan.targets.ultimate_completeness, abs=0.006)
    assert plan.targets.accumulated[:, -1] == pytest.approx(
        plan.targets.ultimate_completeness, abs=0.005
    )


@given(
    distance=st.floats(1, 20),
    luminosity=st.floats(0.05, 5),
    epochs=st.lists(st.floats(0, 1e9), min_size=1, max_size=4).map(sorted),
)
def test_any_star_matches_the_float64_reference(distance, luminosity, epochs):
    mission = drmsim.load_mission("jwst_starshade", {"sampling.n_planets": 3000})
    star = drmsim.completeness(
        mission, drmsim.Star(distance, luminosity, 0.9), epochs, filter="F115W"
    )
    times = np.subtract(epochs, epochs[0])[:, None]
    au, flux = Orbits.of(draw_planets(mission.planets, 3000, 0)).observed(times, luminosity, 0.9)
    seen = np.logical_or.accumulate((au > 0.085 * distance) & (0.187 * flux > 10**-10.4))
    assert star.accumulated == pytest.approx(seen.mean(axis=1), abs=1.01 / 3000)
    assert star.accumulated[-1] <= star.ultimate_completeness <= 1


def test_the_best_delay_is_the_top_of_the_rebound():
    rebound = count({}, rebound=True).rebound
    assert count({}, [0, rebound.best_delay_s]).completeness[1] == max(rebound.completeness)
    assert rebound.linear[-1] == rebound.step[-1] == rebound.asymptote == rebound.completeness[-1]


@pytest.mark.parametrize(
    ("distribution", "expected"),
    [
        ({"distribution": "log_uniform"}, stats.loguniform(1, 4).cdf),
        ({"distribution": "power_law", "exponent": -2}, stats.truncpareto(1, 4).cdf),
        ({"distribution": "uniform"}, stats.uniform(1, 3).cdf),
    ],
)
def test_distributions(distribution, expected):
    settings = {"planets.radius": distribution | {"range": ["1 earthRad", "4 earthRad"]}}
    sample = draw_planets(drmsim.load_mission(None, settings).planets, 8192, 0)
    assert stats.kstest(sample.radius_earth, expected).statistic < 1e-3


def test_exo_earths_follow_sag13():
    def integral(weight):
        def density(radius, a):
            return weight(radius, a) * 0.38 * radius**-1.19 * a**0.39 * 1.5 / a

        return integrate.dblquad(density, 0.95, 1.67, lambda a: 0.8 / np.sqrt(a), 1.4)[0]

    eta, sample = (
        integral(lambda *_: 1),
        draw_planets(drmsim.load_mission("hwo_6m").planets, 16384, 0),
    )
    assert exo_earth_eta() == pytest.approx(eta, rel=1e-5)
    assert np.mean(sample.radius_earth * sample.axis_au) == pytest.approx(
        integral(np.multiply) / eta, rel=1e-3
    )
    assert not sample.eccentricity.any()


def test_the_command(cli, folder):
    answer = cli(
        "completeness", "--star", "HIP 8102", "--epochs", "0 s,100 d", "--format", "json"
    ).json
    assert answer["epochs_s"] == [0, 8.64e6]
    assert len(answer["completeness"]) == 2
    shown = cli("completeness", "--distance", "10 pc", "--luminosity", 1, "--plot", "star.png")
    assert "Best delay" in shown.out
    assert (folder / "star.png").read_bytes().startswith(b"\x89PNG")
    cli("completeness", "--star", "HIP 810").refused("did you mean 'HIP 8102'")
    cli("completeness", "--star", "HIP 8102", "--epochs", "0,5").refused("--epochs", "unit")
    cli("completeness", "--star", "HIP 8102", "--epochs", "5 d,1 d").refused("order")


def test_many_exposures_at_once_count_the_phases_that_each_would_alone():
    observer = read_inputs(drmsim.load_mission("hwo_6m", {"sampling.n_planets": 1024})).observer()
    star = np.ravel(observer.stars.indices(["HIP 8102", "HIP 15510"]))
    band, exposures = np.array([0, 1]), np.array([np.geomspace(100, 1e6, 9), np.full(9, np.nan)])
    alone = detectable_phases(observer.sample, observer.views(star, band, exposures), 32)
    together = phases_by_exposure(observer.sample, observer, star, band, exposures, 32)
    assert len(np.unique(alone.sum(axis=1))) > 5
    assert np.mean(alone != together) < 1e-3  # only where rounding decides
