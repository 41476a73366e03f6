"""Render a summary in a chosen format."""

import json
from typing import Any

from drmsim.base.errors import InputError, suggestion
from drmsim.report.tables.registry import TABLES, tables_of
from drmsim.report.text.layout import table_text
from drmsim.report.text.page import notes_text, page, render_text
from drmsim.report.types import Summary
from drmsim.tables.write import to_csv

FORMATS = ("text", "json", "csv", "html")


def to_json(data: Any) -> str:
    """Return a mapping as strict JSON, with one line per top-level key or per row of a table.

    NaN and infinity raise ValueError, because JSON has no way to write them.
    """

    def compact(value: Any) -> str:
        return json.dumps(value, allow_nan=False)

    def spread(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(compact, value)) + "\n  ]"
        return compact(value)

    return "{\n" + ",\n".join(f"  {compact(k)}: {spread(v)}" for k, v in data.items()) + "\n}\n"


def render(summary: Summary, format: str = "text", table: str | None = None) -> str:
    """Return a summary as a report in text, JSON, CSV or HTML.

    Parameters
    ----------
    summary : dict
        A summary from `summarize` or `compare`.
    format : {"text", "json", "csv", "html"}, default "text"
        The format of the report. HTML is one self-contained page that includes the figures.
    table : str, optional
        The name of one table to give alone, as text or CSV. `drmsim report --help` lists the
        names. CSV always holds one table, which by default is "targets", or "record" if a DRM was
        replayed, "points" for a sweep and "missions" for a comparison.

    Returns
    -------
    str
        The report. Nothing is printed or written to a file.

    Raises
    ------
    InputError
        If the format is unknown, the summary has no such table, or `table` is given with JSON or
        HTML.

    Examples
    --------
    >>> import drmsim
    >>> mission = drmsim.load_mission("jwst_starshade", {"sampling.n_planets": 512})
    >>> summary = drmsim.summarize(drmsim.precompute(mission))
    >>> drmsim.render(summary, "csv", table="visits").splitlines()[0]
    'rank,star,visit,probability,rate'
    """
    if format not in FORMATS:
        raise InputError(f"no format '{format}'; {suggestion(format, FORMATS)}")
    if table is not None and format not in {"text", "csv"}:
        raise InputError(f"{format} holds every table; ask for one only as text or csv")
    if format == "json":
        return to_json(summary)
    if format == "html":
        from drmsim.report.html import render_html

        return render_html(summary)
    if format == "text" and table is None:
        return render_text(summary)
    tables = tables_of(summary)
    if table is not None and table not in tables:
        hint = TABLES[table].hint if table in TABLES else None
        raise InputError(f"this report has no table '{table}'; {hint or suggestion(table, tables)}")
    default = next(iter(tables))
    chosen = tables[table or default]
    if format == "csv":
        return to_csv(chosen.keys, chosen.rows)
    if table == "notes":
        return page(summary["name"], notes_text(summary) or table_text(chosen))
    return page(summary["name"], table_text(chosen), notes_text(summary))
