"""Which columns and rows of a user's table become which stars."""

from pathlib import Path

import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from hypothesis import given, settings
from hypothesis import strategies as st

import drmsim
from drmsim.base.errors import InputError
from drmsim.catalog.headers import meaning
from drmsim.catalog.read import interpret_catalog
from drmsim.tables.table import Column, Table
from tests.helpers import DATA

TABLES = DATA / "tables"


def read(text, **columns):
    rows = [line.split(",") for line in text.splitlines()]
    table = Table("stars", [Column(header, cells) for header, *cells in zip(*rows, strict=True)])
    return interpret_catalog(table, columns, {})


def sources(reading):
    return {row["field"]: row["column"] for row in reading.columns}


def noted(reading, words):
    return any(words in note for note in reading.notes)


@pytest.mark.parametrize(
    ("name", "also"),
    [
        ("upper_case.csv", {"vmag": 3.5}),
        ("blank_header_pipe_rows.txt", {"name": "HIP 8102", "ra_deg": 26.017}),
        ("comment_header.dat", {"mass": 0.8, "radius": 0.79, "temperature": 5350}),
        ("simbad_list.tsv", {"ra_deg": 26.017, "dec_deg": -15.9375, "bmag": 4.22}),
        ("hipparcos_no_lum.tsv", {"name": "HIP 8102"}),
        ("life_names.csv", {"ra_deg": 26.017, "radius": 0.79, "temperature": 5350}),
        ("ipac_other_names.tbl", {"ra_deg": 26.017, "radius": 0.79, "rmag": None}),
        ("mrt_dashes.txt", {"dec_deg": -15.9375}),
        ("fits_ascii_dashes.fits", {"vmag": 3.5}),
        ("mrt_final_newline.txt", {"ra_deg": 26.017}),
        ("deluxetable.tex", {"name": "tau Cet"}),
    ],
)
def test_five_stars_that_begin_with_tau_ceti(name, also):
    reading = drmsim.read_catalog(TABLES / name)
    assert (len(reading.stars), reading.skipped) == (5, [])
    star = reading.stars.rows()[0]
    assert star["distance_pc"] == pytest.approx(3.65, abs=0.005)
    assert star["luminosity"] == pytest.approx(0.5, rel=0.1)
    assert {key: star[key] for key in also} == pytest.approx(also, abs=1e-3)
    assert "dashes" not in name or np.isnan(reading.stars.vmag).sum() == 1


def test_the_old_archive_gives_each_host_once():
    reading = drmsim.read_catalog(TABLES / "old_archive_hosts.csv")
    stars = reading.stars
    assert list(stars.name) == ["tau Cet", "HD 20794"]
    assert [*stars.vmag, *stars.jmag] == [3.5, 4.26, 2.15, 3.03]
    assert noted(reading, "merged 3 of the rows")


def test_a_table_of_planets_in_hours():
    stars = drmsim.read_catalog(TABLES / "planet_table_hours.csv").stars
    assert list(stars.name) == ["eps Eri", "47 UMa", "pi Men", "51 Peg"]
    assert (stars.ra_deg[2], stars.mass[2]) == pytest.approx((84.29, 1.09), abs=0.005)


def test_the_tics_sloan_bands_are_left_out():
    reading = drmsim.read_catalog(TABLES / "tic_sloan.csv")
    assert np.isnan([reading.stars.rmag, reading.stars.imag]).all()
    assert noted(reading, "gmag, rmag, imag, taken to be Sloan")


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ("vmag,rmag,imag", {"rmag": "rmag", "imag": "imag"}),
        ("Rmag,rmag,gmag,Gmag", {"rmag": "Rmag", "gaia_g": "Gmag"}),
        ("Vmag,rmag,imag", {}),
        ("vmag,gmag,rmag", {}),
        ("r'mag,i'mag", {}),
        ("sy_rmag,sy_imag,sy_icmag", {"imag": "sy_icmag"}),
        ("FLUX_V,Mag R,Mag r,FLUX_G,FLUX_g", {"rmag": "Mag R", "gaia_g": "FLUX_G"}),
        ("VMAG,GMAG,RMAG,IMAG", {}),
        ("gmag,bpmag,rpmag", {"gaia_g": "gmag"}),
        ("rmag (AB),sdss_imag,RPmag", {}),
    ],
)
def test_bands_that_share_a_letter(headers, expected):
    cells = ",5" * len(headers.split(","))
    found = sources(read(f"dist,luminosity,{headers}\n10,1{cells}"))
    assert {k: v for k, v in found.items() if k in {"rmag", "imag", "gaia_g"}} == expected


@pytest.mark.parametrize(
    "text",
    [
        "name,mass,radius,k,star_name,star_distance,star_mass,star_radius,star_teff\n"
        "51 Peg b,0.5,1.9,56,51 Peg,15,1.1,1.2,5800",
        "NAME,MASS,K,COMP,MSTAR,RSTAR,TEFF,PAR\n51 Peg b,0.5,26,b,1.1,1.2,5800,66.7",
        "pl_name,pl_rade,hostname,sy_dist,st_mass,st_rad,st_teff\nx,21,51 Peg,15,1.1,1.2,5800",
        "Planet,Mass,Temp,M*,R*,T*,d\n51 Peg b,0.5,1200,1.1,1.2,5800,15",
    ],
)
def test_the_stars_columns_win_over_the_planets(text):
    (star,) = read(text).stars.rows()
    assert [star[key] for key in ("name", "mass", "radius", "temperature")] == [
        "51 Peg", 1.1, 1.2, 5800
    ]  # fmt: skip
    assert "kmag" in star["derived"]


def test_a_planets_mass_does_not_stand_in_for_the_stars():
    reading = read("name,mass,dist,luminosity\npi Men b,10,18,1")
    assert reading.stars.mass == pytest.approx([1], abs=0.01)
    assert noted(reading, "not taken for the star's: mass")


@pytest.mark.parametrize(
    ("first", "second", "n_stars"),
    [
        ("tau Cet,,3.5", "HD 10700,,3.49", 1),
        ("tau Cet,,3.5", "tau Cet,,3.5", 1),
        (",,3.5", ",,3.5", 1),
        ("1,,3.5", "2,,3.5", 1),
        ("HIP 1,A,3.5", "HIP 1,B,3.5", 2),
        ("gam Vir A,,3.5", "gam Vir B,,3.5", 2),
        ("HD 110379,,3.5", "HD 110380,,3.5", 2),
        ("HIP 1,,3.5", "HIP 1,,5", 2),
    ],
)
def test_rows_at_one_place(first, second, n_stars):
    place = "26.017,-15.9,3.65,G8V"
    reading = read(f"name,comp,V,ra,dec,dist,SpT\n{first},{place}\n{second},{place}")
    assert len(reading.stars) == n_stars
    assert noted(reading, "merged") == (n_stars == 1)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 7), min_size=1, max_size=20))
def test_any_repetition_gives_each_star_once(picks):
    rows = [f",{30 + i % 2},{i // 2 % 2},{5 + i // 4},1" for i in picks]
    assert len(read("\n".join(["name,ra,dec,dist,luminosity", *rows])).stars) == len(set(picks))


def test_a_merged_rows_name_still_finds_the_star():
    stars = read("name,ra,dec,dist,luminosity\ntau Cet,26,-16,3.6,1\nHD 10700,26,-16,3.6,1").stars
    assert stars.indices(["HD 10700"]) == [[0]]


PI_MEN = SkyCoord("05h37m09.9s", "-80d28m09s")


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("ra_hours", "5.6194"),
        ("st_rah", "5.6194"),
        ("ra,ra_hms", "5.6194,05 37 09.9"),
        ("ra,RA_ICRS", "5.6194,84.291"),
        ("ra,rarad", "5.6194,1.47116"),
        ("ra,coords", "5.6194,05 37 09.9 -80 28 09"),
        ("ra,GLAT", f"5.6194,{PI_MEN.galactic.b.deg}"),
        ("RArad", "1.47116"),
        ("RArad", "84.291"),
        ("ra_h,ra_m", "5,37.165"),
        ("ra", "84:17:28"),
    ],
)
def test_evidence_for_the_unit_of_right_ascension(headers, cells):
    row = f"\n18,1,-80.469,{cells}"
    reading = read(f"dist,luminosity,dec,{headers}{row}{row}")
    assert reading.stars.ra_deg == pytest.approx([PI_MEN.ra.deg], abs=0.002)
    assert not noted(reading, "may be in hours")


def test_a_right_ascension_that_could_be_either():
    reading = read("dist,luminosity,ra\n18,1,5.6")
    assert list(reading.stars.ra_deg) == [5.6]
    assert noted(reading, "may be in hours, but was read in degrees")
    confirmed = read("dist,luminosity,ra,rastr\n18,1,5.6,00:22:24")
    assert list(confirmed.stars.ra_deg) == [5.6]
    assert not noted(confirmed, "hours")
    with pytest.raises(InputError, match="may be in hours"):
        read("dist,luminosity,ra" + "".join(f"\n18,1,{ra}" for ra in range(0, 24, 3)))


NOT_FIELDS = """e_Vmag r_Vmag f_Plx st_teff_err teff_st_qual mass_st_ref st_masslim pl_mass ra_error
pmRA pm_ra V_sys M_V B_Teff tic_rmag simbad_type phot_g_mean_flux parallax_over_error"""


def test_errors_flags_and_other_quantities_mean_no_field():
    assert [header for header in NOT_FIELDS.split() if meaning(header)] == []


@pytest.mark.parametrize("header", ["dist", "dist (asec)"])
def test_a_cone_searchs_angle_is_no_distance(header):
    stars = read(f"{header},parallax,V,B-V\n0.3,100,4.8,0.65\n0.1,50,6.3,0.65").stars
    assert list(stars.distance_pc) == [10, 20]


def test_a_distance_at_odds_with_the_parallax_is_noted():
    reading = read("dist,parallax,luminosity\n10,0.1,1")
    assert list(reading.stars.distance_pc) == [10]
    assert noted(reading, "check the units of both")


def test_all_missing_fields_are_reported_at_once():
    with pytest.raises(InputError, match=r"no column for distance_pc .*, luminosity"):
        read("name,vmag\na,3")


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("V,B-V", "4.81,0.65"),
        ("V,B", "4.81,5.46"),
        ("V,V-I", "4.81,0.70"),
        ("V,Ks", "4.81,3.27"),
        ("V,SpType", "4.81,G2V"),
        ("V,Teff", "4.81,5772"),
        ("phot_g_mean_mag,bp_rp", "4.67,0.82"),
        ("Gmag,BPmag,RPmag", "4.67,5.00,4.18"),
        ("Gmag,Jmag", "4.67,3.67"),
        ("Jmag,Teff", "3.67,5772"),
    ],
)
def test_the_suns_luminosity_from_its_brightness(headers, cells):
    """The magnitudes are from Willmer (2018), and Casagrande & VandenBerg (2018) for Gaia."""
    (sun,) = read(f"parallax,{headers}\n100,{cells}").stars.rows()
    assert (sun["luminosity"], sun["mass"]) == pytest.approx((1, 1), abs=0.04)
    assert "luminosity" in sun["derived"]


def test_v_from_hp_is_that_of_the_hipparcos_catalogue():
    stars = read("HIP,Plx,Hpmag,B-V\n1,3.54,9.2043,0.482").stars
    assert stars.vmag == pytest.approx([9.10], abs=0.01)


EXPORTS = {
    "gaia": "source_id,ra,ra_error,dec,parallax,parallax_error,phot_g_mean_mag,bp_rp,teff_gspphot\n"
    "2452378776434477184,26.009,0.1,-15.934,273.8,0.2,3.30,0.92,",
    "gaia_vizier": "RA_ICRS;e_RA_ICRS;DE_ICRS;Source;Plx;e_Plx;Gmag;BPmag;RPmag;RAJ2000;DEJ2000\n"
    "26.009;0.1;-15.934;2452378776434477184;273.8;0.2;3.30;3.68;2.76;26.017;-15.937",
    "hipparcos": "HIP\tRAhms\tDEdms\tVmag\tRAICRS\tDEICRS\tPlx\te_Plx\tB-V\tSource\t_RA.icrs\n"
    "8102\t01 44 05.13\t-15 56 22.4\t3.49\t26.021\t-15.940\t274.17\t0.8\t0.727\tF\t26.017",
    "simbad_tap": "main_id,otype,ra,dec,plx_value,plx_err,sp_type,B,V,R,G,g,r,ids\n"
    "* tau Cet,PM*,26.017,-15.937,273.8,0.2,G8V,4.22,3.5,2.88,3.3,,,HD 10700|HIP 8102",
    "tic": "ID,HIP,objType,ra,dec,plx,Vmag,gmag,rmag,GAIAmag,Tmag,Teff,rad,lum,d,gaiabp,gaiarp\n"
    "419015728,8102,STAR,26.017,-15.937,273.8,3.5,3.9,3.3,3.3,2.7,5333,,,3.65,3.68,2.76",
}


@pytest.mark.parametrize("archive", EXPORTS)
def test_an_export_runs_as_downloaded(cli, folder, archive):
    (folder / "stars.txt").write_text(EXPORTS[archive])
    (star,) = drmsim.read_catalog("stars.txt").stars.rows()
    assert (star["ra_deg"], star["vmag"]) == pytest.approx((26.02, 3.5), abs=0.02)
    assert star["luminosity"] == pytest.approx(0.5, rel=0.1)
    assert cli("precompute", "hwo_6m", "--set", "catalog.path=stars.txt").status == 0


def test_a_bare_rp_is_a_magnitude_only_beside_bp():
    Path("gaia.csv").write_text("name,plx,G,BP,RP\nSun,100,4.67,5.0,4.18\n")
    assert drmsim.read_catalog("gaia.csv").stars.luminosity == pytest.approx(1, rel=0.05)
    Path("hosts.csv").write_text("name,plx,luminosity,BP,Rp\nSun,100,1,5,4.18\n")
    assert "Rp" in drmsim.read_catalog("hosts.csv").unused_columns


def test_a_table_with_no_luminosity_in_any_row_gets_advice_that_works():
    Path("gaia.csv").write_text("name,plx,G,BP,red\nSun,100,4.67,5.0,4.18\n")
    with pytest.raises(InputError, match=r"with a colour.*not read: .?red.*catalog\.columns"):
        drmsim.read_catalog("gaia.csv")
    stars = drmsim.read_catalog("gaia.csv", {"gaia_rp": "red"}).stars
    assert stars.luminosity == pytest.approx(1, rel=0.05)


def test_one_unusable_cell_is_singular():
    Path("stars.csv").write_text("name,plx,luminosity,Vmag\na,100,1,4.8\nb,100,1,99\n")
    assert "1 unusable cell counts" in " ".join(drmsim.read_catalog("stars.csv").notes)
