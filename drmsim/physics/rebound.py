"""The linear approximation to the rebound of completeness after a visit (section 2.3)."""

from collections.abc import Callable

import numpy as np

from drmsim.base.arrays import Floats

EARLY_S = 10**5.5
LATE_S = 1e10
STEP_S = 1e7  # the paper's breaktime for its step approximation


def linear_rebound(completeness_after: Callable[[Floats], Floats], n_stars: int) -> Floats:
    """(2, star): the asymptote and the breaktime, from four evaluations at a delay for each star.

    Both corrections are Newton steps toward the asymptote. Eqs. 6-7 as printed aim at the previous
    evaluation instead, and end four times too early for the paper's own example.
    """
    asymptote = completeness_after(np.full(n_stars, LATE_S))
    early = completeness_after(np.full(n_stars, EARLY_S))
    rises = (asymptote > 0) & (early > 0)
    breaktime = np.where(rises, EARLY_S * asymptote / np.where(rises, early, 1), STEP_S)
    for _ in range(2):
        reached = completeness_after(breaktime) / np.where(asymptote > 0, asymptote, np.inf)
        breaktime = breaktime * np.maximum(2 - reached, 0.5)
    return np.array([asymptote, breaktime])
