"""The linear approximation to the rebound of completeness after a visit.

This is section 2.3 of Brown & Soummer (2010). A revisit's completeness grows in proportion to the
delay until the "breaktime", and then stays at its asymptote.
"""

from collections.abc import Callable

import numpy as np

from drmsim.base.arrays import Floats

EARLY_S = 10**5.5  # a short delay, at which the initial slope is measured
LATE_S = 1e10  # a long delay, at which the asymptote is measured
STEP_S = 1e7  # the paper's breaktime for its step approximation


def linear_rebound(completeness_after: Callable[[Floats], Floats], n_stars: int) -> Floats:
    """Return each star's asymptotic completeness and breaktime (s), with shape (2, star).

    `completeness_after` takes one delay per star, in seconds, and returns the completeness of a
    revisit after that delay. It is called four times.

    The two corrections to the breaktime are Newton steps toward the asymptote. Eqs. 6-7 as printed
    aim at the previous evaluation instead, and give a breaktime four times too short for the
    paper's example.
    """
    asymptote = completeness_after(np.full(n_stars, LATE_S))
    early = completeness_after(np.full(n_stars, EARLY_S))
    rises = (asymptote > 0) & (early > 0)
    breaktime = np.where(rises, EARLY_S * asymptote / np.where(rises, early, 1), STEP_S)
    for _ in range(2):
        reached = completeness_after(breaktime) / np.where(asymptote > 0, asymptote, np.inf)
        breaktime = breaktime * np.maximum(2 - reached, 0.5)
    return np.array([asymptote, breaktime])
