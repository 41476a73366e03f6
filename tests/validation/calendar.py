"""The calendar scheduler: audits of its DRMs, its yield, and the gain from its pacing."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np

import drmsim
from drmsim.base.bundled import bundled
from tests.validation.audit import Audit
from tests.validation.common import Check, near, plan_of
from tests.validation.real_planets import real_discoveries

DATED = "survey.scheduler=calendar"
# These settings lift every constraint of the calendar, so that it should match the ranked list.
LIFTED = (
    DATED,
    "starshade=null",
    "instrument.sun_angle=[0 deg, 180 deg]",
    "overheads.analysis=50 yr",
    "calendar.duration=5000 yr",
)
# This mission is limited by its share of any one year.
YEARLY = (
    "hwo_6m",
    DATED,
    "catalog.max_distance=5 pc",
    "calendar.max_yearly_share=0.05",
    "sampling.n_planets=1024",
    "calendar.n_planets=512",
    "survey.max_visits_per_star=4",
)


@cache
def records(*mission, n_drm=100):
    """Return the results of a run, and the list of visits of each of its DRMs."""
    results = drmsim.run(plan_of(*mission), n_drm, seed=1)
    return results, [drmsim.replay(results, k) for k in range(results.n_drm)]


def expected(plan, n_drm=2000):
    """Return the mean discoveries and its error, from the sum of P, which is less noisy."""
    sums = drmsim.run(plan, n_drm, seed=2)["probability_sum"].astype(float)
    return sums.mean(), sums.std() / np.sqrt(n_drm)


def audits(n_drm=1000):
    """Audit of 1,000 calendar DRMs each: Sun angle, overlap and every limit"""
    fuel = plan_of("jwst_fuel")
    cheapest = fuel.targets.costs.sequence_s.min() / 86400  # m/s, at 1 m/s per day
    no_fuel = "Fuel just under one visit"
    budget = (
        "starshade.propellant=null",
        "starshade.dry_mass=null",
        "starshade.specific_impulse=null",
    )
    with tempfile.TemporaryDirectory() as folder:
        lines = bundled("catalogs")["jwst_targets"].read_text().splitlines()
        shuffled = Path(folder, "shuffled.csv")
        shuffled.write_text(
            "\n".join([*lines[:-26], *np.random.default_rng(0).permutation(lines[-26:])])
        )
        cases = {
            "`jwst_starshade`": ("jwst_starshade", DATED),
            "`jwst_fuel`": ("jwst_fuel",),
            "`jwst_fuel`, catalog shuffled": ("jwst_fuel", f"catalog.path={shuffled}"),
            no_fuel: ("jwst_fuel", *budget, f"starshade.delta_v={0.999 * cheapest} m/s"),
            "No starshade, step rebound, 3% of the telescope": (
                "jwst_starshade",
                DATED,
                "starshade=null",
                "overheads.slew=2 d",
                "calendar.rebound=step",
                "calendar.max_telescope_share=0.03",
            ),
            "`hwo_6m` within 5 pc, 5% of any year": YEARLY,
        }
        for label, mission in cases.items():
            results, made = records(*mission, n_drm=n_drm)
            audit = Audit(drmsim.summarize(results))
            count = sum(len(list(audit.violations(record))) for record in made)
            visits = sum(map(len, made))
            # An empty record breaks no rule, so only the mission without fuel may have no visits.
            passed = count == 0 and (visits == 0) == (label == no_fuel)
            yield Check(label, "0 violations", f"{count} in {visits:,} visits", "0", passed)


def calendar_yield():
    """Mean discoveries on a calendar (`jwst_starshade`)"""
    results, made = records("jwst_starshade", DATED, n_drm=1000)
    plan, random = results.plan, np.random.default_rng(0)
    real = np.array([real_discoveries(plan, record, random) for record in made])
    for label, column in (("Discoveries", "discoveries"), ("The sum of P", "probability_sum")):
        ours = results[column].astype(float)
        error = round(3 * (ours - real).std() / np.sqrt(len(real)), 3)
        yield near(
            f"{label}, against real planets at the same epochs (3σ)",
            round(real.mean(), 3),
            ours.mean(),
            error,
        )

    lifted = plan_of("jwst_starshade", *LIFTED)
    yield near(
        "No constraints and 50-year gaps, against ranked",
        round(lifted.calendar.ranked_mean, 3),
        expected(lifted)[0],
        0.02,
    )
    greedy = ("jwst_starshade", DATED, "calendar.pacing=false")
    whole = expected(plan_of(*greedy, "calendar.n_planets=40000"), 3000)[0]
    yield near(
        "4,096 planets a star, against 40,000 (greedy)",
        round(whole, 3),
        expected(plan_of(*greedy), 3000)[0],
        0.02,
    )


def pacing():
    """Pacing against plain greedy choice, on DRMs that it was not tuned on"""
    cases = {
        "`jwst_starshade`, where slews fill the life": ("jwst_starshade", DATED),
        "The same with instant slews": ("jwst_starshade", DATED, "starshade=null"),
        "`jwst_fuel`": ("jwst_fuel",),
    }
    for label, mission in cases.items():
        paced, error = expected(plan_of(*mission))
        greedy, other = expected(plan_of(*mission, "calendar.pacing=false"))
        gain = 3 * np.hypot(error, other)
        yield Check(
            label,
            f"greedy {greedy:.3f}",
            f"{paced:.3f}",
            f"gain over {gain:.3f} (3σ)",
            paced > greedy + gain,
        )
