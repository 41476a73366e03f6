"""A bundled population whose eccentricity or albedo the mission changes."""

import numpy as np
import pytest

import drmsim
from drmsim.base.errors import InputError
from drmsim.mission.load import mission_from_origin
from drmsim.planning.inputs.read import read_inputs

ECCENTRIC = {"planets.population.eccentricity": [0, 0.3]}
SMALL = {
    "planets.population": "exo_earth",
    "planets.eta_true": None,
    "instrument.filters.F115W.albedo": None,  # so that the planets' albedo is read
    "sampling.n_planets": 1024,
    "survey.max_visits": 10,
}


def observer(settings):
    return read_inputs(drmsim.load_mission("jwst_starshade", SMALL | settings)).observer()


def planets_of(settings, source="hwo_6m"):
    return drmsim.load_mission(source, settings).resolved()["planets"]


def test_only_the_changed_property_changes():
    usual, changed = observer({}).sample, observer(ECCENTRIC).sample
    assert not usual.eccentricity.any()
    evenly = (np.arange(1024) + 0.5) / 1024 * 0.3
    assert np.sort(changed.eccentricity) == pytest.approx(evenly, abs=1e-3)
    assert (changed.axis_au == usual.axis_au).all()
    assert (changed.radius_earth == usual.radius_earth).all()
    inputs = read_inputs(drmsim.load_mission("hwo_6m", ECCENTRIC))
    assert inputs.eta_values == pytest.approx([0.24], abs=1e-3)
    assert inputs.notes == []


def test_its_albedo_does_what_the_missions_does():
    own, general = (observer({f"planets.{k}": [0.2, 0.6]}) for k in ("population.albedo", "albedo"))
    assert own.bands.albedo[own.filters.index("F115W")] == pytest.approx(0.4)
    assert (own.sample.relative_albedo == general.sample.relative_albedo).all()


def test_other_planets_and_the_planets_sought_change_separately():
    def giants(settings):
        mission = drmsim.load_mission("hwo_6m", settings)
        inputs = read_inputs(mission)
        seen = inputs.observer().of_class(inputs.others, inputs.others.classes[-1], 1024)
        return seen.sample.eccentricity.mean(), seen.bands.albedo[0]

    sought = ECCENTRIC | {"planets.population.albedo": 0.9}
    assert giants(sought) == pytest.approx((0, 0.5))
    assert giants(sought | {"planets.others.albedo": [0.2, 0.4]}) == pytest.approx((0, 0.3))
    assert giants(sought | {"planets.others.eccentricity": 0.6}) == pytest.approx((0.6, 0.5))
    assert not observer(
        {"planets.others": {"name": "sag13", "eccentricity": 0.6}}
    ).sample.eccentricity.any()


def test_a_name_with_no_changes_is_the_name():
    assert planets_of({"planets.population": {"name": "exo_earth"}}) == planets_of({})
    assert planets_of({"planets.others.albedo": None}) == planets_of({})


def test_later_layers_replace_or_change_it(folder):
    (folder / "base.yaml").write_text(
        "extends: hwo_6m\nplanets:\n  population: {eccentricity: 0.1, albedo: 0.3}\n"
        "  others: {path: others.csv, eta: 2}\n"
    )

    def after(settings):
        return planets_of(settings, "base.yaml")

    changed = {"name": "exo_earth", "eccentricity": 0.1, "albedo": 0.3}
    assert after({})["population"] == changed
    assert after({"planets.population.albedo": 0.4})["population"] == changed | {"albedo": 0.4}
    assert after({"planets.albedo": 0.4})["population"] == changed | {"albedo": None}
    assert after({"planets.population": "exo_earth"})["population"] == "exo_earth"
    assert after({"planets.population.path": "p.csv"})["population"].keys() == {
        "path",
        "eta",
        "columns",
    }
    assert after({"planets.others": {"name": "sag13", "albedo": 0.3}})["others"]["albedo"] == 0.3
    aside = after({"planets.radius": "2 earthRad"})
    assert (aside["population"], aside["eta_true"]) == (None, pytest.approx(0.24, abs=1e-3))


def test_a_displaced_change_stays_displaced_when_the_files_are_read_again():
    mission = drmsim.with_settings(
        drmsim.load_mission("hwo_6m", ECCENTRIC), {"planets.radius": "2 earthRad"}
    )
    assert mission_from_origin(mission.origin).resolved() == mission.resolved()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"planets.population": {"name": "exoearth", "albedo": 0.3}}, "did you mean 'exo_earth'"),
        ({"planets.others": {"name": "exo_earth"}}, "give it as planets.population"),
        ({"planets.population": {"name": "exo_earth", "albdo": 0.3}}, "did you mean 'albedo'"),
        ({"planets.population.eccentricty": 0.3}, "did you mean 'eccentricity'"),
        ({"planets.population": {"name": "exo_earth", "eta": 0.3}}, "set planets.eta_true"),
        ({"planets.population.eccentricity": 2}, "eccentricity: must be from 0 to 0.95"),
        ({"planets.others": {"name": "sag13", "path": "p.csv"}}, "a name or a path"),
        ({"planets.others": {"path": "p.csv", "albedo": 0.3}}, "or set planets.albedo"),
        ({"planets.others": None, "planets.others.albedo": 0.3}, "as in 'name: sag13'"),
        ({"planets.population.albedo": 0.3, "planets.albedo": 0.4}, "population.albedo sets it"),
    ],
)
def test_a_mistake_is_explained(settings, message):
    with pytest.raises(InputError, match=message):
        drmsim.load_mission("hwo_6m", settings)


def test_it_survives_a_results_file_and_a_listing(cli):
    settings = SMALL | ECCENTRIC | {"planets.others": {"name": "sag13", "albedo": 0.3}}
    mission = drmsim.load_mission("jwst_starshade", settings)
    drmsim.run(drmsim.precompute(mission), 20, output="results.h5").close()
    assert cli("mission", "results.h5", "-o", "again.yaml").status == 0
    assert drmsim.load_mission("again.yaml").planets == mission.planets


@pytest.mark.parametrize("key", ["planets.population.eccentricity", "planets.population.albedo"])
def test_a_sweep_plans_each_value(key):
    mission = drmsim.load_mission("jwst_starshade", SMALL)
    points = drmsim.summarize(drmsim.sweep(mission, {key: "linear(0.2, 0.6, 2)"}, 200))["points"]
    alone = drmsim.run(drmsim.precompute(drmsim.with_settings(mission, {key: 0.6})), 200)
    assert points[1]["discoveries"]["mean"] == pytest.approx(
        drmsim.summarize(alone)["discoveries"]["mean"]
    )
    assert points[0]["discoveries"]["mean"] != points[1]["discoveries"]["mean"]
