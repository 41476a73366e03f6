"""How numbers, mission values and limits are written, alike in text, HTML and figures."""

import json
import math
from typing import Any

# The words for each limit that can end a DRM, as in "is limited by ...".
LIMITS = {
    "visits": "the number of visits",
    "observing_time": "telescope time",
    "stars": "the supply of stars",
    "mission_life": "the mission's life",
    "fuel": "fuel",
}


def cell(value: Any) -> str:
    """Return a value as a table cell: a float to about three significant figures, None as "-"."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if 100 <= abs(value) < 1e5:  # short enough to need no exponent
            return f"{value:.0f}"
        return f"{value:.3g}".replace("e+0", "e").replace("e-0", "e-").replace("e+", "e")
    return str(value)


def planet_count(mean: float) -> str:
    """Return a mean number of planets to three significant figures, but at most two decimals."""
    if 0 < mean < 0.005:
        return "<0.01"
    if mean < 9.995:
        return f"{mean:.2f}"
    return f"{mean:.1f}" if mean < 99.95 else f"{mean:.0f}"


def setting(value: Any) -> str:
    """Return the value of a mission key as text, with no rounding and no quotation marks."""
    if isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False).replace('"', "")


def count(n: int, noun: str) -> str:
    """Return a count with its noun, as in "1 star" or "2,000 stars"."""
    return f"1 {noun}" if n == 1 else f"{n:,} {noun}s"


def with_error(value: float, error: float) -> str:
    """Return "value ± error", rounded to the error's first significant figure.

    There are at most six decimals. If the error is 0, the value is given alone, to four figures.
    """
    if error == 0:
        return f"{value:.4g}"
    digits = min(6, max(0, -math.floor(math.log10(error))))
    return f"{value:.{digits}f} ± {error:.{digits}f}"
