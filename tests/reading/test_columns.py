"""The one matcher of columns, on every kind of table. Each refusal's advice is followed."""

import logging
import re
from pathlib import Path

import numpy as np
import pytest
from astropy import units
from hypothesis import given
from hypothesis import strategies as st

import drmsim
from drmsim.base.errors import InputError
from drmsim.calculators.visit_log import VISITS
from drmsim.catalog.headers import STARS
from drmsim.mission.distributions import Distribution
from drmsim.mission.samples import DUST, SHARE_OF_STARS, read_samples
from drmsim.mission.spectral_file import EFFICIENCIES, read_rows
from drmsim.optics.curve_fields import CURVES
from drmsim.optics.curve_file import read_curves
from drmsim.planning.inputs.read import read_inputs
from drmsim.populations.fields import PLANETS
from drmsim.populations.read import read_planets
from drmsim.tables.columns.fields import Field, TableKind
from drmsim.tables.columns.headers import meaning
from drmsim.tables.columns.reading import Reading, read_fields
from drmsim.tables.table import Column, Table
from tests.helpers import DATA

TABLES = DATA / "tables"
KINDS = [STARS, PLANETS, DUST, SHARE_OF_STARS, CURVES, VISITS, *EFFICIENCIES.values()]
CURVE_NAMES = "contrast,core_throughput,sky_transmission"


def saved(text):
    if isinstance(text, Path):
        return str(text)
    Path("table.csv").write_text(text.replace("|", "\n") + "\n", "utf-8")
    return "table.csv"


def samples(text, kind=DUST, **columns):
    chosen = Distribution("samples", path=saved(text), columns=tuple(columns.items()))
    return read_samples(chosen, kind, {})


def efficiency(text, key="throughput", **columns):
    rows = read_rows(key, {"path": saved(text), "columns": columns}, {})
    return np.array([[float(at.removesuffix(" nm")), value] for at, value in rows]).T


# Each reads a table, given the user's columns, and returns the first value of one field.
READERS = {
    "distance": lambda text, c: drmsim.read_catalog(saved(text), c).stars.distance_pc[0],
    "dec": lambda text, c: drmsim.read_catalog(saved(text), c).stars.dec_deg[0],
    "ra": lambda text, c: drmsim.read_catalog(saved(text), c).stars.ra_deg[0],
    "radius": lambda text, c: read_planets(saved(text), "p", c, False, {}).cells.radius_earth[0, 0],
    "weight": lambda text, c: read_planets(saved(text), "p", c, False, {}).cells.weight[0],
    "dust": lambda text, c: samples(text, **c).values[0],
    "eta": lambda text, c: samples(text, SHARE_OF_STARS, **c).values[0],
    "separation": lambda text, c: read_curves(saved(text), {}, c).separation[0],
    "contrast": lambda text, c: read_curves(saved(text), {}, c).response.contrast[0],
    "wavelength": lambda text, c: efficiency(text, **c)[0, 0],
    "throughput": lambda text, c: efficiency(text, **c)[1, 0],
    "visit": lambda text, c: drmsim.read_log(saved(text), c)[0][0],
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_declared_name_means_its_field(kind):
    for field, spec in kind.fields.items():
        assert {meaning(kind, name).field for name in spec.names.split()} <= {field}


@pytest.mark.parametrize(
    ("reader", "text", "expected"),
    [
        ("dec", "dist,Lsun,Dec (deg, J2000)|5,1,-15.5", -15.5),
        ("dec", "dist,Lsun,Dec [J2000 degrees]|5,1,-15.5", -15.5),
        ("dec", "dist,Lsun,Dec (d:m:s, ICRS)|5,1,-15:30:00", -15.5),
        ("ra", "dist,Lsun,RA (J2000.0; hours)|5,1,2.5", 37.5),
        ("ra", "dist,Lsun,RA (deg, Ep=2016.0)|5,1,2.5", 2.5),
        ("distance", "Distance (kpc, from Gaia DR3),Lsun|0.01,1", 10),
        ("distance", "Distance (in light years),Lsun|32.6156,1", 10),
        ("distance", "log_dist_pc,Lsun|1,1.0", 10),
        ("radius", "Planet Radius [Jupiter Radius],Orbit Semi-Major Axis [au]|1,5", 11.2215),
        ("radius", "radius_km (mean),a|6371,1", 1),
        ("radius", "R*,Rp,a|0.9,2,1", 2),
        ("dust", "id,log_nzodi|0,2", 100),
        ("dust", "exozodi level (zodis, log-normal),n|3,1", 3),
        ("dust", "ln_zodi|2", np.e**2),
        ("eta", "eta (%),log_prob|24,-3", 0.24),
        ("separation", f"sep (mas, on sky),{CURVE_NAMES}|50,0,1,1|60,0,1,1", 0.05),
        ("contrast", "r_mas,contrast (ppb, 10% band),throughput,skytrans|1,2,1,1|2,2,1,1", 2e-9),
        ("contrast", "r_mas,contrast (log scale),throughput,skytrans|1,1e-9,1,1|2,0,1,1", 1e-9),
        ("contrast", "r_mas,contrast (575),throughput,skytrans|1,1e-9,1,1|2,0,1,1", 1e-9),
        ("wavelength", "wavelength_nm,T|400,0.1|500,0.2", 400),
        ("wavelength", "Wavelength (Å, vacuum),T|4000,0.1|5000,0.2", 400),
        ("wavelength", "lam_µm,T|0.4,0.1|0.5,0.2", 400),
        ("wavelength", "wavelength,T|0.4,0.1|0.5,0.2", 400),
        ("wavelength", "wavelength,T|4000,0.1|9000,0.2", 400),
        ("throughput", "wl_nm,err,Total throughput %|400,1,10|500,1,20", 0.1),
        ("throughput", "wl_nm,throughput|400,12.5%|500,20 %", 0.125),
        ("throughput", "wl_nm,throughput (%)|400,12.5%|500,20", 0.125),
        ("throughput", "mirror,wl_nm,R|M1,400,0.9|M1,500,0.8", 0.9),
        ("visit", "c (%),C (%),u|20,0,no", 0.2),
    ],
)
def test_units_in_names_and_brackets(reader, text, expected):
    assert READERS[reader](text, {}) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("reader", "text", "header", "expected"),
    [
        ("distance", "far,Lsun|5,1.0", "far (pc)", 5),
        ("distance", "dist (thousands of pc),Lsun|5,1.0", "", 5),
        ("distance", "dist (pc, error),Lsun|5,1.0", "", 5),
        ("distance", "dist (pc),dist (ly),Lsun|5,16,1", "dist (pc)", 5),
        ("dec", "dist,Lsun,Dec (deg, B1950)|5,1,-15.5", "", -15.5),
        ("radius", "size,a|2,1", "size (earthRad)", 2),
        ("radius", "radius,a|6371,1", "", 1),
        ("radius", "radius (big),a|2,1", "", 2),
        ("radius", "radius,mass,a|1.1,8,1|1,12,2", "", 12.3436),
        ("radius", "log_radius,a|3,1", "", 3),
        ("weight", "radius,a,log_weight|1,1,-2|1,1,-1", "", np.exp(-1)),
        ("dust", "a,b|1,2", "b", 2),
        ("dust", "-1|0.5", "", 0.1),
        ("eta", "eta|24|30", "", 0.24),
        ("separation", f"sep,{CURVE_NAMES}|2,0,1,1|3,0,1,1", "", 2),
        ("contrast", f"r_mas,{CURVE_NAMES}|1,-9,1,1|2,-10,1,1", "", 1e-9),
        ("throughput", "wl_nm,throughput (x 1e-3)|400,0.5|500,0.6", "", 0.5),
        ("wavelength", "wavelength,T|2000,0.1|2400,0.2", "", 2000),
        ("wavelength", "x,throughput|0.4,0.1|0.5,0.2", "x (um)", 400),
        ("throughput", "wl_nm,T|400,10|500,20", "", 0.1),
        ("throughput", "wl_nm,throughput_a,throughput_b|400,0.1,0.2", "throughput_b", 0.2),
        ("visit", "comp,C,u|0.2,0,no", "comp", 0.2),
        ("visit", "c,C,u|20,0,no", "", 0.2),
    ],
)
def test_the_advice_of_a_refusal_works(reader, text, header, expected):
    with pytest.raises(InputError) as refusal:
        READERS[reader](text, {})
    message = str(refusal.value)
    advice = re.search(r"'(\w+): ([^']+)' under", message) or re.search(r"'(\w+)=(.+?)'", message)
    assert advice[2].startswith("HEADER") == bool(header)
    assert READERS[reader](text, {advice[1]: header or advice[2]}) == pytest.approx(expected, 1e-4)


def test_unlikely_values_get_a_note_whose_advice_works():
    path = saved("plx,Lsun|0.25,1|0.18,1")
    (note,) = (note for note in drmsim.read_catalog(path).notes if "median of 0.215 mas" in note)
    assert "'parallax: plx (arcsec)'" in note
    stars = drmsim.read_catalog(path, {"parallax": "plx (arcsec)"}).stars
    assert stars.distance_pc[0] == pytest.approx(4)
    notes = read_planets(saved("radius,a|0.09,1|0.1,2"), "p", {}, False, {}).notes
    assert any("'radius: radius (jupiterRad)'" in note for note in notes)


def test_a_new_kind_needs_only_a_declaration():
    kind = TableKind(
        {
            "period": Field("period orbper", "d", 0, required=True),
            "speed": Field("rvamp K", "m/s", 0),
        },
        glued=("pl", ""),
    )
    reading = read_fields(saved("pl_orbper_yr,pl_orbpererr1,K (km/s, fitted)|2,0.1,0.05"), kind, {})
    assert [*reading.numbers("period"), *reading.numbers("speed")] == [730.5, 50]
    assert reading.account()[0].endswith("in km/s, fitted; did not use pl_orbpererr1")


@given(
    st.sampled_from(["nm", "um", "Angstrom", "m"]),
    st.sampled_from(["{}_{}", "{} ({})", "{} [in {}]", "{} ({}, vacuum)", "{} (air; {})"]),
    st.sampled_from(["wavelength", "Lambda", "WAVE", "central wavelength"]),
    st.floats(100, 5000),
)
def test_any_spelling_of_a_header_converts_as_astropy_does(unit, form, name, nm):
    cell = repr(float((nm * units.nm).to_value(unit)))
    table = Table("t", [Column(form.format(name, unit), [cell]), Column("QE", ["1"])])
    reading = Reading(table, EFFICIENCIES["quantum_efficiency"], {})
    assert reading.numbers("wavelength") == pytest.approx([nm])


@given(st.sampled_from(KINDS), st.text("abelmrs_ ()[],%*/^210λ", max_size=16))
def test_any_header_is_read_or_refused(kind, header):
    reading = Reading(Table("t", [Column(header, ["0.5", "-1"])]), kind, {})
    for name in filter(reading.__contains__, kind.fields):
        try:
            reading.text(name) if kind.fields[name].unit is None else reading.numbers(name)
        except InputError as error:
            message = str(error)
        else:
            message = "t"
        assert message.startswith("t")


def test_dust_in_logarithms_and_with_weights():
    levels = np.loadtxt(TABLES / "dust_reference.csv", skiprows=1)
    assert samples(TABLES / "dust_log10.csv").values == pytest.approx(levels, rel=1e-3)
    assert list(samples(TABLES / "dust_prob.csv").weights) == [0.9, 0.1]
    assert samples("eta,lnprob|0.1,-3|0.2,-4", SHARE_OF_STARS).weights is None
    assert samples("prob|0.1|0.2", SHARE_OF_STARS).weights is None


def test_a_mission_names_the_columns_of_its_samples():
    dust = {"distribution": "samples", "path": saved("x,y,n|1,2,1|2,3,0")}
    settings = {"backgrounds.exozodi": dust | {"column": "y"}, "catalog.include": ["HIP 8102"]}
    mission = drmsim.load_mission("hwo_campaign", settings)
    assert "columns" not in mission.resolved()["backgrounds"]["exozodi"]
    assert set(read_inputs(mission).dust_values) == {2, 3}
    columns = {"exozodi": "x (log10)", "weight": "n"}
    mission = drmsim.with_settings(
        mission, {f"backgrounds.exozodi.columns.{name}": x for name, x in columns.items()}
    )
    inputs = read_inputs(drmsim.load_mission(mission.resolved()))
    assert set(inputs.dust_values) == {10}
    account = "read exozodi from 'x' as log10, weight from 'n'; did not use y"
    assert f"Samples of exozodi: {account}" in inputs.notes


@pytest.mark.parametrize(
    "given_as",
    [
        {"path": "qe_unit_in_name.csv", "column": "QE_cold"},
        {"path": "qe_unit_in_name.csv"},
        {"path": "qe_lists_curve.yml"},
    ],
)
def test_quantum_efficiencies(given_as):
    table = given_as | {"path": str(TABLES / given_as["path"])}
    mission = drmsim.load_mission("hwo_6m", {"instrument.detector.quantum_efficiency": table})
    curve = mission.instrument.detector.quantum_efficiency
    assert np.interp([6e-7, 7e-7], curve.wavelength_m, curve.values) == pytest.approx([0.9, 0.8])


def test_a_throughput_in_angstroms():
    assert list(efficiency(TABLES / "throughput_angstrom.csv")[0]) == [400, 500.5, 600, 1100]


@pytest.mark.parametrize(
    "text",
    [
        "band,lam_min_nm,lam_c_nm,lam_max_nm,throughput|R,640,700,750,0.4|V,450,500,560,0.2",
        "Band start,Band end,Central wavelength (um),throughput|.45,.56,.5,.2|.64,.75,.7,.4",
        "filter,wl_lo_nm,wl_hi_nm,throughput|V,450,550,0.2|R,650,750,0.4",
        "cut-on,cut-off,center (A),transmission (%)|4500,5600,5000,20|6400,7500,7000,40",
    ],
)
def test_a_throughput_by_band(text, caplog):
    caplog.set_level(logging.INFO, "drmsim")
    nm, values = efficiency(text)
    assert nm == pytest.approx([450, 500, 700, 750])
    assert np.interp([460, 500, 600, 700], nm, values) == pytest.approx([0.2, 0.2, 0.3, 0.4])
    assert "one value per band" in caplog.text


def test_a_row_of_totals_is_no_data():
    read = samples("run,exozodi|a,1.5|b,2.5|Total,4")
    assert list(read.values) == [1.5, 2.5] and "skipped row 3" in read.notes[1]


def test_a_missing_efficiency_is_not_taken_from_another_column():
    for text in ("wavelength (nm)|400|500", "band,wavelength (nm)|B,400|V,500"):
        with pytest.raises(InputError, match="no column for throughput among"):
            efficiency(text)


def test_a_log_whose_c_and_capital_c_seem_swapped(caplog):
    drmsim.read_log(saved("C,c,U|0.5,0,no|0.2,0.5,yes"))
    assert "swapped" in caplog.text


def test_a_band_whose_centre_is_outside_it():
    with pytest.raises(InputError, match="row 1: a band's lower edge"):
        efficiency("lam_min_nm,lam_nm,lam_max_nm,throughput|450,600,550,0.2")


def test_the_columns_of_a_log_on_the_command_line(cli):
    path = saved("comp,before,found,star|50,0,no,a|20,0.5,yes,a")
    cli("eta", path).refused("--column 'accumulated=HEADER'")
    named = [f"--column={text}" for text in ("c=comp (%)", "C=before", "discovery=found")]
    outcome = cli("eta", path, *named)
    assert outcome.status == 0 and "did not use star" in outcome.err


def test_the_columns_of_host_stars():
    stars = drmsim.read_catalog(TABLES / "host_prefix.csv").stars
    assert stars.luminosity == pytest.approx([0.593, 1.681], abs=0.001)
    assert list(stars.distance_pc) == [14, 22.5]


def test_a_header_that_ends_in_name_serves_if_no_other_does():
    stars = drmsim.read_catalog(TABLES / "name_headers.csv").stars
    assert (list(stars.name), stars.indices(["GJ 9002"])) == (["Rowan 12", "Rowan 40"], [[1]])
    for text, name in [("OldName,HIP|x,1|y,2", "HIP 1"), ("ConstName,n|Cet,1|Cet,2", "row 1")]:
        rows = zip(text.split("|"), ["dist,Lsun", "5,1", "6,1"], strict=True)
        stars = drmsim.read_catalog(saved("|".join(map(",".join, rows)))).stars
        assert (stars.name[0], stars.aliases[0]) == (name, "")
