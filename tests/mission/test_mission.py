"""Mission files: units, YAML, `extends`, and the messages for bad keys and values."""

import astropy.units as u
import pydantic
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drmsim
from drmsim.base.bundled import bundled
from drmsim.base.units import COMMON_FACTORS
from drmsim.mission.document import parse_value, to_yaml
from tests.conftest import assert_same_drms

MINIMAL = """
name: JWST with a starshade
catalog: {path: jwst_targets}
instrument:
  iwa: 85 mas
  delta_mag0: 26
  filters:
    F115W: {wavelength: 1150 nm, resolving_power: 4, zero_point: 1766 Jy, albedo: 0.187}
  sun_angle: [85 deg, 105 deg]
planets: {eta_true: 0.3, semi_major_axis: [0.7 AU, 1.5 AU], eccentricity: [0, 0.35]}
overheads: {alignment: 10 h, analysis: 7 d}
survey: {eta_ops: 0.3, max_visits: 70, merit: rate, scheduler: ranked}
sampling: {n_planets: 4e4, seed: 010}
"""


def test_a_minimal_file_is_taken_by_default(cli, folder):
    (folder / "mission.yaml").write_text(MINIMAL)
    outcome = cli("run", "--n-drm", "5e3")
    assert "mission.yaml" in outcome.err
    results = drmsim.load("results.h5")
    assert (results.n_drm, results.seed, set(results.plan.targets.filter)) == (5000, 10, {"F115W"})


@pytest.mark.parametrize(("pair", "factor"), COMMON_FACTORS.items())
def test_tabulated_units_are_astropys(pair, factor):
    assert u.Unit(pair[0]).to(pair[1]) == pytest.approx(factor, rel=1e-15, abs=0)


@pytest.mark.parametrize("iwa", ["0.085 arcsec", "85mas", f"{(85 * u.mas).to(u.urad)}", 85 * u.mas])
def test_any_unit(iwa):
    assert drmsim.load_mission(None, {"instrument.iwa": iwa}).instrument.iwa == pytest.approx(0.085)


def test_a_mission_is_frozen():
    with pytest.raises(pydantic.ValidationError):
        drmsim.load_mission().survey.max_visits = 3


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-10", 1e-10),
        ("1e7", 1e7),
        ("010", 10),
        ("no", "no"),
        ("12:30:00", "12:30:00"),
        ("'5'", "5"),
    ],
)
def test_yaml_scalars(text, value):
    assert parse_value(text, "") == value


@given(
    st.recursive(
        st.none()
        | st.booleans()
        | st.integers(-9, 10**18)
        | st.floats(-1e30, 1e30)
        | st.text("0123e.:-+ nul#tré"),
        st.lists,
        max_leaves=5,
    )
)
def test_written_yaml_reads_back(value):
    assert parse_value(to_yaml({"key": value}), "") == {"key": value}


def test_every_fault_is_reported_at_once_with_its_line(cli, folder):
    (folder / "bad.yaml").write_text(
        "extends: jwst_starshade\n"
        "instrument:\n"
        "  iwa: 85\n"
        "  delta_mag: 25\n"
        "  diameter: 3 kg\n"
        "  snr: .nan\n"
        "planets:\n"
        "  eta_true: 1.2\n"
        "  eccentricity: [0.3, 0.1]\n"
        "survey:\n"
        "  merit: rate\n"
        "  merit: probabilty\n"
        "max_visits: 3\n"
    )
    cli("precompute", "bad.yaml").refused(
        "bad.yaml, line 3: instrument.iwa: 85 needs a unit",
        "line 4: instrument.delta_mag: unknown key; did you mean 'delta_mag0'",
        "line 5: instrument.diameter: 'kg' is not a unit that converts to m",
        "line 6: instrument.snr: expected a number",
        "line 8: planets.eta_true: must be from 0 to 1",
        "line 9: planets.eccentricity: the range is reversed",
        "line 12: survey.merit: duplicate key",
        "did you mean 'probability'",
        "line 13: max_visits: unknown key; did you mean 'survey.max_visits'",
    )


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("instrument.owa=50 mas", "not outside the IWA"),
        ("survey.max_visits=2.5", "whole number"),
        ("survey.max_visits=true", "whole number"),
        ("survey.exposures=optimized", "survey.max_observing_time"),
        ("calendar.duration=2 yr", "no effect, because survey.scheduler is ranked"),
        ("planets.eccentricity=0.99", "0.95"),
        ("instrument.filters.F115X.albedo=0.2", "wavelength: missing"),
        ("instrument.iwa.x=3", "instrument.iwa"),
        ("catalog.path=none.csv", "none.csv: no such file"),
        ("catalog.exclude=[HIP 81020]", "did you mean 'HIP 8102'"),
        ("instrument.iwa", "KEY=VALUE"),
        ("instrument.iwa=10 arcsec", "26 because: every orbit lies inside instrument.iwa"),
        ("instrument.delta_mag0=15", "brighter than instrument.delta_mag0"),
        ("instrument.snr=1e4", "instrument.sun_angle"),
    ],
)
def test_a_bad_setting_names_its_key(cli, folder, setting, words):
    cli("precompute", "--set", setting).refused(words)
    assert not list(folder.iterdir())


def test_extends_merges_and_paths_are_relative_to_their_file(folder):
    (folder / "base").mkdir()
    (folder / "base/stars.csv").write_text(bundled("catalogs")["jwst_targets"].read_text())
    (folder / "base/a.yaml").write_text(
        "extends: jwst_starshade\ncatalog: {path: stars.csv}\n"
        "planets: {eta_true: {distribution: beta, alpha: 1, beta: 2}}"
    )
    (folder / "b.yaml").write_text(
        "extends: base/a.yaml\ninstrument: {filters: {F140M: null, F070W: {albedo: 0.5}}}\n"
        "planets: {eta_true: {distribution: uniform, range: [0.1, 0.2]}}"
    )
    mission = drmsim.load_mission("b.yaml")
    assert mission.catalog.path == str(folder / "base/stars.csv")
    assert list(mission.instrument.filters) == ["F070W", "F115W", "F150W", "F162M"]
    assert (
        mission.instrument.filters["F070W"].albedo,
        mission.instrument.filters["F070W"].zero_point_jy,
    ) == (0.5, 3043)
    assert mission.planets.eta_true.range == (0.1, 0.2)


def test_a_cycle_of_extends(cli, folder):
    (folder / "a.yaml").write_text("extends: b.yaml")
    (folder / "b.yaml").write_text("name: b\nextends: a.yaml")
    cli("mission", "a.yaml").refused("b.yaml, line 2: extends", "a.yaml -> b.yaml -> a.yaml")


@pytest.mark.parametrize("name", bundled("configs"))
def test_init_writes_a_working_commented_file_and_never_overwrites(cli, folder, name):
    assert cli("init", name).status == 0
    assert drmsim.load_mission().resolved() == drmsim.load_mission(name).resolved()
    assert (folder / "mission.yaml").read_text().startswith("#")
    (folder / "mission.yaml").write_text("mine")
    cli("init", name).refused("never overwrites")
    assert (folder / "mission.yaml").read_text() == "mine"


@pytest.mark.parametrize("name", ["brown_soummer_2010", "jwst_fuel"])
def test_the_mission_out_of_results_repeats_the_run(cli, name):
    cli("run", name, "--n-drm", 300, "--seed", 12, "--set", "planets.eta_true=[0.1, 0.4]")
    cli("mission", "results.h5", "-o", "again.yaml")
    cli("run", "again.yaml", "-o", "again.h5")
    assert_same_drms(drmsim.load("results.h5"), drmsim.load("again.h5"))


def test_times_from_a_catalog_hold_for_one_depth(cli):
    deeper = ("precompute", "brown_soummer_2010", "--set", "instrument.delta_mag0=25")
    cli(*deeper).refused("delta_mag0 of 26", "catalog.use_times=false")
    assert cli(*deeper, "--set", "catalog.use_times=false").status == 0
    cli("precompute", "brown_soummer_2010", "--set", "instrument.snr=7").refused("no effect")


@pytest.mark.parametrize(
    ("radius", "earths"),
    [
        ("6371 km", 1),
        ("6.371e6 m", 1),
        ("1 R_earth", 1),
        ("1 Rearth", 1),
        (6371 * u.km, 1),
        (2 * u.R_earth, 2),
        ("1 jupiterRad", 71492 / 6371),
    ],
)
def test_there_is_one_earth_radius(radius, earths):
    planets = drmsim.load_mission(None, {"planets.radius": radius}).planets
    assert planets.radius_earth.range == pytest.approx((earths, earths), rel=1e-14)


@pytest.mark.parametrize("values", ["1 earthRad,6371 km", "12742 km,2 R_earth"])
def test_a_sweep_knows_the_same_earth_radius(cli, values):
    cli("sweep", "--vary", f"planets.radius={values}").refused("same quantity")


def test_on_a_calendar_the_life_is_budget_enough_to_optimize():
    settings = {"survey.scheduler": "calendar", "survey.max_observing_time": None}
    assert drmsim.load_mission("hwo_6m", settings).survey.exposures == "optimized"
