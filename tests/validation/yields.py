"""Helpers for the comparisons with other people's yields."""

import numpy as np

import drmsim
from drmsim.simulation.expectations import listed_completeness, visit_reach
from drmsim.simulation.scheduler import scheduler_of
from tests.validation.common import Check

N_DRM = 50_000  # the mean of some 20 planets is then good to 0.02


def write_columns(path, columns):
    """Write a dict of columns as a CSV file, and return its path as a string."""
    rows = np.column_stack(list(columns.values()))
    np.savetxt(path, rows, delimiter=",", header=",".join(columns), comments="")
    return str(path)


def optimised(mission):
    """Plan and run a mission. Return its mean yield, and the completeness searched per star."""
    results = drmsim.run(drmsim.precompute(mission), N_DRM)
    completeness = listed_completeness(results.plan, results.tallies)
    if results.plan.calendar is not None:
        completeness = scheduler_of(results.plan).flown_completeness(results.tallies)
    searched = np.sum(visit_reach(results.tallies) * completeness, axis=1)
    by_name = dict(zip(results.plan.targets.stars.name, searched, strict=True))
    return float(results["discoveries"].mean()), by_name


def against(ours, theirs):
    return f"{ours:.2f} ({ours / theirs - 1:+.1%})"


def within_share(quantity, theirs, ours, share):
    passed = bool(abs(ours / theirs - 1) <= share)
    return Check(quantity, f"{theirs:.2f}", against(ours, theirs), f"{share:.0%}", passed)
