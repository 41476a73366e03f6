"""One DRM's record, made again from its index."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np

from drmsim.base.arrays import Array, as_rows
from drmsim.base.errors import DrmsimError, InputError
from drmsim.base.progress import watching
from drmsim.inference.discoveries import discovery_probability
from drmsim.kernels.layout import DATED_VISIT
from drmsim.products.plan import Plan
from drmsim.products.results import Results, record_columns
from drmsim.simulation.ensemble import simulate


def replay(results: Results, drm: int) -> list[dict[str, Any]]:
    """The visits of DRM number `drm`, from 0, as in Tables 4 and 6. P is for the true eta."""
    if not 0 <= drm < results.n_drm:
        raise InputError(f"there is no DRM {drm}; choose from 0 to {results.n_drm - 1:,}")
    plan = results.plan
    dated = np.zeros(int(results.drms["visits"][drm]), DATED_VISIT)
    with watching(None):
        piece = simulate(plan, results.seed, drm, 1, dated)
    for name in ("visits", "discoveries", "stars_searched"):
        if piece.drms[name][0] != results.drms[name][drm]:
            raise DrmsimError(
                f"DRM {drm} does not replay as it was stored; use the drmsim version and the kind "
                "of processor that made these results, or run them again"
            )
    columns = _ranked(plan, piece.tallies.by_star) if plan.calendar is None else _dated(plan, dated)
    eta = plan.eta_values[np.abs(plan.eta_values - piece.drms["eta_true"][0]).argmin()]
    columns["star"] = plan.targets.stars.name[columns["star"]]
    columns["probability"] = discovery_probability(
        eta, columns["completeness"], columns["accumulated"]
    )
    return as_rows({name: columns[name] for name in record_columns(plan)})


def _ranked(plan: Plan, by_star: Array) -> dict[str, Array]:
    """The tallies of a single DRM say how often it visited each star, and with what outcome."""
    _, n_visits, found = np.nonzero(by_star)
    rank = np.flatnonzero(plan.visit_number <= n_visits[plan.star_index])
    star, visit = plan.star_index[rank], plan.visit_number[rank]
    return {
        "star": star,
        "visit": visit,
        "completeness": plan.targets.completeness[star, visit - 1],
        "accumulated": plan.targets.accumulated[star, visit - 1],
        "discovery": (found[star] == 1) & (visit == n_visits[star]),
        "rank": rank + 1,
        "rate": plan.rate[rank],
    }


def _dated(plan: Plan, record: Array) -> dict[str, Array]:
    assert plan.calendar is not None
    start, star = datetime.fromisoformat(plan.calendar.start), record["star"]

    def dates(seconds: Array) -> Array:
        moments = (start + timedelta(seconds=round(second)) for second in seconds.tolist())
        return np.array([f"{moment:%Y-%m-%dT%H:%M:%S}Z" for moment in moments], object)

    return {
        "star": star,
        "visit": np.array([np.sum(star[: k + 1] == star[k]) for k in range(len(star))], int),
        "completeness": record["completeness"],
        "accumulated": record["accumulated"],
        "discovery": record["discovery"] == 1,
        "start": dates(record["start"]),
        "end": dates(record["end"]),
        "start_s": record["start"],
        "end_s": record["end"],
        "slew_s": record["slew"],
        "delta_v_m_s": record["delta_v"],
    }
