"""The gain that a plan forecasts from raising each limit, against a mission that has it raised."""

import numpy as np

import drmsim
from tests.validation.common import DATA, near, plan_of

SMALL = ("survey.exposures=optimized", "sampling.n_planets=2048")


def case(name):
    """Return the path of a mission file in tests/data/missions."""
    return str(DATA / "missions" / f"{name}.yaml")


def _yields(plan):
    """Return each DRM's sum of P, which has the mean of the discoveries but far less noise."""
    return drmsim.run(plan, 4000 if plan.calendar else 50_000)["probability_sum"].astype(float)


def mean_yield(plan):
    """Return the mean number of discoveries, from the sum of P."""
    return _yields(plan).mean()


def worth_of_limits():
    """The gain from 10% more of a limit, to 3σ or 2% of the gain"""
    near_hwo = ("hwo_6m", "catalog.max_distance=10 pc", "sampling.n_planets=4096")
    no_fuel = ("jwst_starshade", "survey.scheduler=calendar")
    cases = [
        ("`jwst_starshade`: visits", ("jwst_starshade",), "visits", ["survey.max_visits=77"]),
        (
            "`hwo_6m` within 10 pc, in 100 d: time",
            (*near_hwo, "survey.max_observing_time=100 d"),
            "observing_time",
            ["survey.max_observing_time=110 d"],
        ),
        ("`jwst_fuel`: fuel", ("jwst_fuel",), "fuel", ["starshade.specific_impulse=2200 s"]),
        ("`jwst_fuel`: life", ("jwst_fuel",), "mission_life", ["calendar.duration=3.3 yr"]),
        (
            "`jwst_starshade` on a calendar: life",
            no_fuel,
            "mission_life",
            ["calendar.duration=3.3 yr"],
        ),
    ]
    for label, mission, limit, more in cases:
        plan = plan_of(*mission, gains=True)
        (forecast,) = (row for row in plan.worth if row["limit"] == limit)
        gains = _yields(plan_of(*mission, *more)) - _yields(plan)  # paired by their random numbers
        rerun, error = gains.mean(), np.hypot(forecast["error"], gains.std() / np.sqrt(len(gains)))
        tolerance = round(max(3 * error, 0.02 * rerun), 4)
        assert tolerance < rerun / 2, f"{label}: the runs are too noisy to test a gain this small"
        shown = f"{rerun:.3f}, by a rerun"
        yield near(label, rerun, forecast["gain"], tolerance, shown=shown, digits=3)
