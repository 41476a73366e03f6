"""Arrays, JSON and YAML as tables, and commas that may or may not be decimal marks."""

import gzip
import io
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from astropy.io import fits
from hypothesis import given
from hypothesis import strategies as st

import drmsim
from drmsim.base.errors import InputError
from drmsim.mission.samples import DUST, read_samples
from drmsim.tables.read import read_table
from drmsim.tables.table import recogniser

DATA = Path(__file__).parents[1] / "data" / "tables"
NAMES = ["name", "dist", "d", "teff", "wavelength", "QE", "exozodi", "weight"]


def read(content, file="table", also=()):
    Path(file).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(Path(file), recogniser([*NAMES, *also]))


def numbers(table):
    return {column.name: table.complete_numbers(column).tolist() for column in table.columns}


def saved(save, *arrays, **named):
    stream = io.BytesIO()
    save(stream, *arrays, **named)
    return stream.getvalue()


def as_npy(array):
    return saved(np.save, array)


def as_fits(array):
    return saved(fits.PrimaryHDU(array).writeto)


def as_fits_extension(array):
    return saved(fits.HDUList([fits.PrimaryHDU(), fits.ImageHDU(array, name="SCI")]).writeto)


def as_npz(array):
    return saved(np.savez_compressed, array)


WRITERS = [as_npy, as_npz, as_fits, as_fits_extension]


def test_a_fits_array_of_dust_levels():
    [levels] = numbers(read((DATA / "dust_levels.fits").read_bytes())).values()
    assert (len(levels), np.median(levels)) == (7, 3)


@given(
    st.lists(st.floats(0, 1e30), min_size=1, max_size=9),
    st.sampled_from(WRITERS),
    st.sampled_from([(-1,), (-1, 1), (1, -1)]),
)
def test_an_array_is_one_unnamed_column_with_every_digit(values, write, shape):
    assert numbers(read(write(np.reshape(values, shape)))) == {"": values}


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("turn", [np.array, np.transpose])
def test_an_array_of_two_columns_is_read_once_they_are_named(write, turn):
    content = write(turn([[400, 0.5], [500, 0.6], [600, 0.7]]))
    with pytest.raises(InputError, match=r"2 columns with no names.*'column 1' to 'column 2'"):
        read(content)
    table = read(content, also=["column 2"])
    assert numbers(table) == {"column 1": [400, 500, 600], "column 2": [0.5, 0.6, 0.7]}


def test_named_arrays_and_fields_are_columns():
    wanted = {"wavelength": [400, 500], "QE": [0.5, 0.25]}
    assert numbers(read(saved(np.savez, **wanted, seed=3))) == wanted
    assert numbers(read(as_npy(pd.DataFrame(wanted).to_records(index=False)))) == wanted
    images = [fits.ImageHDU(np.array(values), name=key) for key, values in wanted.items()]
    images[0].header["BUNIT"] = "nm"
    table = read(saved(fits.HDUList([fits.PrimaryHDU(), *images]).writeto))
    assert numbers(table) == {key.upper(): values for key, values in wanted.items()}
    assert table.columns[0].unit == "nm"


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


@pytest.mark.parametrize("write", [as_npy, as_npz, pickle.dumps])
def test_a_pickle_is_never_loaded(write):
    with pytest.raises(InputError, match=r"pickle.*numpy\.asarray\(values, float\)"):
        read(write(np.array([Trap()])))
    assert not Path("unpickled").exists()


STARS = pd.DataFrame({"name": ["61 Cyg", "16 Cyg"], "dist": [3.5, None], "teff": [4400, 5800]})
ROWS = [["61 Cyg", 3.5, 4400], ["16 Cyg", None, 5800]]
FIELDS = [{"name": "name", "unit": None}, {"name": "dist", "unit": "pc"}, {"name": "teff"}]
RECORDS = [dict(zip(STARS, row, strict=True)) for row in ROWS]
DOCUMENTS = {
    **{
        f"pandas {orient}": STARS.to_json(orient=orient)
        for orient in ("records", "columns", "index", "split", "table")
    },
    "fenced, with a comment": f"```json\n// exported\n{json.dumps(RECORDS, indent=1)}\n```",
    "padded with NULs": json.dumps(RECORDS).replace("Cyg", "Cyg\\u0000"),
    "lines": STARS.to_json(orient="records", lines=True),
    "lists with NaN": json.dumps(STARS.to_dict("list")),
    "keyed by name": STARS.set_index("name").to_json(orient="index"),
    "Gaia and the CDS": json.dumps({"metadata": FIELDS, "data": ROWS}),
    "DaCHS": json.dumps({"contains": "table", "params": {}, "columns": FIELDS, "data": ROWS}),
    "rows under a header": json.dumps([list(STARS), *ROWS]),
    "wrapped": json.dumps({"status": "ok", "by": ["A", "B", "C"], "result": {"stars": RECORDS}}),
    "YAML records": yaml.dump(RECORDS),
    "YAML lists": yaml.dump({"stars": STARS.to_dict("list")}).replace(".nan", "~"),
}


@pytest.mark.parametrize("text", DOCUMENTS.values(), ids=DOCUMENTS)
def test_every_layout_gives_the_same_stars(text):
    for content in (text, gzip.compress(text.encode("utf-16"))):
        table = read(content)
        cells = {column.name: column.text() for column in table.columns if column.name != "index"}
        assert cells == {"name": list(STARS.name), "dist": ["3.5", ""], "teff": ["4400", "5800"]}


def test_a_tap_result_keeps_its_units_its_long_ids_and_its_broken_rows():
    rows = [[5853498713190525696, 1.3, 3000], [2, 3]]
    table = read(json.dumps({"metadata": FIELDS, "data": rows}))
    assert [column.unit for column in table.columns] == ["", "pc", ""]
    assert table.columns[0].cells[0] == "5853498713190525696"
    assert list(table.broken) == [1]


def test_records_under_a_key():
    assert numbers(read((DATA / "stars_as_json.json").read_bytes()))["d"] == [12, 15]


QE = "QE: [0.6, 9.0E-01]"
CURVES = [
    f"# A detector\nwavelength: [400,1000] #nm\n{QE} #fraction",
    f"wavelength:[400, 1000] # in nm, from the data sheet\n{QE} # measured at 170 K",
    f"---\nwavelength:  # [nm]\n  - 400\n  - 1000\n{QE}",
    f"wavelength (nm): [400, 1000]\n{QE}\nauthors: [A, B, C]",
    f"wavelength: [400 nm, 1 um]\n{QE}",
    f"wavelength: {{unit: nm, values: [400, 1000]}}\n{QE}",
    f"wavelength: [400, 1000]\nwavelength_unit: nm\n{QE}",
    f"units: {{wavelength: nm}}\nwavelength: [400, 1000]\n{QE}",
    f"detector:\n  name: CCD\n  wavelength: [400, 1e3] # nm\n  {QE}",
    f"{{wavelength: [400 nm, 1000 nm], {QE}}}",
    "- {wavelength: 400 nm, QE: 0.6}\n- {wavelength: {value: 1, unit: um}, QE: 0.9}",
]


@pytest.mark.parametrize("text", CURVES)
def test_a_yaml_curve_keeps_its_unit_wherever_it_is_written(text):
    table = read(text)
    assert numbers(table) == {"wavelength": pytest.approx([400, 1000]), "QE": [0.6, 0.9]}
    assert [column.unit for column in table.columns] == ["nm", ""]


@pytest.mark.parametrize(
    "title", ["Table 1: stars", "[2024]", "{draft}", "- stars -", "By: [me]", "Notes:\n - new"]
)
def test_a_title_does_not_make_text_json_or_yaml(title):
    assert numbers(read(f"{title}\ndist,teff,[Fe/H]\n3,4400,0\n"))["dist"] == [3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"error": "bad query"}', r"JSON holds no table \(its keys are error\)"),
        ("[]", "JSON holds no table"),
        ('{"metadata": [{"name": "dist"}], "data": []}', "no rows of data"),
        ('[{"dist": 3},\n{"dist": 4', "line 2, column 11: not valid JSON"),
        ("[{'dist': 3}]", "not valid JSON.*double quotes"),
        ('[{"dist": 3, "dist": 4}]', "'dist' is given twice"),
        ('{"a": [{"name": "x"}], "b": [{"name": "y"}]}', "JSON is not one table.*'a', 'b'"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        (f"wavelength: [1, 2, 3]\n{QE}", "'wavelength' has 3, 'QE' has 2"),
        (f"wavelength: [1, 2\n{QE}", "line 2: not valid YAML"),
        (f"wavelength: [1, 2]\nunit: um\n{QE}", "'wavelength_unit'"),
        (f"wavelength: &a [1, *a]\n{QE}", "nested too deeply"),
        pytest.param(as_npy(np.ones((30, 40))), "an image of 30 x 40", id="image"),
        pytest.param(as_fits(np.ones((2, 3, 4))), "an image of 2 x 3 x 4", id="cube"),
        pytest.param(as_npy(np.ones(9))[:-8], "cannot be read as a NumPy array", id="cut short"),
        pytest.param(saved(np.savez, a=[1, 2], b=[1, 2, 3]), "of one length", id="ragged"),
        ("0,30\n1,120\n2,50\n", "may be a decimal mark or may separate"),
        ("exozodi, as fitted\n7,5\n3,25\n", "may be a decimal mark or may separate"),
    ],
)
def test_what_is_not_a_table_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_comma_between_two_integer_columns():
    table = read((DATA / "dust_two_integer_columns.csv").read_bytes())
    assert numbers(table) == {"sample": [0, 1, 2, 3], "exozodi": [30, 120, 50, 80]}


@given(
    st.lists(st.tuples(st.integers(0, 999), st.integers(0, 9999)), min_size=1, max_size=6),
    st.sampled_from(["n,exozodi", "# n,exozodi", "Dust\nn,exozodi", '"n","exozodi"', "n;exozodi"]),
)
def test_two_names_make_two_integer_columns(rows, header):
    table = read("\n".join([header, *(f"{n},{level}" for n, level in rows)]))
    assert numbers(table)["exozodi"] == [level for _, level in rows]


@given(
    st.lists(st.integers(0, 99_999), min_size=1, max_size=6),
    st.sampled_from(["exozodi", "# exozodi", "Dust, 2024 fit\nexozodi", "exozodi (fit, zodis)"]),
)
def test_one_name_keeps_decimal_commas(hundredths, header):
    lines = [f"{x // 100},{x % 100:02}" for x in hundredths]
    assert numbers(read("\n".join([header, *lines]))) == {"exozodi": [x / 100 for x in hundredths]}


def test_decimal_commas_with_no_header_get_a_warning(caplog):
    assert numbers(read("7,5\n3,25\n")) == {"": [7.5, 3.25]}
    assert "'7,5' is read as one number" in caplog.text


@pytest.mark.parametrize("text", ["exozodi,\n0.5,\n3,\n", "exozodi\n-\n0.5\n3\n", "0.5,\n3,\n"])
def test_a_lone_column_gains_no_blank_row_or_column(text):
    assert list(numbers(read(text)).values()) == [[0.5, 3]]


@pytest.mark.parametrize(
    "given",
    [
        "{path: curve.yml}",
        "{wavelength (nm): [400, 600, 800, 1100], QE: [0.6, 0.9, 0.7, 0.1]}",
        "{wavelengths: [400 nm, 600 nm, 0.8 um, 1.1 um], values: [60 %, 90%, 70%, 10%]}",
        "{wavelength_um: [0.4, 0.6, 0.8, 1.1], values: [0.6, 0.9, 0.7, 0.1]}",
        "{x: [4e3, 6e3, 8e3, 11e3], QE: [0.6, 0.9, 0.7, 0.1], columns: {wavelength: x (A)}}",
        "{path: curve.npy, columns: {wavelength: column 1 (nm)}}",
    ],
)
def test_a_mission_takes_its_quantum_efficiency_from_lists(given):
    Path("curve.yml").write_bytes((DATA / "qe_lists_curve.yml").read_bytes())
    np.save("curve.npy", [[400, 600, 800, 1100], [0.6, 0.9, 0.7, 0.1]])
    line = "extends: {}\ninstrument: {{detector: {{quantum_efficiency: {}}}}}"
    Path("base.yaml").write_text(line.format("hwo_6m", "{path: overridden.csv}"))
    Path("mission.yaml").write_text(line.format("base.yaml", given))
    curve = drmsim.load_mission("mission.yaml").instrument.detector.quantum_efficiency
    assert np.interp([6e-7, 7e-7], curve.wavelength_m, curve.values) == pytest.approx([0.9, 0.8])


@pytest.mark.parametrize("write", WRITERS)
def test_a_mission_takes_its_dust_from_an_array(write):
    Path("dust").write_bytes(write(np.array([1.0, 3.0, 30.0])))
    given = {"backgrounds.exozodi": {"distribution": "samples", "path": "dust"}}
    exozodi = drmsim.load_mission("hwo_campaign", given).backgrounds.exozodi
    assert read_samples(exozodi, DUST, {}).values.tolist() == [1, 3, 30]
