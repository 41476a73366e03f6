"""What a plan's searches see of planets that it was not made for."""

import numpy as np

from drmsim.base.arrays import Floats, strings
from drmsim.base.progress import batches, report_progress, watching
from drmsim.physics.completeness import (
    batch_size,
    by_visit,
    detectable_phases,
    dynamic_completeness,
    phase_histograms,
)
from drmsim.physics.observer import Observer
from drmsim.planning.forecast.reachable import Searched
from drmsim.planning.visit.search_yield import search_views
from drmsim.populations.cells import Population
from drmsim.products.plan import Plan
from drmsim.products.planet_bins import Others
from drmsim.simulation.pilots import as_planned, pilot_epochs

# For each class. The validation shows what these are good to.
PLANETS, _PHASES = 4096, 16
_PILOT_DRMS = 4  # whose dates stand for those of all DRMs on a calendar


def count_others(
    population: Population, searched: Searched, plan: Plan, n_planets: int = PLANETS
) -> Others:
    """Each class has a sample of its own, and so its own bins of separation."""
    epochs_s, classes, by_class = _epochs_s(searched, plan), population.classes, []
    for own in classes:
        observer = searched.observer.of_class(population, own, n_planets)
        with watching(None):
            by_class.append(_completeness(observer, searched, epochs_s))
        report_progress("classes of planets", len(by_class), len(classes))
    return Others(
        population=population.name,
        name=strings(own.name for own in classes),
        eta=np.array([own.eta for own in classes]),
        extrapolated=np.array([own.extrapolated for own in classes], np.int8),
        completeness=np.stack(by_class, axis=-1).astype(np.float32),
    )


def _epochs_s(searched: Searched, plan: Plan) -> Floats | None:
    """(schedule, star, visit), NaN where one makes no such visit; None for independent phases."""
    interval_s = searched.observer.mission.survey.revisit_interval_s
    if interval_s is not None:
        return np.tile(interval_s * np.arange(searched.n_visits), (1, len(searched.star), 1))
    return pilot_epochs(as_planned(plan), _PILOT_DRMS)


def _completeness(observer: Observer, searched: Searched, epochs_s: Floats | None) -> Floats:
    """(star, visit). A dated visit that no pilot made is taken to be at an independent phase."""
    sample, parts = observer.sample, []
    positions = _PHASES + (0 if epochs_s is None else epochs_s[:, 0].size)
    for rows in batches("stars", len(searched.star), batch_size(sample, positions)):
        star = searched.star[rows]
        views = search_views(observer, star, searched.band[rows], searched.exposure_s[rows])
        phases = detectable_phases(sample, views, _PHASES)
        free = np.zeros((1, phases.shape[1]), np.float32)
        planets, _ = phase_histograms(
            phases, _PHASES, free, np.zeros_like(star), np.zeros(len(star))
        )
        completeness = by_visit(planets / len(sample), searched.n_visits)
        if epochs_s is not None:
            years = epochs_s[:, rows] * observer.years_per_s[star, None]
            dated = [dynamic_completeness(sample, views, np.nan_to_num(own)) for own in years]
            made = np.isfinite(years).sum(axis=0)
            mean = np.sum(np.where(np.isfinite(years), dated, 0), axis=0) / np.maximum(made, 1)
            first = slice(years.shape[2])
            completeness[:, first] = np.where(made > 0, mean, completeness[:, first])
        parts.append(completeness)
    return np.concatenate(parts)
