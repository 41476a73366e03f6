"""A later key overrides an inherited shorthand, and a note names every key that is not used."""

import csv
import io
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import drmsim
from drmsim.base.bundled import bundled
from drmsim.base.errors import InputError
from drmsim.mission.document import to_yaml
from drmsim.mission.keys import node_at
from drmsim.mission.load import mission_from_origin
from drmsim.mission.shorthands import POPULATION_ETA, SHORTHANDS
from drmsim.mission.unused_keys import mission_rules
from drmsim.physics.planets import exo_earth_eta
from drmsim.planning.inputs.read import read_inputs
from drmsim.planning.inputs.unused_keys import catalog_rules
from tests.conftest import assert_same_drms
from tests.helpers import DATA, notes_of
from tests.validation.common import precompute_without_gains

SUB_NEPTUNES = DATA / "missions/sub_neptunes.yaml"
CURVES = "sep (mas),contrast,core_throughput,sky_transmission\n50,1e-10,0.1,1\n900,1e-11,0.6,1\n"
OPTICS = "instrument.coronagraph"
TABLE = {f"{OPTICS}.table": "curves.csv"}
DELTA_V = {"starshade.delta_v": "2 km/s"}
ROCKET = {
    "starshade.propellant": "500 kg",
    "starshade.dry_mass": "4000 kg",
    "starshade.specific_impulse": "900 s",
}
UNUSED = "extends: jwst_starshade\ncalendar: {duration: 2 yr}\nsampling: {n_planets: 1024}"
NOTE = "Not used, because survey.scheduler is ranked: calendar.duration"


@pytest.fixture(autouse=True)
def curves(folder):
    (folder / "curves.csv").write_text(CURVES)


def chain(base, *layers):
    """Write files that extend one another, each from dotted keys, and load the last."""
    for number, layer in enumerate(layers):
        data = {"extends": base}
        for key, value in layer.items():
            *sections, name = key.split(".")
            section = data
            for part in sections:
                section = section.setdefault(part, {})
            section[name] = value
        base = f"layer{number}.yaml"
        Path(base).write_text(to_yaml(data))
    return drmsim.load_mission(base)


def test_sub_neptunes_are_not_run_as_exo_earths():
    mission = drmsim.load_mission(SUB_NEPTUNES)
    by_hand = chain(str(SUB_NEPTUNES), {"planets.population": None})
    assert mission.resolved() == by_hand.resolved()
    assert (mission.planets.population, mission.planets.radius_earth.range) == (None, (1.75, 3.5))
    (note,) = notes_of(mission)
    assert note.endswith("planets.population. That leaves planets.eccentricity = [0.0, 0.35]")


@pytest.mark.parametrize(
    ("base", "earlier", "later", "gone"),
    [
        ("hwo_6m", {"planets.eta_true": 0.5}, {"planets.radius": "2 earthRad"}, "population"),
        ("hwo_6m", {"planets.eta_true": 0.5}, {"planets.eccentricity": 0}, "population"),
        ("hwo_6m", {"planets.eta_true": 0.5}, {"planets.semi_major_axis": "2 AU"}, "population"),
        ("hwo_6m", TABLE, {f"{OPTICS}.contrast": 1e-9}, "table"),
        ("hwo_6m", {}, {f"{OPTICS}.noise_floor": 1e-12}, "post_processing_factor"),
        ("jwst_fuel", {}, DELTA_V, "propellant dry_mass specific_impulse"),
        ("jwst_fuel", DELTA_V, ROCKET, "delta_v"),
    ],
)
def test_a_later_key_sets_a_shorthand_aside_by_every_route(base, earlier, later, gone):
    section = next(iter(later)).rsplit(".", 1)[0]
    expected = chain(base, earlier, later | {f"{section}.{name}": None for name in gone.split()})
    changed = drmsim.with_settings(drmsim.load_mission(base, earlier), later)
    for mission in (
        chain(base, earlier, later),
        drmsim.load_mission("layer0.yaml", later),
        changed,
        mission_from_origin(changed.origin),
        mission_from_origin(drmsim.load_mission(base, earlier).origin, later),
    ):
        assert mission.resolved() == expected.resolved()


def test_a_displaced_key_of_the_users_own_is_named():
    assert notes_of(chain("jwst_fuel", DELTA_V)) == []
    (note,) = notes_of(chain("jwst_fuel", DELTA_V, ROCKET))
    assert note == "Set aside, because later keys take its place: starshade.delta_v"


def test_a_radius_alone_keeps_the_populations_eta_and_says_so():
    mission = chain("hwo_6m", {"planets.radius": "2 earthRad"})
    assert read_inputs(mission).eta_values == pytest.approx([exo_earth_eta()], abs=1e-5)
    assert set(POPULATION_ETA) == set(node_at(("planets", "population")).options)
    (note,) = notes_of(mission)
    assert "semi_major_axis = [0.7 AU, 1.5 AU]" in note
    assert "eta_true = 0.24" in note


def test_two_fuel_budgets_in_one_file_conflict():
    with pytest.raises(InputError, match="conflicts with propellant"):
        chain("jwst_fuel", DELTA_V | ROCKET)


ONE_FILTER = {"instrument.filters.red": None}
QUIET = {"instrument.detector.read_noise": "0 electron"}
NOT_USED = [
    ("jwst_starshade", {}, "calendar.max_yearly_share", 0.5, "scheduler is ranked"),
    ("jwst_starshade", {}, "starshade.slew_time", "3 d", "scheduler is ranked"),
    ("jwst_starshade", {}, "survey.min_visits_per_star", 2, "fixed_depth"),
    ("jwst_starshade", {}, "planets.albedo", 0.5, "every band has its own"),
    ("jwst_starshade", {}, f"{OPTICS}.post_processing_factor", 10, "contrast is 0"),
    ("jwst_starshade", {}, "catalog.use_times", True, "no filters or times"),
    ("jwst_starshade", QUIET, "instrument.detector.read_time", "9 s", "no noise per read"),
    ("jwst_starshade", {"backgrounds.zodi": 0}, "instrument.spectrograph.sky", "9 MJy/sr", "is 0"),
    ("jwst_starshade", TABLE, "instrument.owa", "2 arcsec", "does not reach"),
    ("jwst_starshade", TABLE, f"{OPTICS}.core_throughput", 0.1, "table sets it"),
    ("jwst_starshade", TABLE, f"{OPTICS}.noise_floor", 1e-11, "table sets it"),
    (
        "jwst_starshade",
        {"instrument.spectrograph": None, "survey.follow_up_filters": False},
        "survey.follow_up_at",
        "best_phase",
        "no follow-up",
    ),
    ("hwo_6m", ONE_FILTER, "survey.follow_up_filters", True, "only one filter"),
    ("jwst_fuel", {}, "overheads.slew", "3 d", "starshade sets"),
    ("jwst_fuel", {}, "survey.max_observing_time", "1 yr", "max_telescope_share allows less"),
    ("brown_soummer_2010", {}, "catalog.photometry", "linear", "every time"),
    ("brown_soummer_2010", {}, "backgrounds.exozodi", 3, "every time"),
    ("brown_soummer_2010", {}, "instrument.spectrograph.iwa", "1 arcsec", "all follow-up"),
    ("brown_soummer_2010", {}, "instrument.filters.F140M.albedo", 1, "another filter"),
]


@pytest.mark.parametrize(("base", "context", "key", "value", "reason"), NOT_USED)
def test_an_unused_key_is_named_and_truly_changes_nothing(base, context, key, value, reason):
    context = context | {"sampling.n_planets": 512, "catalog.max_distance": "6 pc"}
    context["calendar.pacing"] = False
    without = precompute_without_gains(chain(base, context))
    plan = precompute_without_gains(chain(base, context, {key: value}, {"name": "Last"}))
    assert [note for note in plan.notes if reason in note and key in note.split(": ")[-1]]
    assert_same_drms(drmsim.run(without, 20), drmsim.run(plan, 20))


def test_within_one_file_the_shorthand_wins_with_a_note():
    mission = chain("hwo_6m", {"planets.population": "exo_earth", "planets.radius": "1 earthRad"})
    assert mission.planets.population == "exo_earth"
    assert notes_of(mission) == ["Not used, because planets.population sets it: planets.radius"]


def test_an_inherited_exception_stands_with_a_note():
    assert notes_of(drmsim.load_mission("hwo_6m", {"instrument.snr": 10})) == [
        "Used in part, because the mission inherits instrument.spectrograph.snr: instrument.snr"
    ]
    assert notes_of(chain("hwo_6m", {"instrument.snr": 10, "instrument.spectrograph.snr": 4})) == []
    (note,) = notes_of(chain("jwst_starshade", {"planets.population": "exo_earth"}))
    assert "inherits planets.eta_true" in note


def test_columns_that_hide_keys_and_keys_that_hide_columns(folder):
    head = "name,distance_pc,luminosity,vmag,exozodi\nA,3,1,3,2\n"
    dusty = {"catalog.path": "stars.csv", "backgrounds.exozodi": 9}
    for last_row, words in (("B,4,1,3,5", "every star's"), ("B,4,1,3,", "1 of its 2 stars")):
        (folder / "stars.csv").write_text(head + last_row)
        (note,) = notes_of(chain("hwo_6m", dusty))
        assert words in note
    floored = CURVES.replace("sion\n", "sion,noise_floor\n").replace(",1\n", ",1,1e-12\n")
    (folder / "curves.csv").write_text(floored)
    note, account = notes_of(chain("hwo_6m", TABLE))
    assert "the noise_floor column" in note and account.startswith("Coronagraph: read ")


def test_the_rules_name_real_keys():
    mission = drmsim.load_mission("hwo_6m")
    rules = [*mission_rules(mission), *catalog_rules(mission, read_inputs(mission).stars)]
    keys = [key for rule in rules for key in rule.keys]
    for rule in SHORTHANDS:
        keys += rule.keys(f"{rule.names} {rule.yields_to} {rule.kept_by} {rule.also_gave}")
    assert all(node_at(tuple(key.split("."))) for key in keys)


@pytest.mark.parametrize("name", bundled("configs"))
def test_bundled_missions_and_their_copies_have_no_notes(cli, name):
    cli("init", name)
    assert notes_of(drmsim.load_mission(name)) == notes_of(drmsim.load_mission()) == []
    assert notes_of(chain("mission.yaml", {"name": "Mine"})) == []


def test_a_printed_mission_has_no_notes_on_its_defaults(cli):
    cli("mission", "hwo_6m", "-o", "mission.yaml")
    assert drmsim.load_mission().resolved() == drmsim.load_mission("hwo_6m").resolved()
    (note,) = notes_of(drmsim.load_mission())
    assert "calendar.duration" in note
    assert "calendar.pacing" not in note


@given(st.permutations([{"planets.radius": "2 earthRad"}, {"planets.population": "exo_earth"}, {}]))
def test_the_last_to_speak_wins(rounds):
    mission = drmsim.load_mission("hwo_6m")
    for settings in rounds:
        mission = drmsim.with_settings(mission, settings)
    last = next(settings for settings in reversed(rounds) if settings)
    assert mission.planets.population == last.get("planets.population")


def test_every_form_of_every_report_has_the_notes(cli, folder):
    (folder / "mission.yaml").write_text(UNUSED)
    assert cli("precompute").err.count(NOTE) == 1
    cli("run", "--n-drm", 50)
    cli("run", "jwst_starshade", "--n-drm", 50, "-o", "other.h5")
    assert NOTE in cli("sweep", "--vary", "survey.max_visits=5,9").err
    for what in (["plan.h5"], [], ["--drm", 1], ["sweep.h5"], ["other.h5", "results.h5"]):
        assert NOTE in cli("report", *what).out
        (note,) = cli("report", *what, "--format", "json").json["notes"]
        assert note == (f"results.h5: {NOTE}" if "other.h5" in what else NOTE)
        table = cli("report", *what, "--format", "csv")
        assert (NOTE in table.err, NOTE in table.out) == (True, False)
        listed = cli("report", *what, "--format", "csv", "--table", "notes").out
        assert list(csv.reader(io.StringIO(listed))) == [["note"], [note]]
    assert NOTE in cli("report", "--table", "visits").out
    for what in (["plan.h5"], ["sweep.h5"], ["other.h5", "results.h5"]):
        assert NOTE in cli("report", *what, "--format", "html").out


def test_a_mission_from_a_saved_file_keeps_its_notes_when_moved(cli, folder):
    (folder / "a").mkdir()
    (folder / "a/m.yaml").write_text(UNUSED)
    cli("precompute", "a/m.yaml", "-o", "a/plan.h5")
    shutil.move("a", "b")
    cli("run", "b/plan.h5", "--n-drm", 5, "--set", "instrument.iwa=80 mas")
    assert drmsim.load("results.h5").plan.notes == [NOTE]


def test_a_sweep_says_where_a_note_holds(folder):
    (folder / "mission.yaml").write_text(UNUSED)
    swept = drmsim.sweep(drmsim.load_mission(), {"survey.scheduler": "ranked,calendar"}, 4)
    assert swept.notes == [f"{NOTE} (at 1 of 2 points)"]
