"""From a catalog to qualified targets with their lists of c_ij: the costly stage of a plan."""

import json
from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Floats, strings, take
from drmsim.base.progress import batches
from drmsim.mission.rules import observing_budget_s
from drmsim.physics.completeness import N_PHASES, batch_size, dynamic_completeness
from drmsim.physics.observer import Observer
from drmsim.survey import cuts
from drmsim.survey.assess import Assessor
from drmsim.survey.fixed_depth import Searches, fixed_depth_searches
from drmsim.survey.inputs import Inputs
from drmsim.survey.optimize import Optimizer
from drmsim.survey.plan import Dropped, Targets
from drmsim.survey.sequence import visit_costs

MAX_LISTED_VISITS = 256  # for one star


@dataclass(frozen=True)
class Selection:
    targets: Targets
    dropped: Dropped


def selection_key(inputs: Inputs) -> str:
    """Equal for missions that differ only in keys that `select_targets` does not read."""
    mission = inputs.mission.resolved()
    survey = mission["survey"]
    slews = survey.pop("scheduler") == "calendar" and mission["starshade"] is not None
    del mission["name"], mission["calendar"], mission["starshade"], mission["planets"]["eta_true"]
    del mission["sampling"]["n_drm"], mission["sampling"]["drm_seed"], mission["overheads"]["slew"]
    del survey["merit"]
    survey["eta_ops"] = inputs.eta_ops
    survey["max_observing_time"] = observing_budget_s(inputs.mission)
    if survey["exposures"] == "fixed_depth":
        del survey["eta_ops"], survey["max_visits"], survey["max_observing_time"]
    return json.dumps([mission, slews])


def qualifying(inputs: Inputs) -> tuple[Observer, cuts.Sieve]:
    """Apply the cuts that need no sampling. Raises InputError if the catalog lacks a column."""
    observer, sieve = inputs.observer(), cuts.Sieve(inputs.stars)
    cuts.apply_catalog_cuts(inputs.mission, inputs.stars, sieve)
    cuts.drop_incomplete(observer, sieve)
    cuts.drop_out_of_sight(observer, sieve)
    return observer, sieve


def select_targets(inputs: Inputs) -> list[Selection]:
    """One selection; or an optimized one and then its fixed-depth rival, to be compared."""
    observer, sieve = qualifying(inputs)
    if inputs.mission.survey.exposures == "fixed_depth":
        return [_listed(observer, fixed_depth_searches(observer, sieve), sieve)]
    optimizer = Optimizer(observer, inputs.eta_ops, sieve)
    optimized = _listed(observer, optimizer.searches(), sieve)
    if inputs.mission.survey.min_visits_per_star > 1:  # which a ranking cannot honour
        return [optimized]
    # A star that no exposure suits, or that a bound ruled out, is no better at a fixed depth.
    rivals = cuts.Sieve(inputs.stars)
    passed_over = optimizer.sampled & (sieve.reasons == cuts.NOT_WORTH_IT)
    rivals.reasons[~passed_over] = sieve.reasons[~passed_over]
    return [optimized, _listed(observer, fixed_depth_searches(observer, rivals), rivals)]


def _listed(observer: Observer, searches: Searches, sieve: cuts.Sieve) -> Selection:
    """Count each search's completeness on the whole sample, and keep those that qualify."""
    survey, star, assess = observer.mission.survey, searches.star, Assessor(observer)
    n_visits = min(survey.max_visits_per_star or MAX_LISTED_VISITS, MAX_LISTED_VISITS)
    completeness: Floats = np.zeros((len(star), n_visits))
    ultimate, follow_up = np.zeros((2, len(star)))
    positions = N_PHASES if survey.revisit_interval_s is None else 4 * MAX_LISTED_VISITS
    for rows in batches("targets", len(star), batch_size(observer.sample, positions)):
        assessed = assess(star[rows], searches.band[rows], searches.exposure_s[rows])
        ultimate[rows] = assessed.ultimate_completeness
        last = np.maximum(searches.planned_visits[rows], 1)
        follow_up[rows] = assessed.follow_up_exposure_s(last.max())[np.arange(len(last)), last - 1]
        if survey.revisit_interval_s is None:
            completeness[rows] = assessed.completeness(n_visits)
        else:
            step = survey.revisit_interval_s * observer.years_per_s[star[rows], None]
            completeness[rows] = dynamic_completeness(
                observer.sample, assessed.views, step * np.arange(n_visits), None, assessed.counted
            )
    # A list ends at the first visit that would find no planet of the sample.
    completeness *= np.logical_and.accumulate(completeness >= 0.5 / len(observer.sample), axis=1)
    costs = visit_costs(observer, searches.exposure_s, follow_up)
    unfollowed = np.isinf(follow_up) | ((ultimate == 0) & (survey.follow_up_at == "best_phase"))
    sieve.drop(star[unfollowed], cuts.NO_FOLLOW_UP)
    sieve.drop(star[completeness[:, 0] == 0], cuts.TOO_FAINT)
    sieve.drop(star[costs.sequence_s > observer.window_s[star]], cuts.WINDOW_TOO_SHORT)
    targets = Targets(
        stars=take(observer.stars, star),
        costs=costs,
        filter=strings(observer.filters)[searches.band],
        window_s=observer.window_s[star],
        completeness=completeness[:, : max(1, np.count_nonzero(completeness.any(axis=0)))],
        ultimate_completeness=np.clip(completeness.sum(axis=1), ultimate, 1),
        planned_visits=searches.planned_visits,
    )
    return Selection(take(targets, sieve.reasons[star] == ""), sieve.dropped())
