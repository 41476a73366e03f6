"""The pieces that a report is made of, which the text and HTML reports each lay out."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Grid:
    """A small table of text. The first column names the rows, and the rest are aligned right.

    A row whose name starts with spaces is a detail of the rows around it.
    """

    heading: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Section:
    """One topic of a report: a title over paragraphs and small tables. An empty one is left out."""

    title: str
    parts: Sequence[str | Grid] = ()
    text_only: bool = False  # the HTML report has a figure in its place
