"""One magnitude that is far from a star's others."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drmsim
from drmsim.physics.photometry import starlight_jy

DATA = Path(__file__).parents[1] / "data" / "tables"
# The Sun at 10 pc, by Willmer (2018).
SUN = {"Bmag": 5.44, "Vmag": 4.81, "Rmag": 4.43, "Imag": 4.10}
SUN |= {"Jmag": 3.67, "Hmag": 3.32, "Kmag": 3.27}


def read(**columns):
    return drmsim.read_catalog(pd.DataFrame([{"name": "a", "distance": 10} | columns]))


def ignored(reading):
    return " ".join(note for note in reading.notes if note.startswith("ignored a magnitude"))


def starlight(stars, photometry):
    mission = drmsim.load_mission("hwo_6m", {"catalog.photometry": photometry})
    return starlight_jy(mission, stars)


@pytest.mark.parametrize("gaia", ["GBP,GRP", "BPmag,RPmag", "x,y"])
def test_a_wild_b_spoils_neither_the_luminosity_nor_the_starlight_of_an_m_dwarf(gaia):
    text = (DATA / "one_bad_colour.csv").read_text("utf-8")
    Path("stars.csv").write_text(text.replace("GBP,GRP", gaia))
    reading = drmsim.read_catalog("stars.csv")
    assert reading.stars.luminosity == pytest.approx([0.009, 0.009], rel=0.2)
    assert "Dwarf 1 (B = 14.30, where 13.7 is expected)" in ignored(reading)
    assert "Dwarf 2" not in ignored(reading)
    wild, sound = starlight(reading.stars, "spectra").T
    assert wild == pytest.approx(sound, rel=0.3)


@given(st.sampled_from(list(SUN)), st.floats(1, 8), st.sampled_from([-1, 1]))
def test_the_sun_survives_an_error_in_any_one_band(band, error, sign):
    reading, sound = read(**SUN | {band: SUN[band] + sign * error}), read(**SUN)
    assert f"({band[0]} = " in ignored(reading)
    assert reading.stars.luminosity == pytest.approx(1, rel=0.07)
    assert ("vmag" in reading.stars.derived[0]) == (band == "Vmag")
    for photometry in ("spectra", "linear"):
        wanted = starlight(sound.stars, photometry)
        assert starlight(reading.stars, photometry) == pytest.approx(wanted, rel=0.2)


def test_a_colour_that_repeats_the_wild_magnitude_goes_with_it():
    reading = read(**SUN | {"Bmag": 7.0, "B-V": 2.19})
    assert np.isnan(reading.stars.bmag[0])
    assert read(**SUN | {"Bmag": 7.0, "B-V": 0.63}).stars.bmag == pytest.approx(5.44)


def test_a_wild_gaia_colour_is_ignored():
    reading = read(Gmag=4.67, BPmag=7.0, RPmag=4.18, Kmag=3.27, SpType="G2V")
    assert "BP-RP = 2.82" in ignored(reading)
    assert reading.stars.luminosity == pytest.approx(1, rel=0.07)


@pytest.mark.parametrize(
    "columns",
    [
        pytest.param(SUN | {"SpType": "M0V"}, id="a wrong type"),
        pytest.param(SUN | {"distance": 300}, id="a wrong distance"),
        pytest.param({"Vmag": 4.81, "Bmag": 6.5}, id="no other band to judge by"),
        pytest.param(SUN | {"Jmag": 2.67, "Hmag": 2.32, "Kmag": 2.27}, id="an infrared blend"),
        pytest.param(
            {"distance": 11.3, "Bmag": 1.18, "Vmag": -0.05, "Jmag": -2.25, "Kmag": -2.91},
            id="the giant Arcturus",
        ),
    ],
)
def test_other_oddities_cost_no_magnitude(columns):
    assert not ignored(read(**columns))


def test_the_papers_stars_keep_every_magnitude():
    assert not ignored(drmsim.read_catalog("jwst_targets"))


def distrusted(reading):
    return " ".join(note for note in reading.notes if "only colour" in note)


@pytest.mark.parametrize("clue", [{"SpT": "M4.5V"}, {"Teff": 3135}])
@pytest.mark.parametrize(
    "colour",
    [{"Bmag": b} for b in (12.6, 14.2, 14.3, 14.6, 15.5)] + [{"B-V": 3.5}, {"Kmag": 2}, {"V-I": 6}],
    ids=str,
)
def test_the_type_outweighs_a_wild_only_colour(clue, colour):
    star = {"distance": 8, "Vmag": 12} | clue
    reading = read(**star | colour)
    assert reading.stars.luminosity == pytest.approx(read(**star).stars.luminosity)
    assert distrusted(reading) or ignored(reading)


@pytest.mark.parametrize(
    "columns",
    [
        {"distance": 8, "Vmag": 12, "Bmag": 13.65, "SpT": "M4.5V"},
        {"distance": 8, "Vmag": 12, "Bmag": 15.5, "SpT": "M4.5V", "luminosity": 0.009},
        pytest.param({"Vmag": 4.81, "Bmag": 5.44, "SpT": "M0V"}, id="a wrong type"),
        pytest.param({"distance": 20, "Vmag": 0.86, "Kmag": -2.9, "SpT": "K5III"}, id="Aldebaran"),
    ],
)
def test_an_only_colour_is_otherwise_kept(columns):
    assert not distrusted(read(**columns))


def test_an_impossible_colour_with_no_type_gets_a_note():
    for bmag, is_noted in ((15.5, True), (13.65, False)):
        assert ("no dwarf has" in " ".join(read(Vmag=12, Bmag=bmag).notes)) == is_noted
