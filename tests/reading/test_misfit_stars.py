"""Stars whose luminosity is far from their spectral class, and the notes of bundled missions."""

from pathlib import Path

import pytest

import drmsim
from drmsim.base.bundled import bundled
from drmsim.catalog.misfits import find_misfits
from drmsim.planning.inputs.read import read_inputs
from drmsim.planning.targets.cuts import FAR_FROM_CLASS

# Real stars of every kind, with their types and rounded luminosities.
ORDINARY = {
    "Sun": ("G2V", 1),
    "Proxima": ("M5.5Ve", 0.0016),
    "TRAPPIST-1": ("M8V", 0.00055),
    "Kapteyn's star": ("sdM1", 0.012),
    "Groombridge 1830": ("G8VIp", 0.21),
    "a hot subdwarf": ("sdB", 25),
    "Sirius B": ("DA2", 0.025),
    "van Maanen's star": ("DZ8", 0.00016),
    "Procyon": ("F5IV-V", 6.9),
    "gamma Cep": ("K1IV", 11.6),
    "Capella": ("G8III+G0III", 150),
    "Arcturus": ("K1.5III", 170),
    "Pollux, with no class": ("K0", 33),
    "Canopus": ("A9II", 10_700),
    "Betelgeuse": ("M1-2Ia-Iab", 90_000),
    "zeta Pup": ("O4I", 450_000),
    "theta1 Ori C": ("O7V", 200_000),
    "a word for a type": ("Binary", 0.01),
    "no type": ("", 1e-4),
}
NEAR = {"catalog.max_distance": "6 pc", "sampling.n_planets": 512, "planets.others": None}


def catalog(stars):
    rows = [f'"{name}",10,{light},{kind}' for name, (kind, light) in stars.items()]
    Path("stars.csv").write_text("\n".join(["name,distance_pc,L (Lsun),spectral_type", *rows]))
    return drmsim.read_catalog("stars.csv")


def test_ordinary_stars_are_not_flagged():
    stars = catalog(ORDINARY).stars
    assert stars.name[find_misfits(stars).far].tolist() == []


@pytest.mark.parametrize(
    "star", [("F0Ib", 0.03), ("K2III", 0.4), ("G2V", 0.01), ("M3V", 5), ("A0", 0.1), ("DA2", 25)]
)
def test_a_misfit_is_named(star):
    (note,) = (n for n in catalog(ORDINARY | {"Odd": star}).notes if "spectral class" in n)
    assert f"for Odd ({star[0]}, {star[1]} Lsun);" in note


def test_the_bundled_list_loses_spurious_stars_and_keeps_mistyped_ones(cli):
    rows = cli("catalog", "nearby_stars", "--format", "json").json["far_from_class"]
    lost = {row["name"] for row in rows if row["suspect"] != "spectral type"}
    assert len(lost) == 33  # as docs/catalogs.md says
    assert {"HIP 58910", "HIP 93449", "HIP 63721", "HIP 82725"} <= lost  # BY Cru, R CrA and others
    # HD 32147, AB Dor, HD 70642 and GJ 586 A are nearby dwarfs, listed as giants or as an A star.
    assert not {"HIP 23311", "HIP 25647", "HIP 40952", "HIP 75718"} & lost
    assert not find_misfits(drmsim.read_catalog("jwst_targets").stars).unexplained.any()


def test_hip_58910_is_dropped_with_its_reason(cli):
    plan = drmsim.precompute(drmsim.load_mission("hwo_6m", NEAR))
    assert plan.dropped.reason[plan.dropped.name == "HIP 58910"].tolist() == [FAR_FROM_CLASS]
    said = " ".join(cli("exposure", "hwo_6m", "--star", "BY Cru").out.split())
    assert "far from the spectral class" in said and "0.03 solar luminosities" in said


def test_a_mission_that_names_it_is_told_how_to_observe_it(cli):
    named = NEAR | {"catalog.include": ["HIP 58910", "tau Cet"]}
    plan = drmsim.precompute(drmsim.load_mission("hwo_6m", named))
    assert plan.targets.stars.name.tolist() == ["HIP 8102"]
    (note,) = (note for note in plan.notes if "HIP 58910" in note)
    assert cli(*note.split("`")[1].split()[1:]).status == 0
    own = drmsim.precompute(drmsim.load_mission("hwo_6m", named | {"catalog.path": "stars.csv"}))
    assert "HIP 58910" in own.targets.stars.name
    assert any("far from the spectral class" in n and "HIP 58910" in n for n in own.notes)
    assert any("blended" in note for note in own.notes)


@pytest.mark.parametrize("name", bundled("configs"))
def test_a_bundled_mission_has_no_note_on_its_stars(name):
    notes = read_inputs(drmsim.load_mission(name)).notes
    assert [note for note in notes if "gives the times" not in note] == []
