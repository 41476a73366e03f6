"""The one summary, as plain data, that every format renders."""

from collections import defaultdict

import numpy as np

from drmsim.base.arrays import Floats, as_rows
from drmsim.base.errors import InputError
from drmsim.base.version import SIGNATURE
from drmsim.inference.discoveries import convolved_pdf
from drmsim.kernels.layout import Limit
from drmsim.physics.sky import ecliptic_deg
from drmsim.products.expectations import discovery_chances
from drmsim.products.plan import Plan
from drmsim.products.results import Results
from drmsim.products.sweep import Sweep
from drmsim.report.limits import limited_by
from drmsim.report.statistics import Summary, describe_pdf, ensemble_statistics, split_spread
from drmsim.report.sweeps import summarize_sweep
from drmsim.report.words import headline
from drmsim.simulation.scheduler import scheduler_of


def summarize(product: Plan | Results | Sweep, drm: int | None = None) -> Summary:
    """What `drmsim report --format json` prints. `drm` adds the record of that DRM, from 0."""
    if drm is not None and not isinstance(product, Results):
        raise InputError("only results hold DRMs to replay; make some with `drmsim run`")
    if isinstance(product, Sweep):
        body = summarize_sweep(product)
    elif isinstance(product, Plan):
        body = _of_plan(product)
    else:
        body = _of_results(product) | ({} if drm is None else _of_drm(product, drm))
    return {"generator": SIGNATURE, "headline": headline(body)} | body


def _of_plan(plan: Plan) -> Summary:
    exact, end = plan.exact, plan.typical_end()
    visits, time, found = plan.expected_progress()[:, : end + 1]
    limit = "visits" if visits[-1] >= (plan.max_visits or np.inf) else "stars"
    limit = "observing_time" if time[-1] >= (plan.max_observing_s or np.inf) else limit

    def by_star(weights: Floats) -> Floats:
        return np.bincount(plan.star_index, weights, len(plan.targets)).astype(float)

    chances = np.full((3, len(plan.targets)), np.nan)
    if exact:
        firsts = exact.visit_chance * (plan.visit_number == 1)
        chances = np.array(list(map(by_star, (firsts, exact.discovery_chance, exact.visit_chance))))
    summary = _common(plan, chances, chances[1])
    spread = exact and len(plan.eta_values) > 1
    return summary | {
        "kind": "plan",
        "limited_by": limited_by(plan, None, None)
        if plan.calendar
        else limited_by(plan, float(found[-1]), limit),
        "spread": split_spread(summary["exact"]["std"], exact.std_from_eta)
        if exact and spread
        else None,
        "discoveries_by_visit": {
            "visits": [0, *visits.tolist()],
            "discoveries": [0, *found.tolist()],
        },
        "repeat": "drmsim precompute mission.yaml",
    }


def _of_results(results: Results) -> Summary:
    plan, n_drm, tallies = results.plan, results.n_drm, results.tallies
    by_visits = tallies.by_star.sum(axis=2)  # (star, number of visits)
    visits = np.sum(by_visits * np.arange(by_visits.shape[1]), axis=1)
    chances = np.array([n_drm - by_visits[:, 0], tallies.by_star[:, :, 1].sum(axis=1), visits])
    statistics = ensemble_statistics(results)
    mean_yield = statistics["single_drm"]["mean"]["mean"]
    summary = _common(plan, chances / n_drm, discovery_chances(results, mean_yield))
    ran_out = max(statistics["ended_by"], key=statistics["ended_by"].get)
    searched = np.cumsum(by_visits.sum(axis=0)[1:])
    found = np.cumsum(tallies.by_visit[: int(statistics["visits_made"]["max"])]) / n_drm
    dated = {name: statistics.pop(name) for name in ("slewing_s", "idle_s", "delta_v_m_s")}
    if plan.calendar:
        summary["time_budget_s"] |= {
            name: dated[f"{name}_s"]["mean"] for name in ("slewing", "idle")
        }
        times = np.linspace(0, plan.calendar.rules["life"], len(tallies.by_time) + 1)
        ranked = np.pad(plan.expected_progress()[::2], ((0, 0), (1, 0)))
        by_time = np.cumsum([0, *tallies.by_time]) / n_drm
        summary["calendar"] |= {
            "ranked_at_equal_visits": float(np.interp(visits.sum() / n_drm, ranked[0], ranked[1])),
            "cost": plan.calendar.ranked_mean - statistics["discoveries"]["mean"],
            "delta_v_m_s": dated["delta_v_m_s"] if plan.mission["starshade"] else None,
            "discoveries_by_time": {"time_s": times.tolist(), "discoveries": by_time.tolist()},
        }
    return (
        summary
        | statistics
        | {
            "kind": "results",
            "n_drm": n_drm,
            "seed": results.seed,
            "limited_by": limited_by(plan, mean_yield, ran_out),
            "visits_per_star": {
                "median": int(np.searchsorted(searched, searched[-1] / 2)) + int(searched[-1] > 0),
                "mean": float(visits.sum() / max(searched[-1], 1)),
            },
            "discoveries_by_visit": {
                "visits": list(range(len(found) + 1)),
                "discoveries": [0, *found.tolist()],
            },
            "mission": results.mission,
            "repeat": "drmsim run mission.yaml",
        }
    )


def _common(plan: Plan, chances: Floats, expected: Floats) -> Summary:
    """chances: (3, star), of a visit and of a discovery, and the mean visits; NaN if not known."""
    targets, stars, costs = plan.targets, plan.targets.stars, plan.targets.costs
    longitude, latitude = ecliptic_deg(stars.ra_deg, stars.dec_deg)
    lists = zip(targets.completeness.tolist(), targets.n_visits, strict=True)
    columns = {
        "name": stars.name,
        "spectral_type": stars.spectral_type,
        "distance_pc": stars.distance_pc,
        "luminosity": stars.luminosity,
        "ra_deg": stars.ra_deg,
        "dec_deg": stars.dec_deg,
        "ecliptic_longitude_deg": longitude,
        "ecliptic_latitude_deg": latitude,
        "filter": targets.filter,
        "exposure_s": costs.exposure_s,
        "follow_up_exposure_s": costs.follow_up_exposure_s,
        "max_time_s": costs.sequence_s,
        "window_s": targets.window_s,
        "planned_visits": [n or None for n in targets.planned_visits.tolist()],
        "completeness": [values[:n] for values, n in lists],
        "ultimate_completeness": targets.ultimate_completeness,
        "first_probability": plan.probability[plan.visit_number == 1],
        "first_rate": plan.rate[plan.visit_number == 1],
        "visit_chance": chances[0],
        "discovery_chance": expected,
        "mean_visits": chances[2],
    }
    visits = {"star": stars.name[plan.star_index], "visit": plan.visit_number}
    dropped = defaultdict(list)
    for name, reason in zip(plan.dropped.name, plan.dropped.reason, strict=True):
        dropped[reason].append(name)

    def spent(search: Floats, follow_up: Floats) -> float:
        return float(np.sum(chances[2] * search + chances[1] * follow_up))

    exposing = spent(costs.exposure_s, costs.follow_up_exposure_s)
    observing = spent(costs.search_s, costs.follow_up_s)
    budget = {"exposing": exposing, "aligning": observing - exposing}
    budget["analysing"] = spent(costs.search_clock_s, costs.follow_up_clock_s) - observing
    calendar = plan.calendar and {
        "start": plan.calendar.start,
        "duration_s": plan.calendar.rules["life"],
        "delta_v_budget_m_s": plan.calendar.rules.get("max_delta_v"),
        "ranked_mean": plan.calendar.ranked_mean,
    }
    return {
        "name": plan.name,
        "exact": plan.exact and describe_pdf(plan.exact.pdf),
        "why_not_exact": plan.why_not_exact,
        "eta_true": {"mean": float(plan.eta_values.mean()), "std": float(plan.eta_values.std())},
        "worth": plan.worth,
        "follow_up_limit_s": plan.follow_up_limit_s,
        "eta_ops": plan.eta_ops,
        "max_observing_time_s": plan.max_observing_s,
        "sun_angle_deg": plan.sun_angle_deg,
        "time_budget_s": None if np.isnan(exposing) else budget,
        "calendar": calendar,
        "targets": as_rows(columns),
        "visits": as_rows(visits | {"probability": plan.probability, "rate": plan.rate}),
        "dropped": [
            {"reason": reason, "count": len(names), "stars": names}
            for reason, names in sorted(dropped.items(), key=lambda item: -len(item[1]))
        ],
        "notes": plan.notes,
        "mission": plan.mission,
    }


def _of_drm(results: Results, drm: int) -> Summary:
    from drmsim.simulation.replay import replay

    plan, record = results.plan, replay(results, drm)
    about: Summary = {
        "index": drm,
        "columns": scheduler_of(plan).record_columns,
        "eq16": describe_pdf(convolved_pdf(visit["probability"] for visit in record)),
    }
    about |= as_rows({name: results.drms[name][drm : drm + 1] for name in results.columns})[0]
    about["limit"] = Limit(about["limit"]).name.lower()
    if plan.calendar:
        windows = np.split(plan.calendar.windows, np.cumsum(plan.calendar.n_windows)[:-1])
        by_name = dict(zip(plan.targets.stars.name, windows, strict=True))
        about["windows_s"] = {visit["star"]: by_name[visit["star"]].tolist() for visit in record}
    return {"drm": about, "record": record}
