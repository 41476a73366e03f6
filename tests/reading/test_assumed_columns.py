"""The notes on what a table of planets lacks say what its planets were really given."""

from pathlib import Path

import pytest

import drmsim
from drmsim.planning.inputs.read import read_inputs

BARE = "radius,semi_major_axis\n1,1\n1.2,1.4\n"
GRID = "R_min,R_max,P_min,P_max,rate\n1,2,200,400,0.2\n"


def read(text, settings=None, key="population"):
    Path("planets.csv").write_text(text)
    table = {f"planets.{key}": {"path": "planets.csv", "eta": 0.24}}
    return read_inputs(drmsim.load_mission("hwo_6m", table | (settings or {})))


def note(inputs, words):
    (found,) = (note for note in inputs.notes if words in note)
    return found


@pytest.mark.parametrize("text", [BARE, GRID])
def test_the_default_eccentricities_are_stated(text):
    inputs = read(text)
    drawn = inputs.observer().sample.eccentricity
    assert (drawn.min(), drawn.mean(), drawn.max()) == pytest.approx((0, 0.175, 0.35), abs=1e-3)
    assert note(inputs, "no eccentricity").endswith(
        "drawn uniformly between 0 and 0.35, which is the default; "
        "set planets.eccentricity to change this"
    )
    assert "an albedo of 0.2" in note(inputs, "planets.albedo")
    assert "isotropic" in note(inputs, "planets.inclination")
    assert "no star_luminosity" in note(inputs, "planets.scale_orbits")


def test_following_the_advice_gives_circular_orbits():
    inputs = read(BARE, {"planets.eccentricity": 0})
    assert not inputs.observer().sample.eccentricity.any()
    assert "(circular orbits), as the mission's planets.ecc" in note(inputs, "no eccentricity")


@pytest.mark.parametrize(("changed", "words"), [(None, "of 0 (circular"), (0.2, "of 0.2")])
def test_other_planets_take_the_orbits_of_exo_earths(changed, words):
    inputs = read(BARE, {"planets.population.eccentricity": changed}, "others")
    others = inputs.observer().of_class(inputs.others, inputs.others.classes[0], 256)
    assert others.sample.eccentricity == pytest.approx(changed or 0)
    said = note(inputs, "no eccentricity")
    assert said.startswith("Other planets") and words in said
    assert "planets.population.eccentricity" in said
    assert "Kopparapu" in note(inputs, "no class,")


def test_only_what_is_missing_is_noted():
    full = read("radius,a,e,albedo,weight,star_luminosity\n1,1,0,0.3,1,1\n1,2,0,0.3,1,1\n")
    assert [note for note in full.notes if " no " in note] == []
    assert "1 of 2 rows" in note(read("radius,a,e\n1,1,0\n1,2,\n"), "no eccentricity")
    assert "equally likely" in note(read(BARE), "no weight")
    assert "one solar mass" in note(read(GRID), "no star_mass")


def test_a_bands_albedo_is_named_where_it_decides():
    keys = [f"instrument.{b}.albedo" for b in ("filters.green", "filters.red", "spectrograph")]
    assert keys[0] in note(read(BARE, {keys[0]: 0.3}), "an albedo of 0.2")
    assert "planets.albedo" not in note(read(BARE, dict.fromkeys(keys, 0.3)), "no albedo")
