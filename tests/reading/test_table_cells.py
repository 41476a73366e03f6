"""The cells read from a file or from a table in memory, before any column is interpreted."""

import datetime
import io
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from astropy import units as u
from astropy.coordinates import AltAz, Angle, EarthLocation, SkyCoord
from astropy.io import fits
from astropy.table import MaskedColumn, QTable, Table
from hypothesis import given
from hypothesis import strategies as st

from drmsim.base.errors import InputError
from drmsim.base.units import factor
from drmsim.tables.durations import sexagesimal
from drmsim.tables.in_memory import is_table, table_from_object
from drmsim.tables.latex_text import plain_text
from drmsim.tables.read import read_table
from drmsim.tables.table import recogniser

KNOWN = recogniser(["name", "identifier", "dist", "distance", "plx", "vmag", "ra", "dec", "mass"])


def read(content):
    Path("table").write_bytes(content.encode() if isinstance(content, str) else content)
    table = read_table(Path("table"), KNOWN)
    assert not table.broken
    return table


def cells(table):
    return {column.name: column.text() for column in table.columns}


BANNER = "C.D.S.  -  SIMBAD4 rel 1.8  -  2024\n\nplx > 100\n---------\n\nNumber of objects : 2\n\n"
PIPES = "tau Cet|11.9|3.5\ne Eri|19.7|~\n"
LAYOUTS = {
    "simbad pipes": f"{BANNER} # | name |dist (ly)|vmag\n-|--|---|---\n1|tau Cet|11.9|3.5\n"
    "2|e Eri|19.7| ~\n=====\n",
    "simbad tabs": f"{BANNER}#\tname\tdist (ly)\tvmag\n-\t--\t--\t--\n1\ttau Cet\t11.9\t3.5\n"
    "2\te Eri\t19.7\t~\n",
    "simbad script": f"::script::::::\nplx > 100\n::data::::\nname|dist (ly)|vmag\n{PIPES}",
    "blanks over pipes": f"name dist (ly) vmag\n{PIPES}",
    "commas over pipes": f"name,dist (ly),vmag\n{PIPES}",
    "tabs over commas": "name\tdist [ly]\tvmag\n" + PIPES.replace("|", ","),
    "commas over gaps": "name,dist (ly),vmag\n" + PIPES.replace("|", "   "),
    "comment under a banner": f"{BANNER}# name dist(ly) vmag\n# checked twice\n{PIPES}",
    "commented units": f"#name dist vmag\n# - ly mag\n{PIPES}",
    "hash and tab": "#\tname\tdist (ly)\tvmag\n" + PIPES.replace("|", "\t"),
    "comma in brackets": "name,dist (ly),vmag (Johnson, 1966)\n" + PIPES.replace("|", ","),
    "brackets split by a spreadsheet": "name;vmag (Johnson; 1966);dist (ly)\n"
    "tau Cet;3.5;11.9;\ne Eri;;19.7;",
    "full-width brackets": f"name|dist \uff08ly\uff09|vmag\n{PIPES}",
    "database": f"name|dist (ly)|vmag\n----+---+---\n{PIPES}(2 rows)\n",
    "deluxetable": r"""\documentclass{aastex631} % a & b \\
        \begin{deluxetable*}{lcc}[t]
        \tablecaption{Stars \& more\label{t}}
        \tablehead{\colhead{} & \multicolumn{2}{c}{Measured} \\ \cline{2-3}
        \colhead{Name} & \colhead{Dist.\tablenotemark{a}} & \colhead{$V_{\rm mag}$} \\
        & \colhead{(ly)} & \colhead{(mag)} \\ \colhead{(1)} & \colhead{(2)} & \colhead{(3)}}
        \startdata
        \cutinhead{G stars, 2 of them}
        $\tau$~Cet$^{b}$ & $11.9\pm0.1$ & \phn3.5 \\[2pt]
        e Eri & $19.7^{+0.2}_{-0.1}$ & \nodata \\
        \enddata \tablenotetext{a}{A & B} \end{deluxetable*}""",
    "booktabs": r"""\begin{table}\begin{tabular}{@{}lr@{$\pm$}lc@{}}\toprule
        \textbf{Name} & \multicolumn{2}{c}{Dist} & Vmag \\ & \multicolumn{2}{c}{[ly]} & [mag] \\
        \midrule \multicolumn{4}{c}{Near} \\
        tau Cet & 11.9 & 0.1 & 3.5$^*$ \\ e Eri & 19.7 & 0.2 & $-$ \\
        \bottomrule\end{tabular}\end{table}""",
    "longtable": r"""\begin{longtable}{lcc}\caption{A}\\ Name & Dist (ly) & Vmag \\ \endfirsthead
        Name & Dist & V \\ \endhead \multicolumn{3}{r}{More} \\ \endfoot
        tau Cet & 11.9(1) & 3.5 \\ e Eri & 19.7 & --- \\ \end{longtable}""",
    "rows alone": "Name & Dist (ly) & Vmag \\\\\ntau Cet & 11.9 & 3.5 \\\\\ne Eri & 19.7 & \\ldots",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_headers_are_found(layout):
    table = read(LAYOUTS[layout])
    found = [table.find(name).text() for name in ("name", "dist", "vmag")]
    assert found == [["tau Cet", "e Eri"], ["11.9", "19.7"], ["3.5", ""]]
    assert table.find("dist").unit == "ly"


def test_a_spreadsheets_error_is_no_comment():
    assert read("dist,mass\n#DIV/0!,1\n#N/A,2\n3,3").find("mass").cells == ["1", "2", "3"]


def test_decimal_commas_are_not_taken_for_separators():
    Path("table").write_text("name dist mass\ntau Cet 3,65 0,8\ne Eri 6,04 0,9\n")
    assert list(read_table(Path("table"), KNOWN).broken) == [0, 1]


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        ("$-$15.9", "-15.9"),
        ("--0.3", "-0.3"),
        (r"$(1.2\pm0.1)\times10^{-3}$", "1.2E-3"),
        (r"$2.5 \times 10^4$", "2.5E4"),
        ("$10^{-10}$", "1E-10"),
        ("10$^{1}$", "10"),
        ("$10^{+2}_{-1}$", "10"),
        ("$3_{-1}^{+2}$", "3"),
        (r"5\,778", "5778"),
        (r"1.2 $\times$ 10$^{-3}$", "1.2E-3"),
        ("$<3$", "<3"),
        (r"$01^{\rm h}44^{\rm m}04\fs1$", "01h44m04.1"),
        (r"$-15\degr56\arcmin14\farcs9$", "-15°56'14.9"),
        (r"$\pi^3$ Ori", "pi3 Ori"),
        ("HD 10700$^{2}$", "HD 10700"),
        (r"$L_\star$ ($L_{\odot}$)", "Lstar (Lsun)"),
        (r"$\log(L/L_\odot)$", "log (L/Lsun)"),
        (r"$T_\mathrm{eff}$", "T_eff"),
        (r"$T_{\rm eff}$", "T_eff"),
        ("G8V$^1$", "G8V"),
        ("Distance$^1$", "Distance"),
    ],
)
def test_latex_cells(latex, text):
    assert plain_text(latex) == text


def test_latex_coordinates_across_columns():
    head = r"\begin{tabular}{llll} Name & \multicolumn{3}{c}{Dec} \\ "
    assert cells(read(head + r"a & $-$00 & 11 & 46 \end{tabular}"))["Dec"] == ["-00 11 46"]


@pytest.mark.parametrize("form", ["ascii.mrt", "ascii.ipac", "ascii.ecsv", "votable", "fits"])
@pytest.mark.parametrize("null", ["-", "---", "~"])
def test_dashes_are_nulls_and_a_sign_is_a_sign(form, null):
    sign = "sign" if form == "ascii.ipac" else "DE-"
    table = Table({sign: ["-", "+"], "dist": [1.25, 7.75]})
    if form == "fits":
        columns = [fits.Column(sign, "A1", array=table[sign])]
        columns.append(fits.Column("dist", "F5.2", array=table["dist"]))
        fits.TableHDU.from_columns(columns).writeto("whole")
    else:
        table.write("whole", format=form)
    head, _, tail = Path("whole").read_bytes().rpartition(b"7.75")
    found = read(head + null.rjust(4).encode() + tail + (b"" if form == "fits" else b"\n\n"))
    assert found.find("dist").text() == ["1.25", ""]
    assert found.columns[0].cells == ["-", "+"]


@pytest.mark.parametrize(
    ("unit", "target", "expected"),
    [
        ("PC", "pc", 1),
        ("KPC", "pc", 1e3),
        ("MAS", "arcsec", 1e-3),
        ("KM/S", "m/s", 1e3),
        ("Mm", "m", 1e6),
        ("mm", "m", 1e-3),
        ("MJy", "Jy", 1e6),
        ("mJy", "Jy", 1e-3),
    ],
)
def test_units_in_any_case(unit, target, expected):
    assert factor(unit, target) == pytest.approx(expected)


@pytest.mark.parametrize(("unit", "target"), [("MM", "m"), ("MJY", "Jy"), ("MPC", "pc")])
def test_a_unit_that_needs_its_case_is_refused_without_it(unit, target):
    with pytest.raises(ValueError, match="differ only in case"):
        factor(unit, target)


@pytest.mark.parametrize("form", ["ascii.ecsv", "fits", None])
def test_a_skycoord_becomes_icrs(form):
    table = QTable({"where": SkyCoord(l=[0, 0] * u.deg, b=[0, 90] * u.deg, frame="galactic")})
    if form:
        table.write("whole", format=form)
    found = read(Path("whole").read_bytes()) if form else table_from_object(table)
    assert [(c.header, c.unit) for c in found.columns] == [("ra", "deg"), ("dec", "deg")]
    centre_and_pole = np.array([[266.405, 192.859], [-28.936, 27.128]])
    assert np.array([found.numbers(c)[0] for c in found.columns]) == pytest.approx(
        centre_and_pole, abs=1e-3
    )


@pytest.mark.parametrize("number_format", ["[h]:mm:ss", "h:mm:ss", "mm:ss.0"])
def test_angles_that_excel_stored_as_times(number_format):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["dec", "dist", "seen"])
    for row, seconds in enumerate([6244.1, 208138, -57375, -706, -238255], 2):
        book.active.append([seconds / 86400, 1, datetime.datetime(2020, 1, 2)])
        book.active.cell(row, 1).number_format = number_format
    book.save(content)
    found = cells(read(content.getvalue()))
    assert found["dec"] == ["01:44:04.1", "57:48:58", "-15:56:15", "-00:11:46", "-66:10:55"]
    assert found["seen"][0].startswith("2020-01-02")


@pytest.mark.parametrize(
    ("saved", "typed"),
    [
        ("12:44:04 AM", "00:44:04"),
        ("1:44:04 PM", "13:44:04"),
        ("1/2/1900 9:48:58 AM", "57:48:58"),
        ("02.01.1900 09:48:58", "57:48:58"),
        ("1899-12-31 03:52:41", "27:52:41"),
        ("-1 days +08:03:45", "-15:56:15"),
        ("2020-01-02 09:48:58", "2020-01-02 09:48:58"),
    ],
)
def test_angles_that_were_saved_as_times(saved, typed):
    assert cells(read(f"dec,dist\n{saved},1"))["dec"] == [typed]


def test_angles_that_lost_their_hours_are_refused():
    with pytest.raises(InputError, match="cut the hours"):
        read("ra,dist\n08:43.6,1\n44:04.1,2")


@given(st.floats(-360, 360))
def test_sexagesimal_agrees_with_astropy(degrees):
    assert Angle(sexagesimal(degrees * 3600), "deg").deg == pytest.approx(degrees, abs=1e-9)


VOTABLE = (
    '{}<VOTABLE version="1.4"><RESOURCE><TABLE><FIELD name="name" datatype="char" arraysize="*"/>'
    "<DATA>{}</DATA></TABLE></RESOURCE></VOTABLE>"
)
ROW = "<TABLEDATA><TR><TD>{}</TD></TR></TABLEDATA>"
README = (
    "Byte-by-byte Description of file: other\n{0}\n Bytes Format Units Label Explanations\n{0}\n"
    " 1- 5 A5 --- name Star\n{0}\n(End)  CDS\n"
).format("-" * 40)


@pytest.fixture
def other(folder, monkeypatch):
    """The URL of a file beside the table. Opening any URL fails the test."""
    monkeypatch.setattr("urllib.request.OpenerDirector.open", lambda *_, **__: pytest.fail("URL"))
    (folder / "other").write_text("name,dist\na,1\n")
    return (folder / "other").as_uri()


@pytest.mark.parametrize(
    "text",
    [
        *(
            VOTABLE.format("", f'<{kind}><STREAM href="URL"/></{kind}>')
            for kind in ("BINARY", "BINARY2", "FITS", "PARQUET")
        ),
        VOTABLE.format("", '<BINARY><v:STREAM xmlns:v="v" v:href = "URL"/></BINARY>'),
        VOTABLE.format('<!DOCTYPE VOTABLE [<!ENTITY x SYSTEM "URL">]>', ROW.format("&x;")),
        VOTABLE.format('<!DOCTYPE VOTABLE SYSTEM "URL">', ROW.format("&x;")),
        README,
        r"\begin{tabular}{ll} name & dist \\ \input{other} \end{tabular}",
    ],
)
def test_a_table_that_points_elsewhere_is_refused(other, text):
    with pytest.raises(InputError, match="opens no other file or URL"):
        read(text.replace("URL", other))


def test_a_path_or_a_dtd_is_not_followed(other):
    for line in (other, "other"):
        with pytest.raises(InputError, match="no rows"):
            read(line)
    old = VOTABLE.format(f'<!DOCTYPE VOTABLE SYSTEM "{other}">', ROW.format("b"))
    assert cells(read(old)) == {"name": ["b"]}


def test_a_horizon_frame_downloads_nothing(other):
    pole = EarthLocation.from_geodetic(0 * u.deg, 90 * u.deg)
    frame = AltAz(obstime="2020-01-01", location=pole)
    Table({"up": SkyCoord([0] * u.deg, [90] * u.deg, frame=frame)}).write("up.ecsv")
    declination = cells(read(Path("up.ecsv").read_bytes()))["dec"][0]
    assert float(declination) == pytest.approx(90 - 20 * 20.04 / 3600, abs=0.01)  # precession


def test_a_workbooks_links_are_not_followed(other, caplog):
    book = openpyxl.Workbook()
    book.active.append(["name", "dist", "mass"])
    book.active.append(["a", 1, "=[1]Sheet!A1"])
    book.save("book.xlsx")
    with zipfile.ZipFile("book.xlsx", "a") as archive:
        archive.writestr("xl/externalLinks/externalLink1.xml", f'<link Target="{other}"/>')
    assert cells(read(Path("book.xlsx").read_bytes()))["mass"] == [""]
    assert "not opened" in caplog.text
    with zipfile.ZipFile("book.xlsx", "a") as archive:
        archive.writestr("xl/more.xml", f'<!DOCTYPE a [<!ENTITY x SYSTEM "{other}">]><a/>')
    with pytest.raises(InputError, match="opens no other file"):
        read(Path("book.xlsx").read_bytes())


def test_a_data_frame():
    frame = pd.DataFrame(
        {
            "HIP": [8102, None],
            "id": pd.array([2**62 + 1, None], "Int64"),
            "dist (ly)": np.float32([11.9, np.nan]),
            "dec": pd.to_timedelta([-57375, None], "s"),
        },
        index=pd.Index(["a", "b"], name="name"),
    )
    table = table_from_object(frame)
    assert table.find("dist").unit == "ly"
    assert [column.cells for column in table.columns] == [
        ["a", "b"],
        *([text, ""] for text in ("8102", str(2**62 + 1), "11.9", "-15:56:15")),
    ]
    assert "name" not in cells(table_from_object(frame.reset_index(drop=True)))
    with pytest.raises(InputError, match="empty"):
        table_from_object(frame[:0])


@pytest.mark.parametrize("kind", [Table, QTable])
def test_an_astropy_table(kind):
    distances = MaskedColumn([1.5, 2], mask=[False, True], unit="lyr")
    table = table_from_object(kind({"name": [b"a", b"b"], "dist": distances, "grid": np.eye(2)}))
    assert cells(table) == {"name": ["a", "b"], "dist": ["1.5", ""]}
    assert table.find("dist").unit == "lyr"


@given(st.floats(0, 1e300))
def test_every_digit_is_kept(value):
    for kind in (pd.DataFrame, Table):
        table = table_from_object(kind({"x": [value]}))
        assert table.complete_numbers(table.columns[0])[0] == value


def test_asking_imports_no_library():
    assert is_table(pd.DataFrame()) and is_table(QTable()) and not is_table("stars.csv")
    code = (
        "import sys; from drmsim.tables.in_memory import is_table; "
        "assert not is_table({}) and not {'pandas', 'astropy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
