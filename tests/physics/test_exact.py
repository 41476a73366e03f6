"""The exact distribution of discoveries, against enumeration and against simulated DRMs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import drmsim
from drmsim.inference.exact import exact_distribution
from tests.validation.common import plan_of
from tests.validation.exact import chi_square_p, enumerated


@settings(max_examples=150)
@given(
    star=st.lists(st.integers(0, 4), min_size=1, max_size=13),
    eta=st.sampled_from([0, 0.05, 0.3, 0.9, 1]),
    limit=st.none() | st.integers(1, 15),
    seed=st.integers(0, 99),
)
def test_equals_brute_force(star, eta, limit, seed):
    completeness = np.random.default_rng(seed).dirichlet(np.full(14, 0.5), 5)[:, :13]
    exact = exact_distribution(np.array(star), completeness, eta, limit)
    pdf, made = enumerated(star, completeness, eta, limit)
    assert np.pad(exact.pdf, (0, len(pdf) - len(exact.pdf))) == pytest.approx(pdf, abs=1e-12)
    assert exact.visit_chance == pytest.approx(made, abs=1e-12)


def test_an_uncertain_eta_is_the_average_over_its_values():
    star, etas = [0, 1, 2, 0, 1, 3, 0, 2], np.linspace(0.05, 0.95, 37)
    completeness = np.random.default_rng(0).dirichlet(np.ones(4), 4)[:, :3]
    pdf = np.mean([enumerated(star, completeness, eta, 5)[0] for eta in etas], axis=0)
    assert exact_distribution(np.array(star), completeness, etas, 5).pdf == pytest.approx(
        pdf[:5], abs=1e-12
    )


@pytest.mark.parametrize(
    "mission",
    [
        ("jwst_starshade",),
        ("jwst_starshade", "planets.eta_true=0.7", "survey.eta_ops=0.1"),
        ("jwst_starshade", "planets.eta_true={distribution: beta, alpha: 2, beta: 5}"),
        ("jwst_starshade", "survey.max_visits_per_star=3", "survey.max_visits=68"),  # may run out
        ("jwst_starshade", "survey.max_visits=null", "survey.max_visits_per_star=5"),
        ("jwst_flight", "survey.max_visits=400"),  # over 64 stars
    ],
)
def test_the_ensemble_passes_a_chi_square_test(mission):
    plan, n = plan_of(*mission), 300_000
    results, pdf = drmsim.run(plan, n), plan.exact.pdf
    assert pdf.sum() == pytest.approx(1, abs=1e-12)
    assert chi_square_p(results) > 1e-3
    assert results["visits"].mean() == pytest.approx(plan.exact.visit_chance.sum(), abs=0.05)


@pytest.mark.parametrize(
    ("mission", "reason"),
    [
        (("jwst_starshade", "survey.max_observing_time=90 d"), "observing time"),
        (("jwst_fuel",), "calendar"),
        (("jwst_flight", "survey.max_visits=15000"), "over 2,000,000"),
    ],
)
def test_the_report_says_why_there_is_none(mission, reason):
    summary = drmsim.summarize(plan_of(*mission))
    assert summary["exact"] is None
    assert reason in drmsim.render(summary)


def test_a_time_limit_that_cannot_bind_keeps_it(plan):
    assert (
        plan_of("jwst_starshade", "survey.max_observing_time=10 yr").exact.pdf == plan.exact.pdf
    ).all()


def test_the_spread_from_eta_for_one_star():
    plan = plan_of("jwst_starshade", "catalog.include=HIP 71681", "planets.eta_true=[0, 1]")
    assert plan.exact.std_from_eta == pytest.approx(12**-0.5, abs=1e-3)
