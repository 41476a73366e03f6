"""Running a plan's DRMs, with either scheduler."""

import hashlib
from collections.abc import Callable
from functools import partial

import numpy as np

from drmsim.base.arrays import Array, Strings
from drmsim.base.limits import MAX_SEED
from drmsim.base.progress import batches, watching
from drmsim.kernels import layout
from drmsim.kernels.jit import thread_count
from drmsim.kernels.layout import scratch
from drmsim.survey.plan import CalendarPlan, Plan, Targets
from drmsim.survey.ranking import merit_costs
from drmsim.survey.results import N_TIME_BINS, Piece, Tallies

DEFAULT_DRMS = 500_000
_DEFAULT_SECONDS = 3.0
_NO_LIMITS = dict.fromkeys(("max_visits", "max_observing", "max_delta_v"), np.inf)
_SECONDS_A_CALL = 0.05  # so that Ctrl-C is seen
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
        record = np.zeros(0, layout.DATED_VISIT) if record is None else record
        run = _dated(plan, plan.calendar, by_time, record)
    size = max(1, round(_SECONDS_A_CALL / seconds_per_drm(plan))) * threads
    for rows in batches("DRMs", count, size):
        run(first_drm=first + rows.start, out=drms[rows], **shared)

    tallies = Tallies(by_star.sum(axis=0), by_visit.sum(axis=0)[1 : most + 1], by_time.sum(axis=0))
    tallies.by_star[:, 0, 0] += count - tallies.by_star.sum(axis=(1, 2))  # no visit
    return Piece(drms, tallies)


def pilot_mean(plan: Plan, n_drm: int) -> float:
    """Expected discoveries, from the sum of P over DRMs that no run will ever repeat."""
    with watching(None):
        piece = simulate(plan, _PILOT_STREAM + plan.mission["sampling"]["seed"], 0, n_drm)
    return float(piece.drms["probability_sum"].mean(dtype=float))


def _keys_and_costs(targets: Targets) -> dict[str, Array]:
    costs = {name.removesuffix("_s"): values for name, values in vars(targets.costs).items()}
    return costs | {"key": star_keys(targets.stars.name)}


def _ranked(plan: Plan) -> Callable[..., None]:
    from drmsim.kernels.ranked import run_ranked

    star, visit = plan.star_index[: plan.reach], plan.visit_number[: plan.reach]
    before, after = plan.targets.accumulated[star, [visit - 1, visit]]
    listed = _records(layout.LISTED_VISIT, star=star, before=before, after=after)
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
