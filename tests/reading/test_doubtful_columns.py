"""Columns that are easy to misread: logarithms, other quantities, weights and missing headers."""

import logging
from pathlib import Path

import pytest
import yaml

import drmsim
from drmsim.base.errors import InputError
from drmsim.mission.samples import DUST, SHARE_OF_STARS
from drmsim.populations.read import read_planets
from tests.reading.test_columns import efficiency, samples, saved


@pytest.mark.parametrize("header", ["logz", "log10z", "LOG10Z", "lgdust", "dust_logx", "log10(z)"])
def test_a_logarithm_may_be_joined_to_any_name(header):
    assert samples(f"{header}|1|2").values == pytest.approx([10, 100])
    assert samples(f"{header}|1|2", exozodi=f"{header} (linear)").values.tolist() == [1, 2]


def test_a_joined_ln_is_natural():
    assert samples("lnf|-1", SHARE_OF_STARS).values == pytest.approx([0.36788], rel=1e-4)


@pytest.mark.parametrize("header", ["logged", "lognormal_draws", "log2x"])
def test_a_header_that_only_starts_like_a_logarithm_gets_a_note(header):
    read = samples(f"{header}|1|2")
    assert read.values.tolist() == [1, 2] and "is read as linear" in read.notes[-1]


@pytest.mark.parametrize("key", ["throughput", "quantum_efficiency"])
@pytest.mark.parametrize("header", ["emissivity", "loss", "optical_density", "Absorbance", "error"])
def test_another_quantity_is_no_efficiency_unless_the_user_says_so(key, header):
    text = f"wavelength_nm,{header}|400,0.3|600,0.1"
    with pytest.raises(InputError, match=f"another quantity.*'{key}: {header}'"):
        efficiency(text, key)
    assert efficiency(text, key, **{key: header})[1].tolist() == [0.3, 0.1]


@pytest.mark.parametrize("header", ["Responsivity (A/W)", "x (mA/W)", "transmission (dB)"])
def test_an_efficiency_has_no_physical_unit(header):
    with pytest.raises(InputError, match="is a fraction or a percentage; convert"):
        efficiency(f"wavelength_nm,{header}|400,0.3|600,0.1")


@pytest.mark.parametrize(
    ("header", "value"),
    [("%T", 0.006), ("% Reflectance", 0.006), ("pct_transmission", 0.006), ("T 10% band", 0.6)],
)
def test_a_per_cent_sign_may_lead_a_name(header, value):
    assert efficiency(f"wavelength_nm,{header}|400,0.6")[1] == pytest.approx([value])


@pytest.mark.parametrize("header", ["%T", "[z]", "z #2", "z (log10)"])
def test_advice_is_valid_yaml(header):
    assert yaml.safe_load(DUST.naming("exozodi", header).split("'")[1]) == {"exozodi": header}


def test_an_unknown_name_is_assumed_with_a_note(caplog):
    caplog.set_level(logging.INFO, "drmsim")
    assert efficiency("wavelength_nm,mirror|400,0.3")[1].tolist() == [0.3]
    assert "'mirror' is assumed to be the throughput" in caplog.text


@pytest.mark.parametrize("header", ["frequency", "pdf", "count", "p"])
def test_names_of_weights(header):
    assert samples(f"zodi,{header}|1,9|100,1").weights.tolist() == [9, 1]


def test_a_cdf_gives_the_weights_of_its_steps():
    read = samples("nzodi,cdf|30,0.9|1,0.2|3,0.5|1000,1.0")
    assert read.weights == pytest.approx([0.4, 0.2, 0.3, 0.1])
    for rows in ("1,1.0|3,0.5", "1,0.2|3,0.5"):
        with pytest.raises(InputError, match="must rise with the values and end at 1"):
            samples(f"nzodi,cdf|{rows}")


def test_an_unused_column_of_numbers_gets_a_note_on_weights():
    assert "equally likely" in samples("nzodi,share|1,0.9|3,0.1").notes[-1]
    assert "equally likely" not in samples("nzodi,star|1,Vega|3,Sol").notes[-1]


def test_the_advice_on_an_unclear_comma_works():
    with pytest.raises(InputError, match="such as 'sample,value'"):
        samples("0,30|1,120|2,50")
    assert samples("sample,value|0,30|1,120|2,50").values.tolist() == [30, 120, 50]
    assert samples("0,30|1,120|2,50", exozodi="column 2").values.tolist() == [30, 120, 50]


@pytest.mark.parametrize(
    "unit", ["wavelength_unit: Angstrom", "WavelengthUnits: AA", "units: {wavelength: Angstrom}"]
)
def test_a_unit_key_serves_a_plural(unit):
    Path("t.yml").write_text(f"wavelengths: [4000, 4500]\n{unit}\nthroughput: [0.9, 0.8]\n")
    assert efficiency(Path("t.yml"))[0] == pytest.approx([400, 450])


def test_a_placeholder_does_not_suggest_a_logarithm():
    with pytest.raises(InputError, match=r"semi_major_axis is 0 .*correct it$"):
        read_planets(saved("radius,a|1,1|1,0"), "p", {}, False, {})


def test_a_unit_of_another_quantity_is_to_be_converted():
    with pytest.raises(InputError, match=r"convert the values to nm.*'wavelength \(nm\)'$"):
        efficiency("wavenumber (cm-1),transmission|4000,0.3", wavelength="wavenumber")


def test_commented_headers():
    assert samples("# z  p|1 0.2|10 0.8").weights.tolist() == [0.2, 0.8]
    assert samples("# log10(z) [zodi]  pdf|0 0.2|1 0.8").values.tolist() == [1, 10]
    with pytest.raises(InputError, match="among: foo, bar"):
        samples("# foo bar|1 0.2|10 0.8")


def test_columns_with_no_header_are_named_by_number():
    with pytest.raises(InputError, match=r"no header row.*'wavelength: column 1'"):
        efficiency("4000 0.2|6000 0.4|11000 0.1")
    read = efficiency("4000 0.2|6000 0.4|11000 0.1", wavelength="column 1")
    assert read.tolist() == [[400, 600, 1100], [0.2, 0.4, 0.1]]
    assert samples("1|2", exozodi="(log10)").values.tolist() == [10, 100]


def test_a_visit_log_may_say_detected():
    assert drmsim.read_log(saved("c,C,Detected|0.4,0,no|0.2,0.4,yes"))[2].tolist() == [0, 1]
