"""A plain simulation that draws planets on Keplerian orbits, and observes them at given epochs."""

from collections import defaultdict

import numpy as np

from benchmarks.plain_numpy import Orbits


def detections(plan, star, epochs_s, random, n):
    """Return whether an Earth twin is seen around each of n copies of a star: shape (epoch, n)."""
    stars, mission = plan.targets.stars, plan.mission["instrument"]
    albedo = mission["filters"][plan.targets.filter[star]]["albedo"]
    has_planet = random.random(n) < plan.eta_values[0]
    orbits = Orbits.earth_twins(random, int(has_planet.sum()))
    seen = np.zeros((len(epochs_s), n), bool)
    if has_planet.any():
        au, flux = orbits.observed(
            np.array(epochs_s)[:, None], stars.luminosity[star], stars.mass[star]
        )
        bright = albedo * flux > 10 ** (-0.4 * mission["delta_mag0"])
        seen[:, has_planet] = (au / stars.distance_pc[star] > 0.085) & bright
    return seen


def hazards(seen):
    """Return, per epoch, the chance of a discovery at a star that has not yet given one."""
    unseen = seen.shape[1] - np.logical_or.accumulate(seen).sum(axis=1)
    return 1 - unseen / [seen.shape[1], *unseen[:-1]]


def real_discoveries(plan, record, random, n=100):
    """Return the mean discoveries that a DRM's visits would make, over n drawn universes.

    A record goes back to a star only after fruitless visits, so each visit counts only among the
    universes in which the earlier ones were fruitless too.
    """
    epochs = defaultdict(list)
    for visit in record:
        epochs[list(plan.targets.stars.name).index(visit["star"])].append(visit["start_s"])
    return sum(hazards(detections(plan, *visits, random, n)).sum() for visits in epochs.items())
