"""A table that is declared once appears in every form of the report."""

import base64
import os
import re

import pytest

import drmsim
from drmsim.report.html import render_html
from drmsim.report.tables.model import Column, InHtml, InText
from drmsim.report.tables.registry import TABLES, table
from tests.conftest import real_cli
from tests.helpers import DATA

RESULTS, SWEEP = DATA / "format2" / "results.h5", DATA / "format2" / "sweep.h5"


@pytest.fixture
def declare():
    """Give a function that declares the table `nearest`, and remove the table afterwards."""

    def nearest(section="details"):
        @table(
            "nearest",
            "The nearest targets of {name}",
            kinds=["plan", "results"],
            columns=[
                Column("name", "Nearest star"),
                Column("distance_pc", "Distance (ly)", format=lambda pc: f"{3.26 * pc:.4f}"),
                Column("luminosity", csv_only=True),
            ],
            text=InText(["results"]),
            html=InHtml(section, max_rows=2, note="A light year is 0.307 pc."),
            hint="report on a plan or results",
        )
        def rows(summary):
            return sorted(summary["targets"], key=lambda star: star["distance_pc"])[:3]

        return rows

    yield nearest
    TABLES.pop("nearest", None)


@pytest.fixture(scope="module")
def summary():
    with drmsim.load(RESULTS) as results:
        return drmsim.summarize(results)


def test_a_new_table_is_in_text_csv_and_the_table_option(declare, summary, cli):
    before = cli("report", RESULTS).out
    cli("report", RESULTS, "--table", "nearest").refused("no table 'nearest'")
    stars = declare()(summary)

    alone = cli("report", RESULTS, "--table", "nearest").out.split("\n\n")[1].splitlines()
    assert [re.split(" {2,}", line.strip()) for line in alone] == [
        [f"The nearest targets of {summary['name']}"],
        ["Nearest star", "Distance (ly)"],
        *([star["name"], f"{3.26 * star['distance_pc']:.4f}"] for star in stars),
    ]
    assert len({len(line) for line in alone[1:]}) == 1  # the numbers are aligned right
    assert cli("report", RESULTS).out.replace("\n" + "\n".join(alone) + "\n", "") == before
    assert "Nearest star" in cli("report", RESULTS).out
    assert "Nearest star" not in cli("report", DATA / "format2" / "plan.h5").out

    assert cli("report", RESULTS, "--table", "nearest", "--format", "csv").out.splitlines() == [
        "name,distance_pc,luminosity",
        *(f"{star['name']},{star['distance_pc']},{star['luminosity']}" for star in stars),
    ]
    assert "nearest" in cli("report", "--help").out
    cli("report", RESULTS, "--table", "neerest").refused("did you mean 'nearest'")
    cli("report", SWEEP, "--table", "nearest").refused("report on a plan or results")


@pytest.mark.parametrize("section", ["overview", "side_by_side", "details"])
def test_a_new_table_is_in_html(declare, summary, section):
    stars = declare(section)(summary)
    html = render_html(summary, {})
    assert f"<h2>The nearest targets of {summary['name']} " in html
    assert "The first 2 of 3 rows." in html
    assert "A light year is 0.307 pc." in html
    shown = re.search(r'<table id="nearest">(.*?)</table>', html, re.S)[1]
    assert re.findall(r">([^<>]+)</t[hd]>", shown) == [
        "Nearest star",
        "Distance (ly)",
        *(
            text
            for star in stars[:2]
            for text in (star["name"], f"{3.26 * star['distance_pc']:.4f}")
        ),
    ]
    offered = re.search(r'download="nearest.csv" href="[^"]*base64,([^"]*)"', html)[1]
    assert base64.b64decode(offered).decode() == drmsim.render(summary, "csv", "nearest")
    assert (html.index('id="nearest"') > html.index('id="visits"')) == (section == "details")


def test_a_name_cannot_be_declared_twice(declare):
    declare()
    with pytest.raises(ValueError, match="'nearest' is declared twice"):
        declare()


def test_the_help_lists_every_table_without_loading_numpy():
    outcome = real_cli("report", "--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert set(TABLES) <= set(re.findall(r"\w+", outcome.out))
    assert "tables.registry\n" in outcome.err
    assert " numpy\n" not in outcome.err
