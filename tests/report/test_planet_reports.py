"""The tables and figures of the kinds of planet found, which must agree in every format."""

import base64
import copy
import csv
import io
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import drmsim
from drmsim.populations.classes import BOXES, UNCLASSIFIED
from drmsim.report import planet_classes as classes
from drmsim.report.figures import other_planets as plot_classes
from drmsim.report.figures import sought_planets as plot_found
from drmsim.report.figures import sweep as plot_sweep
from drmsim.report.figures.style import wide_picture
from drmsim.report.html import render_html
from drmsim.report.text.found_vs_present import median_text
from drmsim.report.words import planet_count
from tests.helpers import DATA

TABLES = ("others", "spectral_classes", "radius_orbit", "separation_delta_mag")
SMALL = {"catalog.max_distance": "6 pc", "sampling.n_planets": 1024, "survey.max_visits": 15}


def mission(**more):
    return drmsim.load_mission("jwst_starshade", SMALL | {"planets.others": "sag13"} | more)


@pytest.fixture(scope="module")
def survey():
    return drmsim.run(
        drmsim.precompute(mission(**{"planets.radius": ["0.6 earthRad", "1.6 earthRad"]})), 2000
    )


@pytest.fixture
def summary(survey):
    return drmsim.summarize(survey)


@pytest.fixture(scope="module")
def sweep():
    return drmsim.summarize(drmsim.sweep(mission(), {"survey.max_visits": [5, 15]}))


def table(summary, name):
    return list(csv.DictReader(io.StringIO(drmsim.render(summary, "csv", name))))


def column(rows, name):
    return [float(row[name]) for row in rows]


def line(summary, start):
    lines = map(str.strip, drmsim.render(summary).splitlines())
    return next(text for text in lines if text.startswith(start))


def written(row):
    return planet_count(row["detected"]) + ("*" if row.get("extrapolated") else "")


def bars(picture):
    return picture.figure.axes[0].patches


def test_the_layout_knows_every_bundled_class():
    assert [*(box.name for box in BOXES), UNCLASSIFIED] == classes.STANDARD


def test_other_planets_are_the_same_in_every_format(summary):
    others = summary["others"]
    detected = [row["detected"] for row in others]
    assert len(set(detected)) > 10
    assert column(table(summary, "others"), "detected") == detected
    by_name = {row["class"]: row for row in others}
    for zone in ("hot", "warm", "cold"):
        expected = [written(by_name[f"{zone}_{size}"]) for size in classes.SIZES]
        assert line(summary, zone.capitalize()).split()[1:] == expected
    assert "extrapolated" in line(summary, "*")
    sought, *drawn = bars(wide_picture(plot_classes.detected, summary))
    assert sought.get_height() == pytest.approx(summary["discoveries"]["mean"])
    assert [bar.get_height() for bar in drawn] == detected
    assert [bool(bar.get_hatch()) for bar in drawn] == [row["extrapolated"] for row in others]


def test_the_planets_sought_are_the_same_in_every_format(summary):
    planets, figures = summary["planets_found"], plot_found.found_figures(summary)
    for name in TABLES[1:]:
        assert sum(column(table(summary, name), "found")) == pytest.approx(
            summary["discoveries"]["mean"], rel=1e-5
        )
    orbits, images = planets["by_radius_and_orbit"], planets["by_separation_and_delta_mag"]
    for panel, key in enumerate(("present", "found")):
        for name, bins, drawn_as in (
            ("radius_orbit", orbits, np.array),
            ("separation_delta_mag", images, np.transpose),
        ):
            assert column(table(summary, name), key) == np.ravel(bins[key]).tolist()
            mesh = figures[name].figure.axes[panel].collections[0]
            assert np.array_equal(mesh.get_array().filled(0), drawn_as(bins[key]))
    second = table(summary, "radius_orbit")[1]
    edges = [*orbits["row_edges"][:2], *orbits["column_edges"][1:3]]
    assert list(map(float, second.values()))[:4] == edges
    first, *_, last = table(summary, "separation_delta_mag")
    assert first["separation_from_mas"] == last["delta_mag_to"] == ""
    stars = planets["by_spectral_class"]
    heights = [bar.get_height() for bar in bars(figures["spectral_classes"])]
    assert heights == [row[key] for key in ("present", "found") for row in stars]
    for row in stars:
        text = line(summary, f"Mean number around stars of class {row['spectral_class']}")
        assert text.split()[-2:] == [f"{row['found']:.2f}", f"{row['present']:.2f}"]


def test_html_shows_and_offers_the_tables(summary):
    html = render_html(summary, {"others": wide_picture(plot_classes.detected, summary)})
    offered = dict(re.findall(r'download="(\w+).csv" href="[^,]*,([^"]*)"', html))
    for name in TABLES:
        assert base64.b64decode(offered[name]).decode() == drmsim.render(summary, "csv", name)
        shown = re.search(f'<table id="{name}">.*?</table>', html, re.DOTALL)[0]
        assert shown.count("<tr") == 1 + len(table(summary, name))
    assert html.count('<figure class="wide">') == 1


def test_the_medians_show_the_bias(summary):
    radius, delta_mag = (
        [float(text.lstrip(">")) for text in line(summary, start).split()[-2:]]
        for start in ("Median radius", "Median magnitudes")
    )
    assert radius[1] == pytest.approx((0.6 + 1.6) / 2, abs=0.02)  # they are uniform
    assert radius[0] > radius[1]
    assert delta_mag[0] < delta_mag[1]


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.floats(20.01, 27.99), min_size=1, max_size=20))
def test_a_median_is_in_the_bin_of_the_true_one(values):
    values = [*values, *values, values[0]]  # an odd number, so that the median is one of them
    counts, edges = np.histogram(values, 8, (20, 28))
    median = float(median_text(list(edges), list(counts), open_ends=False, log=False))
    assert np.floor(np.median(values)) <= median <= np.floor(np.median(values)) + 1


def test_a_median_in_an_open_bin_is_a_bound():
    edges = [10, 20, 80, 160]
    for counts, expected in (([3, 1, 1], "<20"), ([1, 5, 1], "40"), ([1, 1, 3], ">80")):
        assert median_text(edges, counts, open_ends=True, log=True) == expected


@pytest.mark.parametrize("n_classes", [1, 30])
def test_a_users_own_classes_are_listed(summary, n_classes):
    summary["others"] = [
        {"class": f"kind {k}", "eta": 1.0, "detected": k + 0.5, "extrapolated": False}
        for k in range(n_classes)
    ]
    assert line(summary, "kind 0").split()[-1] == "0.50"
    assert "extrapolated" not in drmsim.render(summary)
    assert len(bars(wide_picture(plot_classes.detected, summary))) == 1 + n_classes


def test_missing_and_unclassified_classes(summary):
    rest = {"class": "unclassified", "eta": 1.0, "detected": 0.001, "extrapolated": False}
    summary["others"] = [summary["others"][3], rest]
    assert line(summary, "Hot").split()[1:] == ["-", written(summary["others"][0]), "-", "-", "-"]
    assert line(summary, "In none").endswith("<0.01")
    assert len(bars(wide_picture(plot_classes.detected, summary))) == 3


def test_planets_of_one_radius_are_drawn_by_orbit(plan):
    summary = drmsim.summarize(plan)
    picture = plot_found.found_figures(summary)["radius_orbit"]
    (expected,) = summary["planets_found"]["by_radius_and_orbit"]["found"]
    assert bars(picture)[1].get_data().values.tolist() == expected
    assert line(summary, "Median radius").split()[-2:] == ["1", "1"]


def test_a_sweep_shows_the_yield_by_class(sweep):
    rows = table(sweep, "others")
    assert list(rows[0])[:2] == ["survey.max_visits", "class"]
    assert column(rows, "detected") == [r["detected"] for p in sweep["points"] for r in p["others"]]
    along = [classes.by_name(point["others"])["warm_rocky"] for point in sweep["points"]]
    assert line(sweep, "warm_rocky").split()[1:] == [written(row) for row in along]
    rocky = plot_sweep.sweep_figures(sweep)["others_1"].figure.axes[0]
    assert rocky.lines[1].get_ydata().tolist() == [row["detected"] for row in along]
    assert drmsim.render(sweep, "csv") == drmsim.render(sweep, "csv", "points")


def test_a_long_sweep_shows_the_points_that_fit(sweep):
    long = copy.deepcopy(sweep)
    long["axes"][0]["values"] = list(range(1000, 1040))
    long["points"] = [
        sweep["points"][0] | {"settings": {"survey.max_visits": n}} for n in range(1000, 1040)
    ]
    heading = line(long, "Class")
    assert len(heading) <= 100
    assert (heading.split()[1], heading.split()[-1]) == ("1000", "1039")
    assert f"({len(heading.split()) - 1} of 40" in line(long, "Other planets")


def test_a_comparison_with_a_mission_that_has_no_others(survey, summary, plan):
    comparison = drmsim.compare({"plain": plan, "more": survey})
    first = summary["others"][0]
    assert line(comparison, first["class"]).split()[1:] == ["-", written(first)]
    assert table(comparison, "others") == [{"file": "more"} | r for r in table(summary, "others")]
    stars = table(comparison, "spectral_classes")
    assert sum(column([row for row in stars if row["file"] == "plain"], "found")) == pytest.approx(
        comparison["missions"][0]["discoveries"]["mean"]
    )
    heights = [bar.get_height() for bar in bars(drmsim.make_figures(comparison)["others"])]
    assert heights[:2] == [own["discoveries"]["mean"] for own in comparison["missions"]]
    assert heights[2:] == [row["detected"] for row in summary["others"]]


def test_the_plan_of_a_calendar_says_that_it_needs_a_run(survey):
    dated = drmsim.load(DATA / "format2" / "calendar_results.h5").plan
    summary = drmsim.summarize(replace(dated, census=survey.plan.census, others=survey.plan.others))
    assert "drmsim run" in line(summary, "Their numbers")
    assert {row["detected"] for row in table(summary, "others")} == {""}
    assert not set(TABLES) & set(drmsim.make_figures(summary))
    with pytest.raises(drmsim.InputError, match="drmsim run"):
        drmsim.render(summary, "csv", "radius_orbit")


def test_summaries_without_the_keys_render_as_those_with_nothing_in_them():
    plan, results, sweep = (
        drmsim.load(DATA / "format1" / f"{name}.h5") for name in ("plan", "results", "sweep")
    )
    comparison = drmsim.compare({"a": plan, "b": results})
    for summary in (drmsim.summarize(results), drmsim.summarize(sweep), comparison):
        older = copy.deepcopy(summary)
        for part in older.get("points") or older.get("missions") or [older]:
            del part["others"]
            part.pop("planets_found", None)
        for form in ("text", "csv"):
            assert drmsim.render(older, form) == drmsim.render(summary, form)
        assert 'id="others"' not in render_html(older, {})
        assert not set(TABLES) & set(drmsim.make_figures(older))
        with pytest.raises(drmsim.InputError, match=r"planets\.others"):
            drmsim.render(older, "csv", "others")
