"""The worth of each limit, against missions that really have more of it."""

import drmsim
from tests.validation.common import DATA, near, plan_of

SMALL = ("survey.exposures=optimized", "sampling.n_planets=2048")


def case(name):
    return str(DATA / "missions" / f"{name}.yaml")


def mean_yield(plan):
    """The mean sum of P, which is the mean number of discoveries with less noise."""
    return drmsim.run(plan, 4000 if plan.calendar else 50_000)["probability_sum"].mean(dtype=float)


def worth_of_limits():
    """The gain from 10% more of a limit, to 1% of the yield"""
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
        plan = plan_of(*mission)
        (gain,) = (row["gain"] for row in plan.worth if row["limit"] == limit)
        before = mean_yield(plan)
        rerun = mean_yield(plan_of(*mission, *more)) - before
        tolerance = round(0.01 * before, 3)
        yield near(label, rerun, gain, tolerance, shown=f"{rerun:.3f}, by a rerun", digits=3)
