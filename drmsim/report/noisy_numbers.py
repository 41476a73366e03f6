"""Writing the results of `sweep` and `solve`, rounded to their errors."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # importing the types loads NumPy, which `drmsim report --help` must not
    from drmsim.report.types import SweepPoint

_PLAIN_POWERS = range(-6, 6)  # an error of another power of ten is written with an exponent


def total_error(point: SweepPoint) -> float:
    """Return the error of a point's mean yield: that of the DRMs, and of planning if known."""
    return math.hypot(point["discoveries"]["mean_error"], point["planning_error"] or 0.0)


def rounded(value: float, error: float) -> str:
    """Return the value, rounded to the first significant figure of an error that is above 0."""
    power = _power(error)
    value = round(value, -power) + 0.0  # adding 0 turns -0.0 into 0.0
    if power in _PLAIN_POWERS or value == 0:
        return f"{value:.{max(0, -power) if power in _PLAIN_POWERS else 0}f}"
    return f"{value:.{max(0, _power(abs(value), figures=12) - power)}e}"


def plus_minus(value: float, error: float | None, if_exact: str = ".4g") -> str:
    """Return "value ± error", or with no error the value alone, in the format `if_exact`."""
    if not error:
        return format(value, if_exact)
    return f"{rounded(value, error)} ± {rounded(error, error)}"


def mean_yield(point: SweepPoint, if_exact: str = ".4g") -> str:
    """Return a point's mean yield with its error."""
    return plus_minus(point["discoveries"]["mean"], total_error(point), if_exact)


def _power(number: float, figures: int = 1) -> int:
    """Return a number's power of ten, once it is rounded to that many significant figures."""
    return int(f"{number:.{figures - 1}e}".partition("e")[2])
