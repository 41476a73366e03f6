"""A summary as one self-contained HTML file."""

import base64
from pathlib import Path

import jinja2

from drmsim.base.files import printable
from drmsim.mission.document import to_yaml
from drmsim.products.saved_mission import with_later_keys
from drmsim.report.figures.choose import make_figures
from drmsim.report.figures.style import Picture
from drmsim.report.tables import tables_of
from drmsim.report.text.key_figures import drm_findings, findings
from drmsim.report.types import Summary
from drmsim.report.words import cell
from drmsim.tables.write import to_csv

# Long tables are cut short. Those with 0 rows are shown in another way, and offered as CSV.
_SHOWN_ROWS = {"visits": 100, "record": 150, "distribution": 0, "dropped": 0, "mission": 0}
_MOST_ROWS = 1000  # the CSV of each table has them all


def _data_url(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def render_html(summary: Summary, pictures: dict[str, Picture] | None = None) -> str:
    """`pictures` are the summary's figures, if they have been drawn already."""
    if pictures is None:
        pictures = make_figures(summary)
    tables = {
        name: {
            "title": table.title,
            "labels": table.displayed(),
            "rows": table.displayed_rows()[: _SHOWN_ROWS.get(name, _MOST_ROWS)],
            "n_rows": len(table.rows),
            "csv": _data_url(
                "text/csv;charset=utf-8", printable(to_csv(table.columns, table.rows)).encode()
            ),
        }
        for name, table in tables_of(summary).items()
    }
    figures = [
        {
            "caption": picture.caption,
            "source": _data_url("image/svg+xml", picture.to_bytes("svg")),
            "wide": picture.is_wide,
        }
        for picture in pictures.values()
    ]
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["cell"] = cell
    main_lines, drm_lines, mission = [], [], ""
    if summary["kind"] == "plan" or summary["kind"] == "results":
        main_lines = findings(summary)
    if summary["kind"] == "results" and "drm" in summary:
        drm_lines = drm_findings(summary)
    if summary["kind"] != "comparison":
        mission = to_yaml(with_later_keys(summary["mission"]))
    return templates.get_template("report.html.jinja").render(
        summary=summary,
        findings=main_lines,
        drm_findings=drm_lines,
        figures=figures,
        tables=tables,
        mission=mission,
    )
