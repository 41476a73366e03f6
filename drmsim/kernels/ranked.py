"""DRMs that work down a ranked list of visits, a set of lanes at a time.

One uniform u a star stands for its whole series of Bernoulli trials: the planet is found on the
visit where eta C first exceeds u, which given no earlier discovery has the probability of Eq. 12.
"""

from drmsim.base.arrays import Array
from drmsim.kernels.jit import helper, inline, parallel_kernel, prange
from drmsim.kernels.lanes import begin, finish
from drmsim.kernels.layout import LANES, Limit, Record
from drmsim.kernels.philox import philox, uniform

_VISITS, _TIME, _STARS = map(float, (Limit.VISITS, Limit.OBSERVING_TIME, Limit.STARS))


@helper
def _meet_star(drms: Record, star: Record, seed: int, first_drm: int, key: int) -> None:
    for lane in range(LANES):
        star.planet[lane] = uniform(philox(seed, first_drm + lane, key)[0])
    for lane in range(LANES):
        star.planet[lane] /= drms.eta[lane]
        star.visits[lane] = star.searched[lane] = star.found_on[lane] = 0.0


@inline
def _visit(drms: Record, star: Record, visit: Record, max_visits: float, max_time: float) -> bool:
    """Make one listed visit in each lane where it is due. Returns whether any lane goes on."""
    before, after, search, follow_up = visit.before, visit.after, visit.search, visit.follow_up
    search_clock, follow_up_clock = visit.search_clock, visit.follow_up_clock
    going = 0
    for lane in range(LANES):
        running, planet, eta = drms.running[lane] > 0, star.planet[lane], drms.eta[lane]
        due = running & (planet >= before)
        # Summed in the order in which it is spent, so that rounding cannot overrun the limit.
        late = due & ((drms.observing[lane] + search) + follow_up > max_time)
        made = 1.0 if due & ~late else 0.0
        found = made if planet < after else 0.0
        probability = eta * (after - before) / (1.0 - eta * before) if made > 0 else 0.0

        visits = drms.visits[lane] + made
        drms.visits[lane] = visits
        drms.observing[lane] = (drms.observing[lane] + made * search) + found * follow_up
        drms.clock[lane] += made * search_clock + found * follow_up_clock
        drms.probability_sum[lane] += probability
        drms.p_zero[lane] *= 1.0 - probability
        star.visits[lane] += made
        star.found_on[lane] += found * visits
        searched = star.searched[lane]
        star.searched[lane] = after * (1.0 - found) if made > 0 else searched

        running &= ~late & (visits < max_visits)
        drms.running[lane] = 1.0 if running else 0.0
        drms.limit[lane] += _TIME if late else 0.0
        going |= running
    return going != 0


@helper
def _run_lanes(
    listed: Array, max_visits: float, max_time: float, seed: int, first_drm: int, drms: Record,
    stars: Array,
) -> int:  # fmt: skip
    """Returns how many stars were met. They are numbered in order of their first visits."""
    for lane in range(LANES):
        drms.limit[lane] = _VISITS
    n_met = 0
    for visit in listed:
        if visit.star == n_met:
            _meet_star(drms, stars[n_met], seed, first_drm, visit.key)
            n_met += 1
        if not _visit(drms, stars[visit.star], visit, max_visits, max_time):
            break
    for lane in range(LANES):
        drms.limit[lane] += _STARS * drms.running[lane]
    for index in range(n_met):
        for lane in range(LANES):
            drms.stars[lane] += 1.0 if stars[index].visits[lane] > 0 else 0.0
            drms.discoveries[lane] += 1.0 if stars[index].found_on[lane] > 0 else 0.0
    return n_met


@parallel_kernel
def run_ranked(
    listed: Array, max_visits: float, max_time: float, eta_values: Array, seed: int,
    first_drm: int, drms: Array, stars: Array, out: Array, by_star: Array, by_visit: Array,
) -> None:  # fmt: skip
    """Simulate DRMs `first_drm` onward into `out`, (drm,) of layout.RANKED_DRM.

    listed: (rank,) of layout.LISTED_VISIT. The scratch (`drms`, `stars`) and the tallies
    (see `lanes.finish`) have one row a thread.
    """
    share = -(-len(out) // (LANES * len(drms))) * LANES
    for thread in prange(len(drms)):
        for start in range(thread * share, min((thread + 1) * share, len(out)), LANES):
            begin(drms[thread], eta_values, seed, first_drm + start)
            n_met = _run_lanes(
                listed, max_visits, max_time, seed, first_drm + start, drms[thread], stars[thread]
            )
            finish(
                drms[thread], stars[thread, :n_met], out[start : start + LANES],
                by_star[thread], by_visit[thread],
            )  # fmt: skip
