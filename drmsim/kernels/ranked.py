"""DRMs that work down a ranked list of visits, a set of lanes at a time.

One uniform u a star stands for its whole series of Bernoulli trials: the planet is found on the
visit where eta C first exceeds u, which given no earlier discovery has the probability of Eq. 12.
"""

from typing import Any

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.drm.random import philox, uniform
from drmsim.kernels.drm.tallies import begin, divide_up, finish
from drmsim.kernels.layout import LANES, Draws, Lanes, Limit, Ranking, Record
from drmsim.kernels.runtime.jit import helper, inline, int64, parallel_kernel, prange

_VISITS, _TIME, _STARS = map(int, (Limit.VISITS, Limit.OBSERVING_TIME, Limit.STARS))
_QUARTER = LANES // 4
_ZERO, _ONE, _NAN = np.float32(0), np.float32(1), np.float32(np.nan)
_ENDLESS = np.float64(np.inf).view(np.int64)


@helper
def _meet_star(drms: Record, star: Record, seed: int, first_drm: int, key: int) -> None:
    """`first_drm` is a multiple of LANES. Each call of the generator serves four DRMs."""
    for lane in range(_QUARTER):
        words = philox(seed, first_drm // 4 + lane, key)
        star.planet[lane] = uniform(words[0])
        star.planet[lane + _QUARTER] = uniform(words[1])
        star.planet[lane + 2 * _QUARTER] = uniform(words[2])
        star.planet[lane + 3 * _QUARTER] = uniform(words[3])
    for lane in range(LANES):
        star.planet[lane] /= drms.eta[lane]
        star.searched[lane] = star.visits[lane] = star.last_visit[lane] = 0
    star.passed_over = False


@inline
def _spend(drms: Record, star: Record, visit: Record, target: Record) -> None:
    """What `_watch_time` comes to if every DRM has the time."""
    before, after, search, follow_up = visit.before, visit.after, target.search, target.follow_up
    for lane in range(LANES):
        planet = star.planet[lane]
        made = np.int32(drms.running[lane] & np.int32(planet >= before))
        found = np.int32(made & np.int32(planet < after))
        drms.observing[lane] = (drms.observing[lane] + made * search) + found * follow_up


@inline
def _watch_time(drms: Record, star: Record, visit: Record, target: Record, max_time: float) -> bool:
    """Keep a running total, and pass over a star whose visit and follow-up would overrun it.

    Its planet becomes NaN, which fails every comparison: the star is never due or found again.
    Every store is unconditional, or the loop would not be vector code. Returns whether any DRM
    passed it over.
    """
    before, after, search, follow_up = visit.before, visit.after, target.search, target.follow_up
    cheapest_later, any_late = visit.cheapest_later, np.int32(0)
    for lane in range(LANES):
        planet, spent, running = star.planet[lane], drms.observing[lane], drms.running[lane]
        due = np.int32(running & np.int32(planet >= before))
        late = np.int32(due & np.int32((spent + search) + follow_up > max_time))
        made = np.int32(due ^ late)
        found = np.int32(made & np.int32(planet < after))
        drms.observing[lane] = (spent + made * search) + found * follow_up
        star.planet[lane] = planet + (_NAN if late else _ZERO)
        drms.limit[lane] = min(drms.limit[lane], np.int32(_TIME if late else _STARS))
        drms.running[lane] = running ^ (late & np.int32(spent + cheapest_later > max_time))
        any_late = np.int32(any_late | late)
    return bool(any_late)


@inline
def _pass_over(drms: Record, star: Record, visit: Record, max_time: float) -> bool:
    """What `_watch_time` comes to if no DRM has the time. Returns whether any goes on.

    Once time runs short, that is so for most of the list.
    """
    before, cheapest_later = visit.before, visit.cheapest_later
    going = np.int32(0)
    for lane in range(LANES):
        planet, running = star.planet[lane], drms.running[lane]
        late = np.int32(running & np.int32(planet >= before))
        star.planet[lane] = planet + (_NAN if late else _ZERO)
        drms.limit[lane] = min(drms.limit[lane], np.int32(_TIME if late else _STARS))
        running ^= late & np.int32(drms.observing[lane] + cheapest_later > max_time)
        drms.running[lane] = running
        going = np.int32(going | running)
    star.passed_over = True
    return bool(going)


@inline
def _least_spent(drms: Record) -> float:
    """By a DRM that goes on. Positive numbers are in the order of their bits, as vectors need."""
    least = _ENDLESS
    for lane in range(LANES):
        spent = np.float64(drms.observing[lane]).view(np.int64)
        least = min(least, spent if drms.running[lane] else _ENDLESS)
    return np.int64(least).view(np.float64)


@inline
def _most_spent(drms: Record) -> float:
    most = np.int64(0)
    for lane in range(LANES):
        most = max(most, np.float64(drms.observing[lane]).view(np.int64))
    return np.int64(most).view(np.float64)


@inline
def _larger(a: Any, b: Any) -> Any:
    """Of two that are not negative. `max` would compile to a masked store, which is slow on AMD."""
    return np.int32(max(np.float32(a).view(np.int32), np.float32(b).view(np.int32))).view(
        np.float32
    )


@inline
def _search(drms: Record, star: Record, visit: Record, max_visits: np.int32) -> bool:
    """Make the visit where it is due. Returns whether any DRM goes on."""
    before, after = visit.before, visit.after
    going = np.int32(0)
    for lane in range(LANES):
        running, eta = drms.running[lane], drms.eta[lane]
        made = np.int32(running & np.int32(star.planet[lane] >= before))
        visits = np.int32(drms.visits[lane] + made)
        probability = eta * (after - before) / (_ONE - eta * before)
        drms.visits[lane] = visits
        drms.probability_sum[lane] += probability if made else _ZERO
        star.visits[lane] += made
        star.last_visit[lane] = max(star.last_visit[lane], visits if made else np.int32(0))
        star.searched[lane] = _larger(star.searched[lane], after if made else _ZERO)
        running = np.int32(running & np.int32(visits < max_visits))
        drms.running[lane] = running
        going = np.int32(going | running)
    return bool(going)


@inline
def _charge(drms: Record, star: Record, target: Record) -> None:
    search, search_clock = target.search, target.search_clock
    follow_up, follow_up_clock = target.follow_up, target.follow_up_clock
    for lane in range(LANES):
        found = np.int32(star.planet[lane] < star.searched[lane])
        star.found[lane] = found
        drms.observing[lane] += star.visits[lane] * search + found * follow_up
        drms.clock[lane] += star.visits[lane] * search_clock + found * follow_up_clock


@helper
def _run_lanes(ranking: Ranking, seed: int, first_drm: int, drms: Record, stars: Array) -> int:
    """Returns how many stars were met. They are numbered in order of their first visits."""
    listed, targets, max_visits, max_time = ranking
    n_met = 0
    least_spent = most_spent = 0.0  # bounds on the DRMs' running totals
    for lane in range(LANES):
        drms.limit[lane] = _STARS
    for visit in listed:
        if visit.star == n_met:
            _meet_star(drms, stars[n_met], seed, first_drm, targets[n_met].key)
            n_met += 1
        star, target = stars[visit.star], targets[visit.star]
        if star.passed_over:
            continue
        if (least_spent + target.search) + target.follow_up > max_time:
            going = _pass_over(drms, star, visit, max_time)
        else:
            most_spent = (most_spent + target.search) + target.follow_up
            if most_spent > max_time:
                if _watch_time(drms, star, visit, target, max_time):
                    least_spent = _least_spent(drms)
                elif least_spent == 0:  # after that, the bound will never be low enough again
                    most_spent = _most_spent(drms)
            elif max_time < np.inf:
                _spend(drms, star, visit, target)
            going = _search(drms, star, visit, np.int32(max_visits))
        if not going:
            break
    for lane in range(LANES):
        drms.limit[lane] = _VISITS if drms.visits[lane] == max_visits else drms.limit[lane]
        drms.observing[lane] = 0
    for index in range(n_met):
        _charge(drms, stars[index], targets[index])
    for lane in range(LANES):  # summed by star, it may differ from the running total by rounding
        drms.observing[lane] = min(drms.observing[lane], max_time)
    return n_met


@helper
def _run_share(thread: int, ranking: Ranking, draws: Draws, lanes: Lanes, out: Array) -> None:
    """Simulate one thread's share of the DRMs.

    Sets of lanes start at multiples of LANES, so the first may begin before the first DRM.
    """
    drms, stars, first_drm = lanes.drms[thread, 0], lanes.stars[thread], draws.first_drm
    end, first_set = first_drm + len(out), first_drm // LANES
    share = LANES * divide_up(divide_up(end, LANES) - first_set, len(lanes.drms))
    begins = first_set * LANES + thread * share
    for start in range(begins, min(begins + share, end), LANES):
        begin(drms, draws, start)
        n_met = _run_lanes(ranking, draws.seed, start, drms, stars)
        skipped = max(0, first_drm - start)
        rows = out[start + skipped - first_drm : start + LANES - first_drm]
        finish(drms, stars[:n_met], skipped, rows, lanes.by_star[thread], lanes.by_visit[thread])


@parallel_kernel
def run_ranked(ranking: Ranking, draws: Draws, lanes: Lanes, out: Array) -> None:
    """Simulate DRMs into `out`, (drm,) of layout.RANKED_DRM."""
    for thread in prange(len(lanes.drms)):
        _run_share(int64(thread), ranking, draws, lanes, out)
