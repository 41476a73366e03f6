"""Summaries and reports of results, in every format."""

import base64
import csv
import io
import re

import numpy as np
import pytest
from matplotlib.figure import Figure

import drmsim
from drmsim.base.bundled import bundled
from drmsim.report.figures import style
from tests.helpers import DATA
from tests.validation.common import plan_of


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_summary_matches_the_arrays(plan):
    results = drmsim.run(plan, 600_000, output="results.h5")  # more than one chunk
    summary, m = drmsim.summarize(results), results["discoveries"]
    found = summary["discoveries"]
    assert (found["mean"], found["std"], found["p_zero"]) == pytest.approx(
        (m.mean(), m.std(), np.mean(m == 0))
    )
    assert found["at_least"][5] == pytest.approx(np.mean(m >= 5))
    for key, column in (("observing_time_s", "observing_time_s"), ("eta", "eta_estimate")):
        values = results[column].astype(float)
        assert (summary[key]["mean"], summary[key]["std"]) == pytest.approx(
            (values.mean(), values.std())
        )
    # Each visit has an alignment of 10 h and an analysis of 7 d. A discovery adds two and one.
    visits, budget = results["visits"].mean(), summary["time_budget_s"]
    assert budget["aligning"] == pytest.approx(36000 * (visits + 2 * m.mean()))
    assert budget["analysing"] == pytest.approx(7 * 86400 * (visits + m.mean()))
    assert sum(summary["time_budget_s"].values()) == pytest.approx(results["clock_time_s"].mean())
    assert summary["discoveries_by_visit"]["discoveries"][-1] == pytest.approx(m.mean())
    for name in ("visit_chance", "discovery_chance", "mean_visits"):
        exact = [row[name] for row in drmsim.summarize(plan)["targets"]]
        assert [row[name] for row in summary["targets"]] == pytest.approx(exact, abs=0.01)


def test_the_three_commands_and_the_fixed_json_keys(cli):
    assert "jwst_starshade" in cli("precompute").err
    assert cli("run", "--n-drm", 500000).status == 0
    text = cli("report").out
    assert "5.13 ± 2.06 planets" in text.splitlines()[2]
    assert "Calculated exactly" in "".join(text.splitlines()[:30])  # the yield fits one screen
    assert max(map(len, text.splitlines())) <= 100
    summary = cli("report", "--drm", 0, "--format", "json").json
    for key, names in {
        "targets": "name distance_pc luminosity ra_deg dec_deg filter exposure_s completeness "
        "ultimate_completeness",
        "visits": "star visit probability rate",
        "record": "star visit completeness accumulated probability discovery",
        "exact": "mean std p_zero pdf",
        "discoveries": "mean std p_zero pdf",
        "eta": "mean std",
        "stars_searched": "mode min max",
    }.items():
        assert set(names.split()) <= set(
            summary[key][0] if isinstance(summary[key], list) else summary[key]
        )


def test_every_format_has_the_same_numbers(results):
    summary = drmsim.summarize(results, 0)
    html, table = drmsim.render(summary, "html"), drmsim.render(summary, "csv", "targets")
    assert [float(row["discovery_chance"]) for row in rows(table)] == [
        t["discovery_chance"] for t in summary["targets"]
    ]
    assert summary["headline"] in html
    offered = dict(re.findall(r'download="(\w+).csv" href="[^,]*,([^"]*)"', html))
    assert set(offered) == {
        "record",
        "targets",
        "visits",
        "dropped",
        "distribution",
        "mission",
        "spectral_classes",
        "radius_orbit",
        "separation_delta_mag",
    }
    for name, content in offered.items():
        assert base64.b64decode(content).decode() == drmsim.render(summary, "csv", name)


@pytest.mark.parametrize(
    "mission",
    [
        ("jwst_starshade", "catalog.include=HIP 8102"),
        ("jwst_fuel", "planets.eta_true=0", "calendar.pacing=false"),
        ("jwst_fuel", "starshade.propellant=1 g"),  # no visit at all
        ("jwst_flight", "instrument.iwa=20 mas", "instrument.snr=0.2", "sampling.n_planets=512"),
    ],
)
def test_unusual_missions_render_in_every_format(mission):
    plan = plan_of(*mission, gains=True)
    for summary in (drmsim.summarize(plan), drmsim.summarize(drmsim.run(plan, 1), 0)):
        for form in ("text", "json", "csv"):
            assert not re.search(r"\b(nan|NaN|None)\b", drmsim.render(summary, form))
    assert drmsim.render(summary, "html").count("<figure") >= 8


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_figures_as_files(cli, folder, suffix, start):
    for values in ("20,70", "30,70"):  # the second replaces the first's
        cli("sweep", "--vary", f"survey.max_visits={values}", "--vary", "planets.eta_true=0.1,0.3")
        assert cli("report", "sweep.h5", "--figures", "out", "--figure-format", suffix).status == 0
    assert sorted(path.stem for path in (folder / "out").iterdir()) == [
        "contours_1_2",
        "curves_1",
        "curves_2",
    ]
    assert all(path.read_bytes().startswith(start) for path in (folder / "out").iterdir())


def test_html_and_figure_files_share_one_drawing(cli, folder, monkeypatch):
    sweep = DATA / "format2" / "sweep.h5"
    html_alone = cli("report", sweep, "--format", "html").out
    cli("report", sweep, "--figures", "alone")
    drawn = []

    def counted(**options):
        drawn.append(Figure(**options))
        return drawn[-1]

    monkeypatch.setattr(style, "Figure", counted)
    html = cli("report", sweep, "--format", "html", "--figures", "both").out
    files = list((folder / "both").iterdir())
    assert len(drawn) == len(files) == html.count("<figure") > 0
    assert html == html_alone
    for path in files:
        assert path.read_bytes() == (folder / "alone" / path.name).read_bytes()


def test_two_missions_side_by_side(cli):
    cli("run", "--n-drm", 20000, "-o", "a.h5")
    cli("run", "--n-drm", 20000, "-o", "b.h5", "--set", "instrument.iwa=75 mas")
    comparison = cli("report", "a.h5", "b.h5", "--format", "json").json
    assert comparison["settings"] == [{"key": "instrument.iwa", "values": ["85 mas", "75 mas"]}]
    paired = drmsim.load("b.h5")["discoveries"] - drmsim.load("a.h5")["discoveries"]
    expected = {"mean": paired.mean(), "error": paired.std() / np.sqrt(20000)}
    assert comparison["missions"][1]["difference"] == pytest.approx(expected)
    for form in ("text", "html", "csv"):
        assert "b.h5" in cli("report", "a.h5", "b.h5", "--format", form).out


def test_names_stay_text_and_negative_numbers_stay_numbers(cli, folder):
    text = bundled("catalogs")["jwst_targets"].read_text()
    (folder / "stars.csv").write_text(
        text.replace("HIP 71681", "=1+1").replace("HIP 8102", "<b>x</b>")
    )
    drmsim.run(
        drmsim.precompute(drmsim.load_mission(None, {"catalog.path": "stars.csv"})),
        9,
        output="results.h5",
    )
    first = rows(cli("report", "--format", "csv").out)[0]
    assert (first["name"], first["dec_deg"]) == ("'=1+1", "-60.83947")
    html = cli("report", "--format", "html").out
    assert "&lt;b&gt;x&lt;/b&gt;" in html
    assert "<b>x</b>" not in html


def test_a_report_on_old_results_says_so(cli, folder):
    (folder / "mission.yaml").write_text("extends: jwst_starshade")
    cli("run", "--n-drm", 10)
    assert cli("report").err.strip() == "Report on: results.h5"
    (folder / "mission.yaml").write_text("extends: jwst_flight")
    assert "mission.yaml differs" in cli("report").err


def test_a_suffix_that_would_mislead_is_refused(cli):
    cli("run", "-o", "out.csv").refused("HDF5")
    cli("precompute")
    cli("report", "-o", "out.pdf").refused("html")
    cli("catalog", "jwst_targets", "-o", "out.fits").refused("csv")


def test_top_targets_go_by_expected_discoveries(results):
    summary = drmsim.summarize(results)
    for number, row in enumerate(summary["targets"]):
        row["discovery_chance"] = number / 100
    lines = drmsim.render(summary).splitlines()
    below_title = lines[lines.index("The most promising targets") :]
    named = [line for line in below_title if line.startswith("  HIP")]
    assert len(named) == 5
    for line, row in zip(named, summary["targets"][::-1], strict=False):
        assert line.startswith(f"  {row['name']} ")
        assert line.endswith(f"{row['discovery_chance']:.1%}")
