"""Importing AYO input files as missions. tests/validation/ayo.py compares a real run."""

from pathlib import Path

import numpy as np
import pytest

import drmsim
from drmsim.importers.ayo_bands import zero_point_jy
from drmsim.importers.ayo_file import parse_ayo
from drmsim.planning.inputs.read import read_inputs
from tests import packages
from tests.helpers import imported
from tests.validation.common import read_columns

RUN = """\
; A small run.  # Either mark starts a comment.
D = 6.0 ;(m)
total_survey_time = 1.0
coronagraph1 = 'shared/designs/yip'  ; a semi-colon; and 'quotes' in a comment
coronagraph2 = ""
nchannels = 2
IWA = 2
noisefloor_PPF = 30.
target_distance_cut = 6
nexozodis = 3
Tcontam = 0.9
PSF_trunc_ratio = [0.3]
minvisits = 2L
broadband = 1
td_limit = 5.184d6
toverhead_fixed = 8.4E+03
toverhead_multi = 1.1
lambda = [0.5,   ; blue
          0.7]
SR = 3
SNR = 7
Toptical = [0.4, 0.3]
det_QE = 0.9
det_DC = 3e-5
det_RN = 0.5
det_tread = 500
det_npix_multiplier = 2
det_pixscale_mas = 5
sc_lambda = [0.8, 0.9]
sc_SR = 70
sc_SNR = [10, 5]
sc_Toptical = 0.2
temperature = 290
"""


def write(*more, without=""):
    lines = [line for line in RUN.splitlines() if not without or not line.startswith(without)]
    Path("run.ayo").write_text("\n".join([*lines, *more]))
    return "run.ayo"


def test_spaces_pasted_from_a_web_page_change_nothing():
    pasted = RUN.replace(" ", "\N{NO-BREAK SPACE}")
    assert parse_ayo(pasted, Path("run.ayo")) == parse_ayo(RUN, Path("run.ayo"))


def test_a_run_with_its_package_beside_it(cli):
    packages.package()
    mission, account = imported(write("novel = 4"))
    listed = [*account.carried, *account.approximated, *account.unused]
    assert sorted(listed) == sorted(parse_ayo(Path("run.ayo").read_text(), Path()))
    assert {"SR", "temperature", "novel"} <= account.unused.keys()
    assert {"catalog.path", "planets.population"} <= account.assumed.keys()
    instrument = read_inputs(mission).mission.instrument
    red, detector = instrument.filters["700nm"], instrument.detector
    assert red.resolving_power == pytest.approx(1 / (2 * 0.2))  # two channels of the design's 20%
    assert (red.throughput, instrument.fill_factor) == pytest.approx((0.27, 0.85))
    assert detector.dark_current_e_s == pytest.approx(3e-5 + 0.5**2 / 500)
    assert detector.pixel_factor == 4
    assert instrument.max_exposure_s * 1.1 + 8400 == pytest.approx(5.184e6)
    assert (instrument.spectrograph.snr, instrument.spectra["spectrum_800nm"].snr) == (5, 10)
    assert cli("run", "--n-drm", 100).status == 0
    results = drmsim.load("results.h5")
    assert results["discoveries"].mean() > 1
    assert [note for note in results.plan.notes if note.startswith("Not used")] == []


def test_a_missing_coronagraph_is_named_and_can_be_given(cli):
    cli("import", write()).refused("run.ayo", "coronagraph1", "shared/designs/yip", "--coronagraph")
    Path("far").mkdir()
    Path(packages.package()).rename("far/yip")
    for place in ("far", "far/yip"):
        table = imported("run.ayo", coronagraph=place)[0].instrument.coronagraph.table
        assert Path(table) == Path("far/yip").resolve()
    cli("import", "run.ayo", "--coronagraph", "nowhere").refused("nowhere", "--coronagraph")


def test_with_no_coronagraph_named_a_stand_in_is_flagged():
    mission, account = imported(write(without="coronagraph1"))
    assert "illustrative" in account.assumed["instrument.coronagraph.contrast"]
    assert "whole of 1 / SR" in account.approximated["broadband"]
    assert "contrast: 1.0e-10 # ASSUMED" in Path("mission.yaml").read_text()
    assert mission.instrument.filters["500nm"].resolving_power == 1.5


def test_names_may_be_in_either_case_and_a_run_may_have_no_spectra():
    packages.package()
    mission, account = imported(write("NEXOZODIS = 9", without="nexozodis"))
    assert mission.backgrounds.exozodi == 9 and "NEXOZODIS" in account.carried
    mission, account = imported(write("tsc_limit = 1e7", without="sc_lambda"))
    assert mission.instrument.spectrograph is None and mission.instrument.max_exposure_s < 5e6
    assert {"tsc_limit", "sc_SNR"} <= account.unused.keys()


def test_multipliers_and_an_even_floor_change_the_curves():
    packages.package()
    plain = read_inputs(imported(write())[0]).curves
    changes = (
        "coro_contrast_multiplier = 10",
        "coro_pixscale_multiplier = 2",
        "noisefloor_contrast = 1e-12",
    )
    inputs = read_inputs(imported(write(*changes, without="noisefloor_PPF"))[0])
    assert inputs.curves.separation == pytest.approx(2 * plain.separation)
    assert inputs.curves.core_area == pytest.approx(4 * plain.core_area)
    expected = np.minimum(10 * plain.response.contrast, 1)
    assert inputs.curves.response.contrast == pytest.approx(expected, rel=1e-6, abs=0)
    assert (inputs.curves.response.noise_floor == 1e-12).all()
    assert inputs.mission.instrument.fill_factor == 0.85


@pytest.mark.parametrize(
    ("line", "without", "words"),
    [
        ("SNR = [7, 7, 7]", "SNR", ["SNR", "3 values", "2 as lambda"]),
        ("D = six", "D ", ["line 33", "D", "six"]),
        ("D = 7", "", ["line 34", "also set on line 2"]),
        ("OWA = [60", "", ["line 34", "name = value"]),
        ("", "total_survey_time", ["total_survey_time", "missing"]),
        ("noisefloor_contrast = 1e-12", "", ["noisefloor_PPF", "keep one"]),
    ],
)
def test_a_bad_file_is_refused_by_line_or_key(cli, line, without, words):
    packages.package()
    cli("import", write(line, without=without)).refused("run.ayo", *words)


def test_the_zero_points_are_ayos(reference):
    table = read_columns(reference / "ayo/zero_points.csv")
    ours = [zero_point_jy(nm / 1000) for nm in table["wavelength_nm"]]
    assert ours == pytest.approx(table["zero_point_jy"], abs=0.6)


def test_the_published_run_finds_the_curves_that_ayo_wrote_beside_it(reference, cli):
    mission, account = imported(reference / "ayo/yield_run.ayo")
    assert mission.instrument.coronagraph.table.endswith("coronagraph1.csv")
    assert len(mission.instrument.filters) == 14 and len(mission.instrument.spectra) == 14
    assert [key for key, why in account.unused.items() if "does not know" in why] == []
    named = reference / "ayo/yield_run_named.ayo"
    cli("import", named, "-o", "named.yaml").refused("eac1_aavc", "--coronagraph")
