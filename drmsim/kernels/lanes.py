"""What both schedulers do before and after a set of DRMs: draw eta, estimate it, keep tallies.

drms: a layout.LANE_DRMS record. stars: (star,) of layout.LANE_STAR. Every lane is computed on its
own, so a DRM's result does not depend on its neighbours.
"""

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.jit import helper, inline
from drmsim.kernels.layout import LANES, Record
from drmsim.kernels.philox import choice, philox

ETA_STREAM = 0  # the stars' streams are hashes of their names
_INTERVAL_DROP = 1.920729410347062  # in log likelihood, at the ends of a 95% interval
_UPPER_LIMIT_DROP = 2.995732273553991  # -ln 0.05, for a DRM with no discoveries
_JUST_ABOVE_ONE = 1 + 1e-9  # keeps 1/eta off the pole of a star that was searched completely


@helper
def begin(drms: Record, eta_values: Array, seed: int, first_drm: int) -> None:
    for lane in range(LANES):
        drms.eta[lane] = eta_values[0]
        drms.visits[lane] = drms.discoveries[lane] = drms.stars[lane] = 0.0
        drms.observing[lane] = drms.clock[lane] = drms.probability_sum[lane] = 0.0
        drms.p_zero[lane] = drms.running[lane] = 1.0
    if len(eta_values) > 1:
        for lane in range(LANES):
            word = philox(seed, first_drm + lane, ETA_STREAM)[0]
            drms.eta[lane] = eta_values[choice(word, len(eta_values))]


@inline
def _sum_terms(drms: Record, stars: Array) -> None:
    """With w = 1/eta: total = sum of C / (w - C), and slope = sum of C / (w - C)^2."""
    for lane in range(LANES):
        drms.total[lane] = drms.slope[lane] = 0.0
    for star in stars:
        for lane in range(LANES):
            inverse = 1.0 / (drms.inverse_eta[lane] - star.searched[lane])
            drms.total[lane] += star.searched[lane] * inverse
            drms.slope[lane] += star.searched[lane] * inverse * inverse


@helper
def estimate_eta(drms: Record, stars: Array) -> None:
    """Maximise the likelihood of Eq. 19, which is eta^m times (1 - eta C) a fruitless star.

    The root is where `total` equals m. As 1/total is concave and nearly linear in w, Newton steps
    from a lower bound on w climb to it in two or three. Leaves w in `inverse_eta`, the Fisher
    information in `slope`, and the fruitless stars' part of the ratio in `likelihood_ratio`.
    """
    for lane in range(LANES):
        drms.total[lane] = drms.slope[lane] = 0.0
    for star in stars:
        for lane in range(LANES):
            drms.total[lane] += star.searched[lane]
            drms.slope[lane] += star.searched[lane] ** 2
    for lane in range(LANES):
        bound = drms.total[lane] / drms.discoveries[lane] + drms.slope[lane] / drms.total[lane]
        drms.inverse_eta[lane] = bound if bound > _JUST_ABOVE_ONE else _JUST_ABOVE_ONE
        drms.running[lane] = drms.discoveries[lane] > 0
    for _ in range(100):
        _sum_terms(drms, stars)
        unsettled = 0
        for lane in range(LANES):
            total = drms.total[lane]
            step = total * (total / drms.discoveries[lane] - 1.0) / drms.slope[lane]
            moves = (drms.running[lane] > 0) & (step > 0)
            drms.inverse_eta[lane] += step if moves else 0.0
            # The error after a step is of the order of the step's square.
            moves &= step > 1e-4 * (drms.inverse_eta[lane] - 1.0)
            drms.running[lane] = moves
            unsettled += moves
        if unsettled == 0:
            break

    for lane in range(LANES):
        found, w = drms.discoveries[lane], drms.inverse_eta[lane]
        drms.total[lane] = 1.0 / w if found > 0 else 0.0  # the estimate
        drms.slope[lane] = found * w * w if found > 0 else 0.0
        drms.likelihood_ratio[lane] = 1.0
    for star in stars:
        for lane in range(LANES):
            searched = star.searched[lane]
            inverse = 1.0 / (1.0 - drms.total[lane] * searched)
            drms.slope[lane] += (searched * inverse) ** 2
            drms.likelihood_ratio[lane] *= (1.0 - drms.eta[lane] * searched) * inverse


@helper
def finish(drms: Record, stars: Array, out: Array, by_star: Array, by_visit: Array) -> None:
    """Write the first len(out) lanes to `out`, and add them to the tallies.

    by_star: (star, visits, 2), DRMs by their number of visits to a star and whether it gave a
    discovery. by_visit: (visit + 1,), discoveries by the DRM's visit number; [0] is a dump.
    """
    estimate_eta(drms, stars)
    for index in range(len(stars)):
        star = stars[index]
        for lane in range(len(out)):
            found_on = np.uint32(np.int32(star.found_on[lane]))
            by_star[index, np.uint32(np.int32(star.visits[lane])), np.uint32(found_on > 0)] += 1
            by_visit[found_on] += 1
    for lane in range(len(out)):
        drm, found, estimate = out[lane], drms.discoveries[lane], drms.total[lane]
        drm.discoveries = found
        drm.visits = drms.visits[lane]
        drm.stars_searched = drms.stars[lane]
        drm.observing_time_s = drms.observing[lane]
        drm.clock_time_s = drms.clock[lane]
        drm.probability_sum = drms.probability_sum[lane]
        drm.p_zero = drms.p_zero[lane]
        drm.limit = drms.limit[lane]
        drm.eta_true = drms.eta[lane]
        drm.eta_estimate = estimate
        drm.eta_sigma = 1.0 / np.sqrt(drms.slope[lane])
        ratio = drms.likelihood_ratio[lane]
        if found > 0:
            ratio *= (drms.eta[lane] / estimate) ** int(found)
        drm.eta_covered = ratio >= (
            np.exp(-_INTERVAL_DROP) if found else np.exp(-_UPPER_LIMIT_DROP)
        )
