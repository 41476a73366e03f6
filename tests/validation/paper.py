"""Comparisons with the tables and figures of Brown & Soummer (2010)."""

from functools import cache

import numpy as np

import drmsim
from drmsim.inference.discoveries import moments
from drmsim.inference.eta import Likelihood
from drmsim.physics.completeness import FirstVisit
from drmsim.planning.inputs.read import read_inputs
from drmsim.planning.targets.fixed_depth import depth_exposure_s
from tests.validation.common import (
    DATA,
    Check,
    at_least,
    near,
    paper_table,
    plan_of,
    positions,
    reported,
    within,
)
from tests.validation.real_planets import detections, hazards

FIG_1 = {"instrument.iwa": "75 mas", "instrument.filters.F115W.albedo": 0.26}
FIG_1_STAR = drmsim.Star(distance_pc=10.2, luminosity=0.83, mass=0.91)


@cache
def paper_summary():
    return drmsim.summarize(drmsim.run(plan_of("brown_soummer_2010"), 500_000))


def completeness_and_ranking():
    """Completeness and ranking (`brown_soummer_2010`, 40,000 planets)"""
    plan, table3 = plan_of("brown_soummer_2010"), paper_table("table3_targets")
    targets, table4 = plan.targets, paper_table("table4_record")
    star = positions(table3["name"], targets.stars.name)
    yield within("c1, 26 stars", "Table 3", targets.completeness[star, 0] - table3["c1"], 0.02)
    ultimate = targets.ultimate_completeness[star]
    yield within("Ultimate completeness", "Table 3", ultimate - table3["c_ultimate"], 0.025)
    made = np.isfinite(table4["k_drm"])
    ours = targets.completeness[
        positions(table4["name"][made], targets.stars.name), table4["visit"][made].astype(int) - 1
    ]
    yield within("c_ij, 70 values", "Table 6", ours - paper_table("table6_triplets")["c"], 0.02)
    top = set(zip(targets.stars.name[plan.star_index[:80]], plan.visit_number[:80], strict=True))
    shared = top & set(zip(table4["name"], table4["visit"], strict=True))
    yield at_least("Top 80 visits, in common", "Table 4", len(shared), 76)
    low = np.abs(table3["ecliptic_latitude_deg"]) < 75
    windows = np.log10(targets.window_s[star]) - table3["log_max_window_s"]
    yield within("Longest window below 75°, dex", "Table 3", windows[low], 0.02)


def ensemble():
    """500,000 DRMs (`brown_soummer_2010`)"""
    summary = paper_summary()
    found, time, stars = (summary[k] for k in ("discoveries", "observing_time_s", "stars_searched"))
    yield near("Mean discoveries", 5.13, found["mean"], 0.04, shown="5.132")
    yield near("Their standard deviation", 2.06, found["std"], 0.02)
    yield near("P(0)", 0.004, found["p_zero"], 0.0005, digits=3)
    yield near(
        "Eq. 16: mean of the single-DRM means", 5.129, summary["single_drm"]["mean"]["mean"], 0.04
    )
    yield near("Eq. 16: their scatter", 0.09, summary["single_drm"]["mean"]["std"], 0.015, digits=2)
    ours = f"{stars['mode']} ({stars['min']} to {stars['max']})"
    yield Check("Stars searched", "23 (22 to 25)", ours, "mode 23", stars["mode"] == 23)
    yield near("Median visits per star", 3, summary["visits_per_star"]["median"], 0)
    yield near("Observing time, 1e6 s", 7.6, time["mean"] / 1e6, 0.228, digits=3)
    yield near("Its standard deviation", 1.3, time["std"] / 1e6, 0.13, digits=3)
    yield near("Exact mean", 5.13, summary["exact"]["mean"], 0.04, shown="5.132", digits=5)
    yield near("Exact standard deviation", 2.06, summary["exact"]["std"], 0.02, digits=5)
    yield near("Exact P(0)", 0.004, summary["exact"]["p_zero"], 0.0005, digits=3)
    by_p = moments(plan_of("brown_soummer_2010", "survey.merit=probability").exact.pdf)[0]
    yield near("Mean, ranked by P", 5.276, by_p, 0.04, shown="5.276*")


def calculator():
    """The calibrated exposure calculator (`jwst_starshade`)"""
    plan, table3 = plan_of("jwst_starshade"), paper_table("table3_targets")
    star = positions(table3["name"], plan.targets.stars.name)
    costs, unblended = plan.targets.costs, ~np.isin(table3["hip"], (71681, 71683))
    observer = read_inputs(drmsim.load_mission("jwst_starshade")).observer()
    rows, band = (
        positions(table3["name"], observer.stars.name),
        positions(table3["filter"], observer.filters),
    )
    exposures = depth_exposure_s(observer, FirstVisit(observer.sample), rows, band)
    misses = np.log10(exposures) - table3["log_exposure_s"]
    yield within(
        "Search exposures in the table's filters, 24 stars, dex", "Table 3", misses[unblended], 0.08
    )
    yield reported("The same for α Cen A and B", "Table 3", f"{misses[~unblended].mean():+.2f}")
    sequence = np.log10(costs.sequence_s[star]) - table3["log_max_time_s"]
    yield within("Whole sequence, dex", "Table 3", sequence, 0.08)
    yield at_least(
        "Preferred filters that match", 26, sum(plan.targets.filter[star] == table3["filter"]), 24
    )
    yield near("Mean discoveries", 5.13, moments(plan.exact.pdf)[0], 0.2)


def rebound():
    """Dynamic completeness of HIP 29271 (Figs. 1 and 2)"""
    mission = drmsim.load_mission("jwst_starshade", FIG_1)

    def at(*epochs_s, **options):
        return drmsim.completeness(mission, FIG_1_STAR, epochs_s, filter="F115W", **options)

    one = at(0, rebound=True)
    yield near("c1", 0.46, one.virgin_completeness, 0.015, digits=3)
    second = [at(0, delay).completeness[1] for delay in (1e6, 5e6, 1e7, 2e7, 1e10)]
    expected = np.array([0.040, 0.179, 0.241, 0.177, 0.178])
    yield within(
        "c2 after 1e6, 5e6, 1e7, 2e7 and 1e10 s",
        "0.040, 0.179, 0.241, 0.177, 0.178*",
        second - expected,
        0.01,
    )
    yield near("Its asymptote", 0.18, one.rebound.asymptote, 0.01, digits=3)
    yield near("Linear breaktime, 1e6 s", 5, one.rebound.breaktime_s / 1e6, 1, shown="5*", digits=2)
    five = at(1e6, 4e6, 1.6e7, 2.7e7, 3.5e7).completeness
    expected = np.array([0.452, 0.115, 0.161, 0.073, 0.047])
    yield within(
        "The five visits of Fig. 2", "0.452, 0.115, 0.161, 0.073, 0.047*", five - expected, 0.01
    )


def probability_and_eta():
    """Eq. 12, Eq. 16 and the estimate of η"""
    random, eta, before, c, n = np.random.default_rng(0), 0.272673, 0.437671, 0.506385, 4_000_000
    serial = np.where(random.random(n) < eta, random.random(n), np.inf)  # the paper's experiment
    counted = np.mean(serial[serial >= before] < before + c)
    ours = float(drmsim.discovery_probability(eta, c, before))
    yield near("Eq. 12, the paper's example", 0.156789, ours, 1e-6, digits=6)
    yield near("The same, against counting", counted, ours, 0.001, shown=f"{counted:.4f}")

    plan, epochs = plan_of("jwst_starshade"), [0, 4e6, 1.6e7]
    seen = detections(
        plan, positions(["HIP 1599"], plan.targets.stars.name)[0], epochs, random, 600_000
    )
    star = drmsim.completeness(drmsim.load_mission("jwst_starshade"), "HIP 1599", epochs)
    by_eq_12 = drmsim.discovery_probability(
        0.3, np.array(star.completeness), np.array([0, *star.accumulated[:-1]])
    )
    yield within(
        "Eq. 12, three visits to HIP 1599", "real planets", by_eq_12 - hazards(seen), 0.002
    )

    record = drmsim.read_log(DATA / "table6_triplets.csv")
    mean, std = moments(drmsim.convolved_pdf(drmsim.discovery_probability(0.3, *record[:2])))
    yield near("Table 6: Eq. 16 mean", 5.2006, mean, 0.0005, shown="5.21 (5.2006*)", digits=5)
    yield near("Table 6: Eq. 16 σ", 2.1442, std, 0.0005, shown="2.15 (2.1442*)", digits=5)
    estimate = drmsim.estimate_eta(*record)
    yield near("Table 6: η", 0.3048, estimate.eta, 0.0005, shown="0.30 (0.3048*)")
    yield near("Table 6: its error", 0.1183, estimate.sigma, 0.0005, shown="0.12 (0.1183*)")

    estimates, bounds = [], []
    for _ in range(200):
        c = random.random((500, 100))
        before = (1 - c) * random.random(c.shape)
        found = random.random(c.shape) < drmsim.discovery_probability(0.1, c, before)
        likelihood = Likelihood(c, before, found)
        estimates.append(likelihood.maximum())
        bounds.append(likelihood.information(estimates[-1]) ** -0.5)
    yield near("100,000 missions: mean η", 0.101, np.mean(estimates), 0.002, digits=3)
    yield near("Its scatter", 0.042, np.std(estimates), 0.002, shown="0.039 (0.0420*)", digits=3)
    yield near("Mean root of the bound", 0.042, np.mean(bounds), 0.002, digits=3)
    yield near(
        "Coverage of the 95% interval in DRMs",
        0.95,
        paper_summary()["eta"]["coverage"],
        0.02,
        digits=3,
    )
