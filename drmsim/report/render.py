"""A summary in a chosen format."""

import json
from typing import Any

from drmsim.base.errors import InputError, suggestion
from drmsim.report.tables.registry import TABLES, tables_of
from drmsim.report.text.page import notes_text, page, render_text, table_text
from drmsim.report.types import Summary
from drmsim.tables.write import to_csv

FORMATS = ("text", "json", "csv", "html")


def to_json(data: Any) -> str:
    """Strict JSON, with one line a key or row."""

    def compact(value: Any) -> str:
        return json.dumps(value, allow_nan=False)

    def spread(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(compact, value)) + "\n  ]"
        return compact(value)

    return "{\n" + ",\n".join(f"  {compact(k)}: {spread(v)}" for k, v in data.items()) + "\n}\n"


def render(summary: Summary, format: str = "text", table: str | None = None) -> str:
    """As "text", "json", "csv" or "html". `table` picks one table, for CSV or text."""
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
