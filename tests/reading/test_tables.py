"""One table of three stars must read the same in every layout, encoding and file format."""

import csv
import gzip
import io
import re

import numpy as np
import openpyxl
import pytest
from astropy.table import Table
from hypothesis import given
from hypothesis import strategies as st

import drmsim
from drmsim.base.errors import InputError

CLEAN = """name,dist,luminosity,ra,dec,vmag
tau Cet,3.65,0.52,26.0214,-15.9396,3.49
Gliese Ä,5.95,1.31,12.2712,57.8166,3.45
alf Cen A,1.34,1.61,219.9204,-60.8351,-0.01
"""
HEADER, *ROWS = CLEAN.splitlines()
BODY = "\n".join(ROWS)
TEXTS = {
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", " | "),
    "markdown": "".join(
        f"| {line.replace(',', ' | ')} |\n" for line in [HEADER, "---," * 5 + "---", *ROWS]
    ),
    "gaps": CLEAN.replace(",", "   "),
    "spaces": re.sub(r"(?m)^([^,]+)", r'"\1"', CLEAN).replace(",", " "),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "unicode minus": CLEAN.replace("-", "−"),
    "comments and a title": f"# made in 2024, by hand\nMy stars, version 2\n\n{CLEAN}",
    "commented header": f"# notes\n# {CLEAN}",
    "rule": f"{HEADER}\n----,----,---,--,---,----\n{BODY}",
    "empty rows": CLEAN.replace("\n", "\n,,,,,\n\n"),
    "two headers": f"Star label,How far,How bright,East,North,Looks\n{CLEAN}",
    "units row": f"{HEADER}\n,pc,Lsun,deg,deg,mag\n{BODY}",
    "units in the header": f"Star, Dist (pc), Lstar(Lsun), RA [deg], DEC, Vmag\n{BODY}",
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "total": CLEAN + "Total,10.94,3.44,258.2,-18.9,6.9\n",
    "line break in a cell": CLEAN.replace("tau Cet", '"tau\nCet"'),
}


def same_as_clean(folder, content):
    (folder / "clean.csv").write_text(CLEAN, "utf-8")
    (folder / "stars.dat").write_bytes(content)
    assert (
        drmsim.read_catalog("stars.dat").stars.rows()
        == drmsim.read_catalog("clean.csv").stars.rows()
    )


@pytest.mark.parametrize("name", TEXTS)
def test_text_layouts(folder, name):
    same_as_clean(folder, TEXTS[name].encode())


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(folder, encoding, caplog):
    same_as_clean(folder, CLEAN.encode(encoding))
    assert ("Windows-1252" in caplog.text) == (encoding == "cp1252")


def test_gzip(folder):
    same_as_clean(folder, gzip.compress(CLEAN.encode()))


@pytest.mark.parametrize("form", ["ascii.ecsv", "ascii.ipac", "ascii.mrt", "votable", "fits"])
def test_astropy_formats_with_their_units(folder, form):
    table = Table.read(CLEAN.replace("Ä", "A").splitlines(), format="ascii.csv")
    table["dist"] = (table["dist"] * 3.261563777).round(6)
    table["dist"].unit = "lyr" if form != "ascii.mrt" else "0.306601pc"
    table.write(folder / "stars.dat", format=form)
    stars = drmsim.read_catalog("stars.dat").stars
    assert stars.distance_pc == pytest.approx([3.65, 5.95, 1.34], rel=1e-5)
    assert list(stars.name) == ["tau Cet", "Gliese A", "alf Cen A"]


def test_xlsx_with_notes_on_the_first_sheet(folder):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet()
    sheet.append(["My stars"])
    sheet.append(HEADER.split(","))
    for name, *numbers in csv.reader(ROWS):
        sheet.append([name, *map(float, numbers)])
    book.save(content)
    same_as_clean(folder, content.getvalue())


@pytest.mark.parametrize("null", ["", "NaN", "null", "N/A", "--", "_", "#N/A", "-999", "None"])
def test_spellings_of_null(folder, null):
    (folder / "stars.csv").write_text(CLEAN.replace("3.49", null).replace("5.95", null), "utf-8")
    reading = drmsim.read_catalog("stars.csv")
    assert np.isnan(reading.stars.vmag[0])
    assert [(row["row"], row["reason"]) for row in reading.skipped] == [(2, "no distance")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (HEADER.encode(), "no rows"),
        (BODY.encode(), "no header"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
        (b"SIMPLE  =  T", "FITS"),
        (b"PK\x03\x04 and no more", "xlsx"),
        (b'<?xml version="1.0"?><VOTABLE><RESOURCE><TABLE>', "VOTABLE"),
        (b'name,dist,luminosity,teff\na,1.5,1.5,"5,778"', "thousands separator"),
        (b"name,dist,dist,luminosity\na,1,2,1", "could each be the distance_pc; rename one"),
    ],
)
def test_unreadable_files_say_why(folder, content, cause):
    (folder / "stars.csv").write_bytes(content)
    with pytest.raises(InputError, match=f"stars.csv.*{cause}"):
        drmsim.read_catalog("stars.csv")


@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.text(',;|"\n\t #-.e9\0')), max_size=4))
def test_a_mangled_file_is_read_or_refused_but_never_crashes(tmp_path_factory, edits):
    text, path = CLEAN, tmp_path_factory.getbasetemp() / "mangled.csv"
    for at, junk in edits:
        text = text[:at] + junk + text[at + 1 :]
    path.write_text(text, "utf-8")
    try:
        stars = drmsim.read_catalog(path).stars
    except InputError as error:
        assert "mangled.csv" in str(error)
    else:
        assert (stars.distance_pc > 0).all() and (stars.luminosity > 0).all()
