"""What every scheduler does before and after a set of DRMs: draw eta, estimate it, keep tallies.

`drms` is a layout.LANE_DRMS record, and `stars` is an array of layout.LANE_STAR. Every lane is
computed on its own, so a DRM's result does not depend on its neighbours.
"""

import math

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.drm.layout import LANES, Draws
from drmsim.kernels.drm.random import choice, philox
from drmsim.kernels.layout import Record
from drmsim.kernels.runtime.jit import helper, inline

ETA_STREAM = 0  # the stream for what a whole DRM shares, such as eta; the stars' streams are odd
_ZERO, _ONE = np.float32(0), np.float32(1)
_JUST_ABOVE_ONE = np.nextafter(_ONE, np.float32(2))  # keeps 1/eta off the pole at C = 1
# The likelihood ratio at the ends of a 95% interval, and at the upper limit for no discoveries.
_INTERVAL_RATIO, _UPPER_LIMIT_RATIO = math.exp(-(1.959963984540054**2) / 2), 0.05


@inline
def divide_up(total: int, parts: int) -> int:
    """Return total / parts, rounded up."""
    return (total + parts - 1) // parts


@inline
def rows_of_thread(thread: int, n_threads: int, n_rows: int) -> tuple[int, int]:
    """Return the first row and the end of one thread's equal share of the rows."""
    share = divide_up(n_rows, n_threads)
    return thread * share, min((thread + 1) * share, n_rows)


@helper
def begin(drms: Record, draws: Draws, first_drm: int) -> None:
    """Clear the totals of a set of DRMs, from number `first_drm` on, and draw each one's eta."""
    eta_values, seed = draws.eta_values, draws.seed
    for lane in range(LANES):
        drms.eta[lane] = eta_values[0]
        drms.visits[lane] = drms.stars_found[lane] = drms.stars[lane] = 0
        drms.observing[lane] = drms.clock[lane] = drms.probability_sum[lane] = 0
        drms.total[lane] = drms.slope[lane] = 0
        drms.p_zero[lane] = drms.running[lane] = 1
    if len(eta_values) > 1:
        for lane in range(LANES):
            word = philox(seed, first_drm + lane, ETA_STREAM)[0]
            drms.eta[lane] = eta_values[choice(word, len(eta_values))]


@inline
def _add_up_stars(drms: Record, stars: Array) -> None:
    """Count each DRM's stars, and prepare for the estimate of eta.

    Only fruitless stars enter the likelihood through their accumulated completeness C, so this sets
    `searched`, which holds C, to 0 for the others. It leaves the sum of C in `total` and the sum of
    C^2 in `slope`, from which the first guess is made.
    For Eq. 16, the factors (1 - P) of one star's visits multiply to 1 - eta C.
    """
    for star in stars:
        for lane in range(LANES):
            drms.p_zero[lane] *= _ONE - drms.eta[lane] * star.searched[lane]
        for lane in range(LANES):
            drms.stars[lane] += np.int32(star.visits[lane] > 0)
            drms.stars_found[lane] += star.found[lane]
            fruitless = star.searched[lane] * np.float32(star.found[lane] == 0)
            star.searched[lane] = fruitless
            drms.total[lane] += fruitless
            drms.slope[lane] += fruitless * fruitless


@inline
def _newton_step(drms: Record, stars: Array) -> bool:
    """Take one step in w = 1/eta toward the root of sum(C / (w - C)) = m.

    Here m is the number of stars with a planet seen. Return whether any lane needs another step.
    """
    for lane in range(LANES):
        drms.total[lane] = drms.slope[lane] = 0
    for star in stars:
        for lane in range(LANES):
            inverse = _ONE / (drms.inverse_eta[lane] - star.searched[lane])
            term = star.searched[lane] * inverse
            drms.total[lane] += term
            drms.slope[lane] += term * inverse
    going = np.int32(0)
    for lane in range(LANES):
        total, w = drms.total[lane], drms.inverse_eta[lane]
        step = total * (total / np.float32(drms.stars_found[lane]) - _ONE) / drms.slope[lane]
        moves = (drms.running[lane] != 0) & (step > _ZERO)
        drms.inverse_eta[lane] = w + (step if moves else _ZERO)
        # The error after a step is of the order of the step's square.
        drms.running[lane] = moves & (step > np.float32(1e-3) * (w - _ONE))
        going = np.int32(going | drms.running[lane])
    return bool(going)


@helper
def _estimate_eta(drms: Record, stars: Array) -> None:
    """Maximise the likelihood of Eq. 19: eta^m, times (1 - eta C) for each fruitless star.

    The reciprocal of the sum in `_newton_step` is concave and nearly linear in w. So two or three
    steps climb to the root from a lower bound, which comes from Jensen's inequality.
    `likelihood_ratio` gets the likelihood of the true eta over that of the estimate.
    """
    _add_up_stars(drms, stars)
    for lane in range(LANES):
        total = drms.total[lane]
        bound = total / np.float32(drms.stars_found[lane]) + drms.slope[lane] / total
        drms.inverse_eta[lane] = bound if bound > _JUST_ABOVE_ONE else _JUST_ABOVE_ONE
        drms.running[lane] = drms.stars_found[lane] > 0
    for _ in range(100):
        if not _newton_step(drms, stars):
            break
    for lane in range(LANES):
        found, w = np.float32(drms.stars_found[lane]), drms.inverse_eta[lane]
        drms.estimate[lane] = _ONE / w if found > _ZERO else _ZERO
        drms.information[lane] = found * w * w if found > _ZERO else _ZERO
        drms.likelihood_ratio[lane] = 1.0
    for star in stars:
        for lane in range(LANES):
            searched, estimate = star.searched[lane], drms.estimate[lane]
            inverse = _ONE / (_ONE - estimate * searched)
            drms.information[lane] += (searched * inverse) * (searched * inverse)
            if_found = drms.eta[lane] * drms.inverse_eta[lane]
            if_not = (_ONE - drms.eta[lane] * searched) * inverse
            drms.factor[lane] = if_found if star.found[lane] else if_not
        for lane in range(LANES):  # a separate loop: float64 would halve the width of the last
            drms.likelihood_ratio[lane] *= drms.factor[lane]
    for lane in range(LANES):
        found, estimate = drms.stars_found[lane] > 0, drms.estimate[lane]
        at_one = found & (drms.inverse_eta[lane] == _JUST_ABOVE_ONE)
        drms.estimate[lane] = _ONE if at_one else estimate
        drms.sigma[lane] = _ONE / np.sqrt(drms.information[lane])
        least = _INTERVAL_RATIO if found else _UPPER_LIMIT_RATIO
        drms.covered[lane] = drms.likelihood_ratio[lane] >= least


@inline
def _tally_star(drms: Record, star: Record, by_outcome: Array) -> None:
    """Count the `running` lanes by their number of visits to one star, and by their outcome.

    A loop over the numbers of visits is vector code, and far quicker than a scatter for each lane.
    """
    most = np.int32(0)
    for lane in range(LANES):
        star.found[lane] &= drms.running[lane]
        most = max(most, np.int32(star.visits[lane] * drms.running[lane]))
    for visits in range(1, most + 1):
        made = found = np.int32(0)
        for lane in range(LANES):
            match = np.int32(np.int32(star.visits[lane] == np.int32(visits)) & drms.running[lane])
            made, found = np.int32(made + match), np.int32(found + (match & star.found[lane]))
        by_outcome[visits, 0] += made - found
        by_outcome[visits, 1] += found


@helper
def finish(drms: Record, stars: Array, first: int, out: Array, by_star: Array) -> None:
    """Estimate eta, write len(out) lanes from `first` on to `out`, and add them to `by_star`.

    This writes every column that all schedulers have, except `discoveries`.
    """
    _estimate_eta(drms, stars)
    for lane in range(LANES):
        drms.running[lane] = first <= lane < first + len(out)
    for index in range(len(stars)):
        _tally_star(drms, stars[index], by_star[index])
    for row in range(len(out)):
        drm, lane = out[row], first + row
        drm.visits = drms.visits[lane]
        drm.stars_searched = drms.stars[lane]
        drm.observing_time_s = drms.observing[lane]
        drm.clock_time_s = drms.clock[lane]
        drm.probability_sum = drms.probability_sum[lane]
        drm.eq16_p_zero = drms.p_zero[lane]
        drm.limit = drms.limit[lane]
        drm.eta_true = drms.eta[lane]
        drm.eta_estimate = drms.estimate[lane]
        drm.eta_sigma = drms.sigma[lane]
        drm.eta_covered = drms.covered[lane]


@helper
def count_discoveries(drms: Record, stars: Array, first: int, out: Array, by_visit: Array) -> None:
    """Count each star where a planet was seen as one discovery, made on the star's last visit.

    Ranked and calendar DRMs call this after `finish`. A campaign counts its planets itself.
    """
    for row in range(len(out)):
        out[row].discoveries = drms.stars_found[first + row]
    for star in stars:
        n_found = np.uint32(0)
        for lane in range(LANES):
            drms.found_on[n_found] = star.last_visit[lane]
            n_found = np.uint32(n_found + star.found[lane])
        for index in range(n_found):
            by_visit[np.uint32(drms.found_on[index])] += 1
