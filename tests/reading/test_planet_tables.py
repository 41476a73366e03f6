"""Tables of planets as catalogs publish them: other units, stand-ins, and rows with gaps."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from astropy import constants, units
from hypothesis import given
from hypothesis import strategies as st

from drmsim.base.errors import InputError
from drmsim.populations.mass_radius import mass_of_radius, radius_of_mass
from drmsim.populations.read import read_planets
from tests.helpers import DATA

TABLES = DATA / "tables"
JUPITER_RADIUS, JUPITER_MASS = 71492 / 6371, 317.83  # in Earth units


def read(source, scale_orbits=False, **columns):
    if isinstance(source, str):
        Path("planets.csv").write_text(source.replace("|", "\n") + "\n")
        source = "planets.csv"
    return read_planets(str(source), "planets.others", columns, scale_orbits, {})


def noted(rows, words):
    return any(words in note for note in rows.notes)


def test_a_catalog_in_jupiter_radii():
    rows = read(TABLES / "jupiter_radii.csv")
    assert np.median(rows.cells.radius_earth) == pytest.approx(11.8, abs=0.05)
    assert noted(rows, "exoplanet.eu") and noted(rows, "'radius: radius (earthRad)'")
    earths = read(TABLES / "jupiter_radii.csv", radius="radius (earthRad)")
    assert np.median(earths.cells.radius_earth) == 1.05


@pytest.mark.parametrize(
    ("text", "in_jupiters"),
    [
        ("radius,a|1.1,1", False),
        ("radius,mass,a|1.1,1.4,1|1.5,5,1", False),
        ("radius,mass (Mjup),a|1.1,1.4,1", True),
        ("radius,mass (Mjup),a|1.1,0.004,1", False),
        ("radius,mass (Mearth),a|1.1,400,1", True),
        ("radius,pl_bmassj,a|12,1.4,1", False),
        ("radius,radius_err (Rjup),a|1.1,0.1,1", True),
        ("radius,pl_radj,a|1.1,0.098,1", False),
        ("radius,a,planet_status|12,1,Confirmed", False),
        ("radius,a,hoststar_mass,system_distance|1.1,1,1,10", True),
    ],
)
def test_the_unit_of_a_bare_radius(text, in_jupiters):
    rows = read(text)
    written = float(text.split("|")[1].split(",")[0])
    assert rows.cells.radius_earth[0, 0] == pytest.approx(written * JUPITER_RADIUS**in_jupiters)
    assert noted(rows, "is read in jupiterRad") == in_jupiters


@pytest.mark.parametrize("rows", ["1.1,400,1", "1.2,0.9,1|1.3,1,1|1.1,9,1"])
def test_bare_masses_that_suggest_jupiter_radii_ask_for_the_unit(rows):
    with pytest.raises(InputError, match="masses suggest"):
        read(f"radius,mass,a|{rows}")
    assert read(f"radius (earthRad),mass,a|{rows}").cells.radius_earth.max() < 2


def test_an_axis_in_some_rows_and_a_period_in_others():
    rows = read(TABLES / "axis_or_period.csv")
    assert rows.cells.axis_au[:, 0] == pytest.approx([1, 1.233, 1.392, 1.543], abs=5e-4)
    assert noted(rows, "3 of 4 rows, axes come from periods") and not noted(rows, "skipped")


def test_the_kepler_tables():
    cells = read(TABLES / "koi_names.csv").cells
    assert list(cells.radius_earth[:, 0]) == [1.3, 1.8, 1.1]
    cubed = constants.GM_sun * 0.95 * (420.1 * units.d / (2 * np.pi)) ** 2
    assert cells.axis_au[1, 0] == pytest.approx(np.cbrt(cubed.to_value("AU3")), rel=1e-4)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("st_lum", "0.60206"),
        ("st_lum,st_rad,st_teff", ",2,5772"),
        ("koi_srad,koi_steff", "2,5772"),
        ("hoststar_radius,hoststar_temperature", "2,5772"),
        ("Host star radius [Solar Radius],Stellar Effective Temperature [K]", "2,5772"),
        ("L*", "4"),
        ("Stellar Radius (R_Sun),Stellar Eff Temp (K)", "2,5772"),
    ],
)
def test_the_names_of_a_host_of_four_suns(headers, cells):
    assert read(f"Rp,a,{headers}|1,2,{cells}", True).cells.axis_au == pytest.approx(1, rel=1e-5)


def test_every_dropped_row_has_a_count_and_a_reason():
    gaps = "|,1,,1,1|,1,,1,1|1,,,1,1|1,,10,,1|1,1,,1,|1,1,,1,0|2e5,1,,1,1"
    rows = read("radius,a,period,star_mass,weight" + gaps + "|1,1,,,1" * 20)
    assert len(rows.cells) == 20
    assert sorted(note for note in rows.notes if note.startswith("skipped")) == [
        "skipped 1 of 27 rows (row 3) for a blank orbit, with no axis and no period",
        "skipped 1 of 27 rows (row 4) for a period with a blank star_mass",
        "skipped 1 of 27 rows (row 5) for a blank weight or rate",
        "skipped 1 of 27 rows (row 6) for a weight or rate of 0",
        "skipped 1 of 27 rows (row 7) for a bad radius (radius: 2e5 is out of range)",
        "skipped 2 of 27 rows (first at row 1) for a blank radius, and no mass",
    ]


def test_a_stand_in_is_not_checked_where_it_is_not_needed():
    assert len(read("radius,mass,a,period|1,<3,1,long|,1,,365").cells) == 2


def test_an_empty_column_of_the_hosts_drops_no_row():
    assert noted(read("radius,period,st_mass,st_lum|1,365.25,,", True), "one solar mass")


def test_a_mass_stands_in_for_a_radius():
    rows = read("pl_rade,pl_bmassj,pl_msinij,a|2,0.02,,1|,0.54,,1|,,0.54,1")
    # The Imaging Mission Database gives 47 UMa c, of 0.54 Jupiter masses, 0.86933 Jupiter radii.
    expected = 0.86933 * (units.R_jup / units.R_earth).decompose().scale
    assert rows.cells.radius_earth[:, 0] == pytest.approx([2, expected, expected], rel=1e-4)
    assert noted(rows, "Chen & Kipping") and noted(rows, "minimum masses")
    assert noted(read("mass,a|1,1"), "read in Earth masses")
    assert read("mass (jupiterMass),a|2,1").cells.radius_earth == pytest.approx(11.209, rel=1e-4)


def test_a_grid_by_mass_has_the_radii_of_masses_drawn_from_it():
    rows = read(TABLES / "mass_grid.csv")
    assert rows.eta == pytest.approx(0.18)
    grid, steps = pd.read_csv(TABLES / "mass_grid.csv"), (np.arange(4000) + 0.5) / 4000
    for cut in (0.9, 1.15, 1.3, 1.6):
        below = [
            cell.Occ
            * (radius_of_mass(cell.M_min * (cell.M_max / cell.M_min) ** steps) < cut).mean()
            for cell in grid.itertuples()
        ]
        assert rows.cells.within((0, cut), (0, 9)).total == pytest.approx(sum(below), abs=1e-4)


def test_the_relation_is_that_of_exosims():
    module = pytest.importorskip("EXOSIMS.PlanetPhysicalModel.ForecasterMod")
    masses = np.geomspace(0.01, 1e5, 200)
    model = module.ForecasterMod(cachedir=str(Path.cwd()))
    expected = model.calc_radius_from_mass(masses * units.M_earth).value
    assert radius_of_mass(masses) == pytest.approx(expected, rel=1e-4)


@given(st.floats(1e-3, 2e4))
def test_the_inverse_gives_the_least_mass_of_a_radius(mass):
    found = mass_of_radius(radius_of_mass(np.array([mass])))
    assert found == pytest.approx(min(mass, JUPITER_MASS), rel=1e-4)


def test_classes_that_differ_only_in_case():
    rows = read(TABLES / "classes.csv")
    assert [(each.name, each.eta) for each in rows.classes(3)] == [("rocky", 2), ("red", 1)]
    assert noted(rows, "'Rocky' and 'rocky'")


def test_the_exoplanet_archive_as_downloaded(reference):
    path = reference / "known_planets/archive_ps_2026_50pc.csv"
    table, rows = pd.read_csv(path), read(path)
    counts = [int(note.split()[1]) for note in rows.notes if note.startswith("skipped")]
    assert len(rows.cells) + sum(counts) == len(table) > 10 * sum(counts)
    assert (
        np.isin(table.pl_orbsmax[table.pl_bmassj.notna()].dropna(), rows.cells.axis_au).mean()
        > 0.99
    )


def test_a_blank_cell_is_filled_from_the_same_field_in_another_unit():
    rows = read("pl_radj,pl_rade,pl_bmasse,pl_bmassj,a|1,,,,1|9,2,,,1|,,,1,1|,,1,5,1")
    wanted = [JUPITER_RADIUS, 2, JUPITER_RADIUS, 1]
    assert rows.cells.radius_earth[:, 0] == pytest.approx(wanted, rel=0.02)
    assert noted(rows, "radius from 'pl_radj' in 1 of 4 rows") and not noted(rows, "skipped")
    assert len(read("pl_radj,pl_rade,a|1,,1|9,2,1", radius="pl_rade").cells) == 1


@pytest.mark.parametrize("other", ["rp", "rp (AU)", "R (Rsun)"])
def test_a_blank_cell_is_not_filled_from_another_quantity(other):
    assert len(read(f"Rp,{other},a|,1,1|2,1,1").cells) == 1


@pytest.mark.parametrize(
    "edges", ["a_in (au),a_out (au)", "a_in_au,a_out_au", "sma_inner,sma_outer", "ain,aout"]
)
def test_inner_and_outer_edges(edges):
    assert read(f"R_lo,R_hi,{edges},rate|1,2,1,3,0.1").cells.axis_au.tolist() == [[1, 3]]


def test_in_before_a_unit_is_no_edge():
    assert read("radius,a_in_au|1,2").cells.axis_au.tolist() == [[2, 2]]


@pytest.mark.parametrize(
    ("known", "field"), [("R_lo,R_hi", "semi_major_axis"), ("a_in,a_out", "radius")]
)
def test_a_grid_with_unknown_edges_is_asked_for_both(known, field):
    text = f"{known},x,y,rate|1,3,1,3,0.1"
    with pytest.raises(InputError, match=f"'{field}_min: HEADER.*'{field}_max: HEADER"):
        read(text)
    cells = read(text, **{f"{field}_min": "x", f"{field}_max": "y"}).cells
    assert cells.axis_au.tolist() == cells.radius_earth.tolist() == [[1, 3]]


@pytest.mark.parametrize(
    ("header", "radius"), [("R_J", JUPITER_RADIUS), ("M_J", JUPITER_RADIUS), ("R_E", 1), ("M_E", 1)]
)
def test_a_header_that_is_a_unit(header, radius):
    assert read(f"{header},a_AU|1,2").cells.radius_earth == pytest.approx(radius, rel=0.02)
