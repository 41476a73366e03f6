"""The other planets that a survey detects, by class, as lines of text."""

import textwrap
from collections.abc import Iterable

from drmsim.report.planet_classes import (
    SIZES,
    UNCLASSIFIED,
    ZONES,
    are_standard,
    by_name,
    cases_of,
    class_names,
    is_extrapolated,
)
from drmsim.report.types import ComparisonSummary, OtherClass, SweepSummary
from drmsim.report.words import planet_count

_MOST_CASES = 12  # more columns than this never fit a line


def others_text(others: list[OtherClass]) -> list[str]:
    """Return a table of the mean number of other planets detected in each class.

    Kopparapu's classes form a grid, with sizes across and zones down. Any other classes are listed.
    """
    if not others:
        return []
    if any(row["detected"] is None for row in others):
        return ["Other planets: their numbers on a calendar come from `drmsim run`."]
    classes = by_name(others)
    if not are_standard(classes):
        listed = [[name, _detected(row)] for name, row in classes.items()]
        return _grid(["Other planets", "Detected "], listed) + _footnote(others)
    grid = [
        [zone.capitalize(), *(_detected(classes.get(f"{zone}_{size}")) for size in SIZES)]
        for zone in ZONES
    ]
    lines = _grid(["Others detected", *(f"{label} " for label in SIZES.values())], grid)
    if UNCLASSIFIED in classes:
        lines.append(f"In none of these classes: {_detected(classes[UNCLASSIFIED])}".rstrip())
    return lines + _footnote(others)


def others_by_case(summary: SweepSummary | ComparisonSummary, width: int) -> list[str]:
    """Return a table of detections, with a row per class and a column per point or mission.

    If the columns do not all fit in `width` characters, an evenly spaced selection is shown.
    """
    cases = cases_of(summary)
    names = class_names(cases)
    if not names:
        return []
    for n_shown in range(min(len(cases), _MOST_CASES), 0, -1):
        shown = [cases[k * (len(cases) - 1) // max(n_shown - 1, 1)] for k in range(n_shown)]
        rows = [[name, *(_detected(case.others.get(name)) for case in shown)] for name in names]
        lines = _grid(["Class", *(f"{case.label} " for case in shown)], rows)
        if max(map(len, lines)) <= width:
            break
    title = "Other planets detected"
    if summary["kind"] == "sweep":
        title += ", by " + " and ".join(axis["key"] for axis in summary["axes"])
    if len(shown) < len(cases):
        title += f" ({len(shown)} of {len(cases)}; --table others has them all)"
    return (
        textwrap.wrap(title, width)
        + lines
        + _footnote(r for case in shown for r in case.others.values())
    )


def _detected(row: OtherClass | None) -> str:
    """Return the mean number detected, followed by "*" if it is extrapolated.

    Otherwise a space follows, so that the digits of a column line up.
    """
    if row is None or row["detected"] is None:
        return "- "
    return planet_count(row["detected"]) + ("*" if is_extrapolated(row) else " ")


def _footnote(others: Iterable[OtherClass]) -> list[str]:
    if any(map(is_extrapolated, others)):
        return ["* The class's occurrence rate is extrapolated beyond the planets measured."]
    return []


def _grid(heading: list[str], rows: list[list[str]]) -> list[str]:
    """Return the lines of a table whose first column is aligned left, and the rest right."""
    first, *widths = (max(map(len, column)) for column in zip(heading, *rows, strict=True))
    return [
        "  ".join([label.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for label, *cells in (heading, *rows)
    ]
