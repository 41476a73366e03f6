"""DRMs that work down a ranked list of visits, a set of 64 lanes at a time.

One uniform random number u per star stands for its whole series of Bernoulli trials. The planet is
found on the visit where eta times the accumulated completeness first exceeds u. Given no earlier
discovery, that has the probability of Eq. 12.

A visit is *due* in a DRM that is still running and has not yet found the star's planet. If the DRM
lacks the telescope time for the visit and its follow-up, it *passes the star over*: the star's
`planet` becomes NaN, which fails every comparison, so the star is never due or found again.
"""

from typing import NamedTuple

import numpy as np

from drmsim.base.arrays import Array
from drmsim.kernels.drm.layout import COST_FIELDS, LANES, Draws, Lanes, Limit
from drmsim.kernels.drm.random import philox, uniform
from drmsim.kernels.drm.tallies import begin, count_discoveries, divide_up, finish
from drmsim.kernels.layout import Record, record_type
from drmsim.kernels.runtime.float_bits import bits64, from_bits64, larger32
from drmsim.kernels.runtime.jit import helper, inline, int64, parallel_kernel, prange

LISTED_VISIT = record_type(
    {
        "star": "i8",
        "before": "f4",  # the star's accumulated completeness before the visit
        "after": "f4",
        # The least telescope time that any later visit needs. A DRM that cannot afford this visit
        # stops unless it has that much left. So inf makes it stop at once.
        "cheapest_later": "f8",
    }
)
TARGET = record_type({"key": "u8", **COST_FIELDS})  # `key` is the star's stream of random numbers

_VISITS, _TIME, _STARS = map(int, (Limit.VISITS, Limit.OBSERVING_TIME, Limit.STARS))
_QUARTER = LANES // 4
_ZERO, _ONE, _NAN = np.float32(0), np.float32(1), np.float32(np.nan)


class Ranking(NamedTuple):
    """A ranked list of visits, and its limits."""

    listed: Array  # (rank,) of LISTED_VISIT
    targets: Array  # (star,) of TARGET, in the order of their first visits
    max_visits: int
    max_time: float  # telescope time, in seconds


@helper
def _meet_star(drms: Record, star: Record, seed: int, first_drm: int, key: int) -> None:
    """Draw, for each DRM, the accumulated completeness at which a star's planet is found.

    `first_drm` must be a multiple of LANES. Each call of the generator serves four DRMs.
    """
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
def _overruns(spent: float, target: Record, max_time: float) -> bool:
    """Return whether a search and its follow-up would take the telescope time past its limit."""
    return (spent + target.search) + target.follow_up > max_time  # type: ignore[no-any-return]


@inline
def _spend_or_pass_over(
    drms: Record, star: Record, visit: Record, target: Record, max_time: float
) -> None:
    """Add the visit's time to each DRM in which it is due, or pass the star over if that overruns.

    This is the general rule. `_spend` and `_pass_over` are its two simple cases, and are quicker.
    Every store is unconditional, or the loop would not be vector code.
    """
    before, after, search, follow_up = visit.before, visit.after, target.search, target.follow_up
    cheapest_later = visit.cheapest_later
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


@inline
def _spend(drms: Record, star: Record, visit: Record, target: Record) -> None:
    """Add the visit's time to each DRM in which it is due. Every DRM must have that time."""
    before, after, search, follow_up = visit.before, visit.after, target.search, target.follow_up
    for lane in range(LANES):
        planet = star.planet[lane]
        made = np.int32(drms.running[lane] & np.int32(planet >= before))
        found = np.int32(made & np.int32(planet < after))
        drms.observing[lane] = (drms.observing[lane] + made * search) + found * follow_up


@inline
def _pass_over(drms: Record, star: Record, visit: Record, max_time: float) -> bool:
    """Pass the star over in every DRM, as none has the time. Return whether any DRM goes on."""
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
def _range_of_time_spent(drms: Record) -> tuple[float, float]:
    """Return the least telescope time that a running DRM has spent, and the most that any has."""
    least, most = bits64(np.inf), bits64(0.0)
    for lane in range(LANES):
        spent = bits64(drms.observing[lane])
        least, most = min(least, spent if drms.running[lane] else bits64(np.inf)), max(most, spent)
    return from_bits64(least), from_bits64(most)


@inline
def _search(drms: Record, star: Record, visit: Record, max_visits: np.int32) -> bool:
    """Make the visit in each DRM in which it is due. Return whether any DRM goes on."""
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
        star.searched[lane] = larger32(star.searched[lane], after if made else _ZERO)
        running = np.int32(running & np.int32(visits < max_visits))
        drms.running[lane] = running
        going = np.int32(going | running)
    return bool(going)


@inline
def _charge(drms: Record, star: Record, target: Record) -> None:
    """Note whether each DRM found the star's planet, and add the star's time to its totals."""
    search, search_clock = target.search, target.search_clock
    follow_up, follow_up_clock = target.follow_up, target.follow_up_clock
    for lane in range(LANES):
        found = np.int32(star.planet[lane] < star.searched[lane])
        star.found[lane] = found
        drms.observing[lane] += star.visits[lane] * search + found * follow_up
        drms.clock[lane] += star.visits[lane] * search_clock + found * follow_up_clock


@helper
def _run_lanes(ranking: Ranking, seed: int, first_drm: int, drms: Record, stars: Array) -> int:
    """Fly one set of DRMs down the list. Return the number of stars that any of them reached."""
    listed, targets, max_visits, max_time = ranking
    n_met = 0
    least_spent = most_spent = 0.0  # bounds on the telescope time that the DRMs have spent
    for lane in range(LANES):
        drms.limit[lane] = _STARS
    for visit in listed:
        if visit.star == n_met:
            _meet_star(drms, stars[n_met], seed, first_drm, targets[n_met].key)
            n_met += 1
        star, target = stars[visit.star], targets[visit.star]
        if star.passed_over:
            continue
        if _overruns(least_spent, target, max_time):  # no DRM has the time
            if _pass_over(drms, star, visit, max_time):
                continue
            break
        if _overruns(most_spent, target, max_time):  # some DRM may lack the time
            _spend_or_pass_over(drms, star, visit, target, max_time)
            least_spent, most_spent = _range_of_time_spent(drms)
        elif max_time < np.inf:  # every DRM has the time
            _spend(drms, star, visit, target)
            most_spent = (most_spent + target.search) + target.follow_up
        if not _search(drms, star, visit, np.int32(max_visits)):
            break
    for lane in range(LANES):
        drms.limit[lane] = _VISITS if drms.visits[lane] == max_visits else drms.limit[lane]
        drms.observing[lane] = 0
    for index in range(n_met):
        _charge(drms, stars[index], targets[index])
    for lane in range(LANES):  # rounding can take the sum over stars just past the limit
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
        finish(drms, stars[:n_met], skipped, rows, lanes.by_star[thread])
        count_discoveries(drms, stars[:n_met], skipped, rows, lanes.by_visit[thread])


@parallel_kernel
def run_ranked(ranking: Ranking, draws: Draws, lanes: Lanes, out: Array) -> None:
    """Fly DRMs, and write each one's drm.layout.RANKED_COLUMNS in a row of `out`."""
    for thread in prange(len(lanes.drms)):
        _run_share(int64(thread), ranking, draws, lanes, out)
