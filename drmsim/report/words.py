"""Numbers in words, shared by the text and HTML reports."""

import json
import math
from typing import Any

LIMITS = {
    "visits": "the number of visits",
    "observing_time": "telescope time",
    "stars": "the supply of stars",
    "mission_life": "the mission's life",
    "fuel": "fuel",
}


def cell(value: Any) -> str:
    """A table cell, to about three figures."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if 100 <= abs(value) < 1e5:  # short enough to write out
            return f"{value:.0f}"
        return f"{value:.3g}".replace("e+0", "e").replace("e-0", "e-").replace("e+", "e")
    return str(value)


def planet_count(mean: float) -> str:
    """A mean number of planets, to three figures but no finer than a hundredth."""
    if 0 < mean < 0.005:
        return "<0.01"
    if mean < 9.995:
        return f"{mean:.2f}"
    return f"{mean:.1f}" if mean < 99.95 else f"{mean:.0f}"


def setting(value: Any) -> str:
    """A mission value, in full."""
    if isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False).replace('"', "")


def count(n: int, noun: str) -> str:
    return f"1 {noun}" if n == 1 else f"{n:,} {noun}s"


def with_error(value: float, error: float) -> str:
    """To the first figure of the error, with at most six decimals."""
    if error == 0:
        return f"{value:.4g}"
    digits = min(6, max(0, -math.floor(math.log10(error))))
    return f"{value:.{digits}f} ± {error:.{digits}f}"
