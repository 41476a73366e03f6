"""Finding a star by any of its names."""

import numpy as np
import pytest

import drmsim
from drmsim.base.errors import InputError
from drmsim.catalog.designations import CONSTELLATIONS, SEPARATOR


@pytest.fixture(scope="module", params=["jwst_targets", "brown_soummer_2010", "nearby_stars"])
def bundled(request):
    return drmsim.read_catalog(request.param).stars


@pytest.fixture(scope="module")
def nearby():
    return drmsim.read_catalog("nearby_stars").stars


def found(stars, name):
    return list(stars.name[stars.indices([name])[0]])


def test_every_spelling_of_tau_ceti(bundled):
    names = ["tau Cet", "Tau Ceti", "τ Cet", "* tau Cet", "HD 10700", "hd10700", "Gliese 71"]
    names += ["GJ 71", "Gl 071", "HR 509", "hip_8102", "tau Ceti A"]
    assert {bundled.name[i] for (i,) in bundled.indices(names)} == {"HIP 8102"}
    assert found(bundled, "alpha Cen A") == found(bundled, "α¹ Centauri") == ["HIP 71683"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("47 UMa", ["HIP 53721"]),
        ("47 Ursae Majoris", ["HIP 53721"]),
        ("Epsilon Eridani", ["HIP 16537"]),
        ("* omi02 Eri", ["HIP 19849"]),
        ("tet Per", ["HIP 12777"]),
        ("τ Boötis", ["HIP 67275"]),
        ("Vega", ["HIP 91262"]),
        ("Barnard’s Star", ["HIP 87937"]),
        ("61 Cyg", ["HIP 104214", "HIP 104217"]),
        ("61 Cygni B", ["HIP 104217"]),
        ("zeta Reticuli", ["HIP 15330", "HIP 15371"]),
        ("alpha Cen", ["HIP 71681", "HIP 71683"]),
    ],
)
def test_common_names(nearby, name, expected):
    assert found(nearby, name) == expected


def test_every_alias_finds_its_star(nearby):
    pairs = [(i, a) for i, cell in enumerate(nearby.aliases) for a in cell.split(SEPARATOR) if a]
    matches = nearby.indices(alias for _, alias in pairs)
    assert [a for (i, a), stars in zip(pairs, matches, strict=True) if i not in stars] == []
    assert len(CONSTELLATIONS) == 88
    for cell in nearby.aliases[np.flatnonzero(nearby.vmag < 3)]:
        assert "HD " in cell
        assert set(cell.replace(";", "").split()) & CONSTELLATIONS.keys()


def test_a_miss_suggests_near_names(bundled):
    with pytest.raises(InputError, match=r"did you mean 'tau Cet' \(HIP 8102\)"):
        bundled.indices(["tau Cety"])


def test_any_name_column_serves_and_survives_conversion(cli, folder):
    text = "HIP,HD,Gliese,common_name,dist,luminosity\n8102,10700,71,Tau Ceti,3.65,0.5\n1,,,,9,1"
    (folder / "stars.csv").write_text(text)
    cli("catalog", "stars.csv", "-o", "own.csv")
    for path in ("stars.csv", "own.csv"):
        stars = drmsim.read_catalog(path).stars
        assert list(stars.name) == ["HIP 8102", "HIP 1"]
        assert stars.indices(["HD 10700", "GJ 71", "τ Cet"]) == [[0]] * 3


def test_a_mission_includes_and_excludes_by_common_names():
    settings = {"catalog.include": "[Tau Ceti, alpha Cen]", "catalog.exclude": "[HD 128620]"}
    plan = drmsim.precompute(drmsim.load_mission("jwst_starshade", settings))
    assert set(plan.targets.stars.name) == {"HIP 8102", "HIP 71681"}
