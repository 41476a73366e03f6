"""Plain NumPy versions of the kernels, used as benchmark baselines and as references in tests."""

from dataclasses import dataclass

import numpy as np

from drmsim import Plan
from drmsim.base.arrays import Array, Floats
from drmsim.physics.sample import PlanetSample
from drmsim.products.results import Tallies

EARTH_RADIUS_AU = 6371 / 149_597_870.7
YEAR_S = 365.25 * 86400


@dataclass(frozen=True)
class Orbits:
    """The orbital elements and radii of a sample of planets. Angles are in radians."""

    axis_au: Floats
    eccentricity: Floats
    inclination: Floats
    periastron: Floats
    mean_anomaly: Floats
    radius_earth: Floats

    @classmethod
    def of(cls, sample: PlanetSample) -> "Orbits":
        a, e, cos_i, periastron, phase, radius = (
            values.astype(float) for values in list(vars(sample).values())[:6]
        )
        return cls(a, e, np.arccos(cos_i), periastron, 2 * np.pi * phase, radius)

    @classmethod
    def earth_twins(cls, random: np.random.Generator, shape: int | tuple[int, ...]) -> "Orbits":
        """Draw the Earth twins of Brown & Soummer (2010) with pseudo-random numbers."""
        a, e, cos_i = (random.uniform(x, y, shape) for x, y in ((0.7, 1.5), (0, 0.35), (-1, 1)))
        periastron, mean_anomaly = (random.uniform(0, 2 * np.pi, shape) for _ in range(2))
        return cls(a, e, np.arccos(cos_i), periastron, mean_anomaly, np.ones(shape))

    def observed(
        self, time_s: Floats | float, luminosity: Floats | float, mass: Floats | float
    ) -> tuple[Floats, Floats]:
        """Return each planet's projected separation in AU, and its flux ratio divided by albedo.

        `luminosity` and `mass` are in solar units. Orbits scale with the square root of luminosity.
        """
        a, e = self.axis_au * np.sqrt(luminosity), self.eccentricity
        mean = (self.mean_anomaly + 2 * np.pi * np.sqrt(mass / a**3) * time_s / YEAR_S) % (
            2 * np.pi
        )
        anomaly = mean + 0.85 * e * np.sign(np.sin(mean))
        for _ in range(50):
            step = (anomaly - e * np.sin(anomaly) - mean) / (1 - e * np.cos(anomaly))
            anomaly = anomaly - step
            if np.abs(step).max() < 1e-8:
                break
        true = 2 * np.arctan2(
            np.sqrt(1 + e) * np.sin(anomaly / 2), np.sqrt(1 - e) * np.cos(anomaly / 2)
        )
        radius = a * (1 - e * np.cos(anomaly))
        beta = np.arccos(np.sin(self.inclination) * np.sin(true + self.periastron))
        lambert = (np.sin(beta) + (np.pi - beta) * np.cos(beta)) / np.pi
        return radius * np.sin(beta), (self.radius_earth * EARTH_RADIUS_AU / radius) ** 2 * lambert


def ranked_drms(plan: Plan, n_drm: int, seed: int = 0) -> tuple[dict[str, Array], Tallies]:
    """Simulate ranked DRMs, and return the per-DRM columns and the tallies.

    The plan must have a single value of eta, and no limit other than the number of visits. The code
    is vectorised over DRMs, in blocks that fit the CPU cache. It takes the same shortcuts as the
    kernel: one random draw per star, one likelihood term per star, and float32 where that suffices.
    """
    random, max_visits = np.random.default_rng(seed), plan.max_visits or 0
    by_star = np.zeros((len(plan.targets), max_visits + 1, 2), int)
    tallies = Tallies(by_star, np.zeros(max_visits, int), np.zeros(0, int))
    sizes = [min(8192, n_drm - start) for start in range(0, n_drm, 8192)]
    blocks = [_block(plan, n, random, tallies) for n in sizes]
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}, tallies


def _block(plan: Plan, n: int, random: np.random.Generator, tallies: Tallies) -> dict[str, Array]:
    """Simulate `n` DRMs, add them to `tallies`, and return their columns."""
    eta, costs = np.float32(plan.eta_values[0]), plan.targets.costs
    accumulated = plan.targets.accumulated.astype(np.float32)
    planet = random.random((len(plan.targets), n), np.float32) / eta
    by_star, visits = np.zeros(planet.shape, np.int16), np.zeros(n, np.int16)
    probability_sum, last_visit = np.zeros(n, np.float32), np.zeros_like(by_star)
    for star, visit in zip(plan.star_index.tolist(), plan.visit_number.tolist(), strict=True):
        made = visits < len(tallies.by_visit)
        if not made.any():
            break
        before, after = accumulated[star, visit - 1 : visit + 1]
        made &= planet[star] >= before
        visits += made
        by_star[star] += made
        np.maximum(last_visit[star], made * visits, out=last_visit[star])
        probability_sum += made * (eta * (after - before) / (1 - eta * before))
    searched = np.take_along_axis(accumulated, by_star, axis=1)
    found = planet < searched
    m, fruitless = found.sum(axis=0, dtype=np.float32), searched * ~found
    for tally, outcomes in zip(tallies.by_star, 2 * by_star + found, strict=True):
        tally += np.bincount(outcomes, minlength=tally.size).reshape(-1, 2)
    tallies.by_visit[:] += np.bincount(
        (last_visit * found).ravel(), minlength=len(tallies.by_visit) + 1
    )[1:]
    # Find the maximum-likelihood eta by three Newton steps in w = 1 / eta.
    with np.errstate(divide="ignore", invalid="ignore"):
        total = fruitless.sum(axis=0)
        w = np.maximum(total / m + (fruitless**2).sum(axis=0) / total, 1.000001)
        for _ in range(3):
            inverse = 1 / (w - fruitless)
            terms = fruitless * inverse
            total = terms.sum(axis=0)
            w += np.fmax(total * (total / m - 1) / (terms * inverse).sum(axis=0), 0)
        inverse = 1 / (1 - fruitless / w)
        information = np.nan_to_num(m * w * w) + ((fruitless * inverse) ** 2).sum(axis=0)
        ratio = ((1 - eta * fruitless) * inverse).prod(axis=0) * (eta * w) ** m
    observing, clock = (
        np.array([costs.search_s, costs.search_clock_s]) @ by_star
        + np.array([costs.follow_up_s, costs.follow_up_clock_s]) @ found
    )
    return {
        "discoveries": m,
        "visits": visits,
        "stars_searched": np.count_nonzero(by_star, axis=0),
        "observing_time_s": observing,
        "clock_time_s": clock,
        "probability_sum": probability_sum,
        "eq16_p_zero": (1 - eta * searched).prod(axis=0),
        "eta_estimate": 1 / w,
        "eta_sigma": information**-0.5,
        "eta_covered": ratio >= np.where(m > 0, np.exp(-1.9207), 0.05),
    }
