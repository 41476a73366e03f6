"""One DRM's record, made again from its index."""

from typing import Any

import numpy as np

from drmsim.base.arrays import as_rows
from drmsim.base.errors import DrmsimError, InputError
from drmsim.base.progress import watching
from drmsim.inference.discoveries import discovery_probability
from drmsim.products.results import Results
from drmsim.simulation.scheduler import scheduler_of


def replay(results: Results, drm: int) -> list[dict[str, Any]]:
    """The visits of DRM number `drm`, from 0, as in Tables 4 and 6. P is for the true eta."""
    if not 0 <= drm < results.n_drm:
        raise InputError(f"there is no DRM {drm}; choose from 0 to {results.n_drm - 1:,}")
    plan, scheduler = results.plan, scheduler_of(results.plan)
    with watching(None):
        piece, columns = scheduler.replay(results.seed, drm)
    for name in ("visits", "discoveries", "stars_searched"):
        if piece.drms[name][0] != results.drms[name][drm]:
            raise DrmsimError(
                f"DRM {drm} does not replay as it was stored; use the drmsim version and the kind "
                "of processor that made these results, or run them again"
            )
    columns["star"] = plan.targets.stars.name[columns["star"]]
    if "probability" not in columns:
        # The DRM keeps its eta in float32.
        eta = plan.eta_values[np.abs(plan.eta_values - piece.drms["eta_true"][0]).argmin()]
        searched = columns["completeness"], columns["accumulated"]
        columns["probability"] = discovery_probability(eta, *searched)
    return as_rows({name: columns[name] for name in scheduler.record_columns})


def planets_of(results: Results, drm: int) -> list[dict[str, Any]] | None:
    """The planets of the targets in DRM number `drm`; None unless it is a campaign's."""
    with watching(None):
        columns = scheduler_of(results.plan).planets(results.seed, drm)
    if columns is None:
        return None
    return as_rows(columns | {"star": results.plan.targets.stars.name[columns["star"]]})
