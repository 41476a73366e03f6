"""Lay out a summary as one screen of text, with helpers that other text output shares."""

import math
import textwrap
from collections.abc import Mapping, Sequence

from drmsim.base.version import SIGNATURE
from drmsim.report.lookups import distributions, main_distribution
from drmsim.report.tables.model import Column, Rows, Table, TextPage
from drmsim.report.tables.registry import TABLES, tables_of
from drmsim.report.text.key_figures import drm_findings, findings
from drmsim.report.text.other_planets import others_by_case, others_text
from drmsim.report.types import Distribution, Summary, SweepSummary
from drmsim.report.words import count, setting

WIDTH = 100  # characters per line
_MAX_BARS = 14  # rows of the histogram, so that a report fits a screen of 40 lines
_BAR_WIDTH = 40  # characters in the longest bar
_LEAST_BAR = 0.01  # fraction of the longest bar; a shorter bar would round to no characters


def page(title: str, *blocks: Sequence[str]) -> str:
    """Return blocks of lines as one text, under a line with the title and drmsim's signature.

    A blank line separates the blocks, and empty blocks are skipped.
    """
    top = f"{title}  ".ljust(WIDTH - len(SIGNATURE)) + SIGNATURE
    return "\n\n".join("\n".join(block) for block in ([top], *blocks) if block) + "\n"


def paragraph(text: str) -> list[str]:
    """Return the text wrapped to the width of the page."""
    return textwrap.wrap(text, WIDTH, break_long_words=False, break_on_hyphens=False)


def labelled(lines: Sequence[tuple[str, str]]) -> list[str]:
    """Return one line per (label, text) pair, with the texts starting in the same column."""
    width = max((len(label) for label, _ in lines), default=0)
    return [f"{label:<{width}}  {text}" for label, text in lines]


def aligned(labels: Mapping[str, str], rows: Rows) -> list[str]:
    """Return the lines of a table. `labels` maps the key of each column to its heading."""
    return _table_lines([Column(key, label) for key, label in labels.items()], rows)


def table_text(table: Table) -> list[str]:
    """Return the lines of a table, or one line that says that it is empty."""
    return _table_lines(table.shown, table.rows) or [f"{table.title}: none"]


def _table_lines(columns: Sequence[Column], rows: Rows) -> list[str]:
    """Return the rows under their headings, with text aligned left and numbers aligned right."""
    padded = []
    for column in columns:
        cells = [column.label, *(column.format(row[column.key]) for row in rows)]
        width = max(map(len, cells))
        pad = str.ljust if any(map(column.aligns_left, rows)) else str.rjust
        padded.append([pad(text, width) for text in cells])
    return ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]


def notes_text(summary: Summary) -> list[str]:
    """Return the summary's notes as wrapped lines."""
    wrapper = textwrap.TextWrapper(
        WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return [line for note in summary.get("notes", []) for line in wrapper.wrap(f"Note: {note}.")]


def render_text(summary: Summary) -> str:
    """Return the full text report of a summary."""
    return page(summary["name"], *_blocks(summary), notes_text(summary))


def _blocks(summary: Summary) -> list[list[str]]:
    """Return the paragraphs of the report, each as a list of lines."""
    if summary["kind"] == "results" and "drm" in summary:
        return [_wrapped(drm_findings(summary)), *_tables_on("drm", summary)]
    opening, tables = paragraph(summary["headline"]), _tables_on(summary["kind"], summary)
    if summary["kind"] == "sweep":
        return [opening, _sweep_curve(summary), *tables, others_by_case(summary, WIDTH)]
    if summary["kind"] == "comparison":
        return [opening, *tables, others_by_case(summary, WIDTH)]
    pdfs_by_name = distributions(summary)
    dropped = [f"  {count(g['count'], 'star')}: {g['reason']}" for g in summary["dropped"]]
    return [
        opening,
        _histogram(main_distribution(pdfs_by_name)) if pdfs_by_name else [],
        _wrapped(findings(summary)) + dropped,
        others_text(summary.get("others", [])),
        *tables,
    ]


def _tables_on(page_name: TextPage, summary: Summary) -> list[list[str]]:
    """Return the lines of each table that the registry puts on this page, in order."""
    placed = [
        (place.order, excerpt)
        for name, table in tables_of(summary).items()
        if (place := TABLES[name].text) and page_name in place.pages
        if (excerpt := place.excerpt(table))
    ]
    return [table_text(table) for _, table in sorted(placed, key=lambda pair: pair[0])]


def _wrapped(lines: Sequence[tuple[str, str]]) -> list[str]:
    """Return labelled lines, wrapping each long text so that it stays clear of the labels."""
    indent = " " * (max(len(label) for label, _ in lines) + 2)
    wrapper = textwrap.TextWrapper(
        WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return [part for line in labelled(lines) for part in wrapper.wrap(line)]


def _bar(value: float, most: float) -> str:
    return "#" * round(_BAR_WIDTH * value / most) if most else ""


def _histogram(found: Distribution) -> list[str]:
    """Return a bar chart of the number of discoveries m, with several m per bar if needed."""
    pdf, at_least = found["pdf"], found["at_least"]
    likely = [m for m, p in enumerate(pdf) if p >= max(pdf) * _LEAST_BAR]
    step = math.ceil((likely[-1] - likely[0] + 1) / _MAX_BARS)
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
    """Return the mean yield as bars for one varied key, a grid for two, and nothing for more."""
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
