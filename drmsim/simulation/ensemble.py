"""Running a plan's DRMs, with either scheduler."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from drmsim.base.arrays import Array, Floats, Strings
from drmsim.base.limits import MAX_SEED
from drmsim.base.progress import batches, watching
from drmsim.kernels import layout
from drmsim.kernels.jit import thread_count
from drmsim.kernels.layout import scratch
from drmsim.products.plan import CalendarPlan, Plan, Targets
from drmsim.products.results import N_TIME_BINS, Piece, Tallies
from drmsim.simulation.merit import merit_costs

DEFAULT_DRMS = 500_000
_DEFAULT_SECONDS = 3.0
_NO_LIMITS = dict.fromkeys(("max_visits", "max_observing", "max_delta_v", "max_yearly"), np.inf)
_SECONDS_A_CALL = 0.05  # so that Ctrl-C is seen
_PILOT_DRMS = (16, 20_000)  # the fewest and the most; the most give a mean to about 0.1%
_PILOT_STREAM = MAX_SEED + 1  # above every seed that a user can give


def seconds_per_drm(plan: Plan) -> float:
    """A rough cost on two cores. It sizes pieces of work, so it must not depend on the machine."""
    visits = plan.typical_end() + 1
    if plan.calendar is None:
        return 1e-9 * (visits + 5 * min(len(plan.targets), visits))
    calendar = plan.calendar
    visit_s = calendar.rules["fixed_slew"] + float(np.median(plan.targets.costs.search_clock_s))
    visits = min(visits, int(calendar.rules["life"] / visit_s) + 1)
    per_planet = 1.0 if calendar.limits.shape[1] == 1 else 1.5
    return 1e-9 * (visits + 5) * (per_planet * calendar.block_size + 20 * len(plan.targets))


def default_n_drm(plan: Plan) -> int:
    """500,000 ranked DRMs, or a round number on a calendar that takes a few seconds."""
    count = max(100.0, _DEFAULT_SECONDS / seconds_per_drm(plan))
    return DEFAULT_DRMS if plan.calendar is None else min(int(float(f"{count:.0e}")), DEFAULT_DRMS)


def drm_type(plan: Plan) -> np.dtype[np.void]:
    return layout.CALENDAR_DRM if plan.calendar else layout.RANKED_DRM


def star_keys(names: Strings) -> Array:
    """Each star's stream of random numbers, from its name alone."""
    hashes = (hashlib.blake2b(name.encode(), digest_size=8).digest() for name in names)
    return np.asarray(np.frombuffer(b"".join(hashes), "<u8") | np.uint64(1))


def simulate(plan: Plan, seed: int, first: int, count: int, record: Array | None = None) -> Piece:
    """DRMs `first` onward. Each depends only on the plan, the seed and its own index.

    On a calendar, `record` (of layout.DATED_VISIT) receives the timeline of a single DRM.
    """
    threads, n_stars = thread_count(), len(plan.targets)
    listed = len(plan.star_index) if plan.calendar else plan.reach
    most = min(plan.max_visits or listed, listed)
    a_star = min(most, int(plan.visit_number[:listed].max()))
    by_star = np.zeros((threads, n_stars, a_star + 1, 2), np.int64)
    by_visit = scratch(threads, 1 + most, np.dtype(np.int64))
    by_time = np.zeros((threads, N_TIME_BINS if plan.calendar else 0), np.int64)
    seen = np.zeros((threads, n_stars, a_star) if plan.calendar else (threads, 0, 0), np.int64)
    shared = {
        "eta_values": plan.eta_values,
        "seed": np.uint64(seed),
        "drms": scratch(threads, 1, layout.LANE_DRMS),
        "stars": scratch(threads, n_stars, layout.LANE_STAR),
        "by_star": by_star,
        "by_visit": by_visit,
    }

    drms = np.empty(count, drm_type(plan))  # first touched by the thread that fills it
    if plan.calendar is None:
        run = _ranked(plan)
    else:
        timelines = scratch(threads, most, layout.DATED_VISIT)
        run = partial(_dated(plan, plan.calendar, by_time, timelines), planets_seen=seen)
    size = max(1, round(_SECONDS_A_CALL / seconds_per_drm(plan))) * threads
    for rows in batches("DRMs", count, size):
        run(first_drm=first + rows.start, out=drms[rows], **shared)

    if plan.calendar and record is not None:
        record[:] = timelines[0, : len(record)]
    by_visit = by_visit[:, 1 : most + 1]
    tallies = Tallies(*(own.sum(axis=0) for own in (by_star, by_visit, by_time, seen)))
    tallies.by_star[:, 0, 0] += count - tallies.by_star.sum(axis=(1, 2))  # no visit
    return Piece(drms, tallies)


def pilot_yields(plan: Plan, n_drm: int) -> Floats:
    """The sum of P in DRMs that no run will ever repeat. Its mean is the mean discoveries."""
    with watching(None):
        piece = simulate(plan, _PILOT_STREAM + plan.mission["sampling"]["seed"], 0, n_drm)
    return np.asarray(piece.drms["probability_sum"], float)


def pilot_count(plan: Plan, seconds: float) -> int:
    """As many pilot DRMs as take about this long, within reason."""
    return int(np.clip(seconds / seconds_per_drm(plan), *_PILOT_DRMS))


def as_planned(plan: Plan) -> Plan:
    """The plan in the universe that it assumes, which is all that an operator knows."""
    return replace(plan, eta_values=np.array([max(plan.eta_ops, 1e-6)]))


def _keys_and_costs(targets: Targets) -> dict[str, Array]:
    costs = {name.removesuffix("_s"): values for name, values in vars(targets.costs).items()}
    return costs | {"key": star_keys(targets.stars.name)}


def _ranked(plan: Plan) -> Callable[..., None]:
    from drmsim.kernels.ranked import run_ranked

    star, visit = plan.star_index[: plan.reach], plan.visit_number[: plan.reach]
    before, after = plan.targets.accumulated[star, [visit - 1, visit]]
    later = np.full(len(star), np.inf)
    if plan.passes_over:
        needs = (plan.targets.costs.search_s + plan.targets.costs.follow_up_s)[star]
        later[:-1] = np.minimum.accumulate(needs[::-1])[::-1][1:]
    listed = _records(
        layout.LISTED_VISIT, star=star, before=before, after=after, cheapest_later=later
    )
    targets = _records(layout.RANKED_STAR, **_keys_and_costs(plan.targets))
    limits = plan.max_visits or len(listed) + 1, float(plan.max_observing_s or np.inf)
    return partial(run_ranked, listed, targets, *limits)


def _dated(
    plan: Plan, calendar: CalendarPlan, by_time: Array, record: Array
) -> Callable[..., None]:
    from drmsim.kernels.calendar import run_calendar

    targets, threads = plan.targets, len(by_time)
    merit = merit_costs(targets, plan.mission["survey"]["merit"], plan.eta_ops)
    stars = _records(
        layout.CALENDAR_STAR,
        **_keys_and_costs(targets),
        first_window=np.cumsum(calendar.n_windows) - calendar.n_windows,
        end_window=np.cumsum(calendar.n_windows),
        max_visits=targets.n_visits,
        **dict(zip("xyz", calendar.direction.T, strict=True)),
        years_per_s=calendar.years_per_s,
        first_completeness=targets.completeness[:, 0],
        rebound=calendar.rebound_s,
        merit_cost=merit[0],
        merit_follow_up=merit[1],
    )
    names = layout.CALENDAR_RULES.names or ()
    rules = np.array(
        [tuple((_NO_LIMITS | calendar.rules)[n] for n in names)], layout.CALENDAR_RULES
    )
    return partial(
        run_calendar,
        rules,
        stars,
        calendar.windows,
        calendar.sample.orbits,
        calendar.edges,
        calendar.limits,
        calendar.phases,
        states=scratch(threads, len(stars), layout.CALENDAR_STATE),
        in_play=np.zeros((threads, len(stars), calendar.block_size), np.uint8),
        sky=scratch(threads, 1, layout.SKY),
        counts=scratch(threads, 1, layout.COUNTS),
        by_time=by_time,
        record=record,
    )


def _records(dtype: np.dtype[np.void], **columns: Array) -> Array:
    names = dtype.names or ()
    records = np.zeros(len(columns[names[0]]), dtype)
    for name in names:
        records[name] = columns[name]
    return records
