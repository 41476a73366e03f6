"""Lay out paragraphs, tables and sections as lines of text that fit the page."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace

from drmsim.report.tables.model import Column, Rows, Table
from drmsim.report.text.blocks import Grid, Section

WIDTH = 100  # characters per line
_INDENT = "  "  # of everything under a title
_GAP = "  "  # between columns


def paragraph(text: str, indent: str = "") -> list[str]:
    """Return the text wrapped to the width of the page."""
    # A no-break space keeps a value and its error on one line.
    lines = textwrap.wrap(
        text.replace(" ± ", "\xa0±\xa0"),
        WIDTH,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\xa0±\xa0", " ± ") for line in lines]


def section_text(section: Section | None) -> list[str]:
    """Return the lines of a section: its title, and its parts indented below."""
    if section is None:
        return []
    lines = paragraph(section.title)
    for part in section.parts:
        lines += (
            _indented(_grid_lines(part)) if isinstance(part, Grid) else paragraph(part, _INDENT)
        )
    return lines


def table_text(table: Table) -> list[str]:
    """Return the lines of a table with its title and legend, or one that says that it is empty."""
    if not table.rows:
        return [f"{table.title}: none"]
    body = table_lines(table.shown, table.rows, WIDTH - len(_INDENT))
    if table.spare and max(map(len, _indented(body))) > WIDTH:
        kept = [column for column in table.shown if column.key != table.spare[0]]
        return table_text(replace(table, shown=kept, spare=table.spare[1:]))
    return [*paragraph(table.title), *_indented(body), *paragraph(table.legend, _INDENT)]


def table_lines(columns: Sequence[Column], rows: Rows, width: int | None = None) -> list[str]:
    """Return the rows under their headings, with text aligned left and numbers aligned right.

    If the table is wider than `width`, its headings are broken into several lines.
    """
    headings = [[column.label] for column in columns]
    cells = [[column.format(row[column.key]) for row in rows] for column in columns]
    if width is not None:
        headings = _broken_to_fit([column.label for column in columns], cells, width)
    depth = max(map(len, headings), default=0)
    padded = [
        [""] * (depth - len(heading)) + heading + values
        for heading, values in zip(headings, cells, strict=True)
    ]
    return _side_by_side(padded, [any(map(column.aligns_left, rows)) for column in columns])


def _broken_to_fit(labels: list[str], cells: list[list[str]], width: int) -> list[list[str]]:
    """Return each heading as lines, using as few lines as let the table fit `width`."""
    least = [max(1, *map(len, values)) for values in cells]
    headings = [[label] for label in labels]
    for most in range(max(map(len, labels), default=0), 0, -1):
        headings = [
            textwrap.wrap(label, max(most, room), break_long_words=False, break_on_hyphens=False)
            for label, room in zip(labels, least, strict=True)
        ]
        widths = [
            max([room, *map(len, lines)]) for lines, room in zip(headings, least, strict=True)
        ]
        if sum(widths) + len(_GAP) * (len(widths) - 1) <= width:
            break
    return headings


def fits_a_line(grid: Grid) -> bool:
    """Return whether a small table fits the page when it is indented under a title."""
    return max(map(len, _indented(_grid_lines(grid)))) <= WIDTH


def _grid_lines(grid: Grid) -> list[str]:
    columns = list(zip(grid.heading, *grid.rows, strict=True))
    return _side_by_side(columns, [index == 0 for index in range(len(columns))])


def _side_by_side(columns: Sequence[Sequence[str]], left: Sequence[bool]) -> list[str]:
    """Return columns of cells as lines. `left` says which of the columns are aligned left."""
    padded = []
    for cells, aligns_left in zip(columns, left, strict=True):
        width, pad = max(map(len, cells)), str.ljust if aligns_left else str.rjust
        padded.append([pad(text, width) for text in cells])
    return [_GAP.join(line).rstrip() for line in zip(*padded, strict=True)]


def _indented(lines: Sequence[str]) -> list[str]:
    return [_INDENT + line for line in lines]
