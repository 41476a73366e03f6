"""A summary as one screen of text."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from drmsim.base.version import SIGNATURE
from drmsim.report.tables import Table, distributions, main_distribution, tables_of
from drmsim.report.text.key_figures import drm_findings, findings
from drmsim.report.text.other_planets import others_by_case, others_text
from drmsim.report.types import Distribution, Summary, SweepSummary
from drmsim.report.words import cell, count, setting

WIDTH = 100
# With these, a report fits a screen of 40 lines.
_BARS, _BAR_WIDTH, _TOP_TARGETS = 14, 40, 5
_LEAST_BAR = 0.01  # of the tallest; a shorter one would have no character
_LEAST_CHANCE = 5e-4  # a value of m that is less likely rounds to 0.000, and gets no row
_TARGET_COLUMNS = [
    "name",
    "distance_pc",
    "luminosity",
    "filter",
    "exposure_s",
    "first_completeness",
    "ultimate_completeness",
    "mean_visits",
    "discovery_chance",
]


def page(title: str, *blocks: Sequence[str]) -> str:
    """A titled, signed page of paragraphs."""
    top = f"{title}  ".ljust(WIDTH - len(SIGNATURE)) + SIGNATURE
    return "\n\n".join("\n".join(block) for block in ([top], *blocks) if block) + "\n"


def paragraph(text: str) -> list[str]:
    return textwrap.wrap(text, WIDTH, break_long_words=False, break_on_hyphens=False)


def labelled(lines: Sequence[tuple[str, str]]) -> list[str]:
    width = max((len(label) for label, _ in lines), default=0)
    return [f"{label:<{width}}  {text}" for label, text in lines]


def aligned(labels: Mapping[str, str], rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Rows under their labels: text to the left, numbers to the right."""
    columns = []
    for name, label in labels.items():
        cells = [label, *(cell(row[name]) for row in rows)]
        width = max(map(len, cells))
        is_text = any(isinstance(row[name], str) for row in rows)
        columns.append([text.ljust(width) if is_text else text.rjust(width) for text in cells])
    return ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]


def table_text(table: Table) -> list[str]:
    return aligned(table.displayed(), table.displayed_rows()) or [f"{table.title}: none"]


def notes_text(summary: Summary) -> list[str]:
    wrapper = textwrap.TextWrapper(
        WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return [line for note in summary.get("notes", []) for line in wrapper.wrap(f"Note: {note}.")]


def render_text(summary: Summary) -> str:
    return page(summary["name"], *_blocks(summary), notes_text(summary))


def _blocks(summary: Summary) -> list[list[str]]:
    tables, opening = tables_of(summary), paragraph(summary["headline"])
    if summary["kind"] == "sweep":
        points = table_text(tables["points"])
        return [opening, _sweep_curve(summary), points, others_by_case(summary, WIDTH)]
    if summary["kind"] == "comparison":
        missions, settings = table_text(tables["missions"]), table_text(tables["settings"])
        return [opening, missions, settings, others_by_case(summary, WIDTH)]
    if summary["kind"] == "results" and "drm" in summary:
        if "planets" in tables:
            drm_lines = _wrapped(drm_findings(summary))
            return [drm_lines, table_text(tables["planets"]), table_text(tables["record"])]
        pdfs = tables["distribution"]
        likely = [row for row in pdfs.rows if max(row["simulated"], row["eq16"]) >= _LEAST_CHANCE]
        return [
            labelled(drm_findings(summary)),
            table_text(tables["record"]),
            aligned(pdfs.displayed(), likely),
        ]
    pdfs_by_name = distributions(summary)
    dropped = [f"  {count(g['count'], 'star')}: {g['reason']}" for g in summary["dropped"]]
    return [
        opening,
        _histogram(main_distribution(pdfs_by_name)) if pdfs_by_name else [],
        _wrapped(findings(summary)) + dropped,
        others_text(summary.get("others", [])),
        _top_targets(tables["targets"]),
    ]


def _wrapped(lines: Sequence[tuple[str, str]]) -> list[str]:
    """Labelled lines, with those that are too long carried on under their text."""
    indent = " " * (max(len(label) for label, _ in lines) + 2)
    wrapper = textwrap.TextWrapper(
        WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return [part for line in labelled(lines) for part in wrapper.wrap(line)]


def _top_targets(targets: Table) -> list[str]:
    labels = {name: label for name, label in targets.displayed().items() if name in _TARGET_COLUMNS}
    best_first = sorted(targets.rows, key=lambda row: row["discovery_chance"] or 0, reverse=True)
    return aligned(labels | {"name": "Top targets"}, best_first[:_TOP_TARGETS])


def _bar(value: float, most: float) -> str:
    return "#" * round(_BAR_WIDTH * value / most) if most else ""


def _histogram(found: Distribution) -> list[str]:
    pdf, at_least = found["pdf"], found["at_least"]
    likely = [m for m, p in enumerate(pdf) if p >= max(pdf) * _LEAST_BAR]
    step = math.ceil((likely[-1] - likely[0] + 1) / _BARS)
    starts = range(likely[0], likely[-1] + 1, step)
    shares = [sum(pdf[m : m + step]) for m in starts]
    lines = [f"{'m':>9}  {'P(m)':>6}  P(at least m)"]
    for m, share in zip(starts, shares, strict=True):
        label = str(m) if step == 1 else f"{m}-{m + step - 1}"
        lines.append(
            f"{label:>9}  {share:6.4f}  {at_least[m]:6.4f}  {_bar(share, max(shares))}".rstrip()
        )
    return lines


def _sweep_curve(summary: SweepSummary) -> list[str]:
    """Bars for one key, or a map of the mean for two."""
    axes, means = summary["axes"], [point["discoveries"]["mean"] for point in summary["points"]]
    if len(axes) > 2:
        return []
    labels = [setting(value) for value in axes[0]["values"]]
    if len(axes) == 1:
        bars = [f"{mean:7.3f}  {_bar(mean, max(means))}".rstrip() for mean in means]
        return labelled(list(zip(labels, bars, strict=True)))
    across = {str(i): setting(value) for i, value in enumerate(axes[1]["values"])}
    rows = []
    for n, label in enumerate(labels):
        row_means = means[n * len(across) : (n + 1) * len(across)]
        rows.append({"": label, **dict(zip(across, row_means, strict=True))})
    caption = f"Mean discoveries: {axes[0]['key']} down, {axes[1]['key']} across"
    return [caption, *aligned({"": ""} | across, rows)]
