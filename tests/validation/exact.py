"""The exact distribution of discoveries, against enumeration and against simulated DRMs."""

import numpy as np
from scipy import stats

import drmsim
from drmsim.inference.exact import exact_distribution
from tests.validation.common import at_least, near, plan_of, within


def enumerated(star, completeness, eta, limit):
    """Return the pdf of discoveries and each visit's chance, from every branch of Eq. 12."""
    pdf, made = np.zeros(len(completeness) + 2), np.zeros(len(star))

    def walk(position, weight, visits, found):
        if position == len(star) or visits == limit or weight == 0:
            pdf[len(found)] += weight
        elif star[position] in found:
            walk(position + 1, weight, visits, found)
        else:
            own, earlier = completeness[star[position]], star[:position].count(star[position])
            p = eta * own[earlier] / (1 - eta * own[:earlier].sum())
            made[position] += weight
            walk(position + 1, weight * p, visits + 1, found | {star[position]})
            walk(position + 1, weight * (1 - p), visits + 1, found)

    walk(0, 1.0, 0, set())
    return pdf, made


def chi_square_p(results):
    """Return the p-value of a run's discoveries under its plan's exact distribution."""
    pdf, n = results.plan.exact.pdf, results.n_drm
    counts, common = np.bincount(results["discoveries"], minlength=len(pdf)), pdf * n > 20
    observed = np.append(counts[: len(pdf)][common], n - counts[: len(pdf)][common].sum())
    expected = n * np.append(pdf[common], pdf[~common].sum())
    return stats.chisquare(observed, expected).pvalue


def exact_and_uncertain():
    """The exact distribution, and an uncertain η (`jwst_starshade`)"""
    plan = plan_of("jwst_starshade")
    star, completeness = plan.star_index[plan.star_index < 6][:20], plan.targets.completeness[:6]
    pdf = exact_distribution(star, completeness, 0.3, 12).pdf
    every_branch = enumerated(star.tolist(), completeness, 0.3, 12)[0][: len(pdf)]
    yield within("pdf(m), 12 visits to 6 stars", "enumeration", pdf - every_branch, 1e-12)
    p = round(chi_square_p(drmsim.run(plan, 500_000)), 3)
    yield at_least("Chi-square p of 500,000 DRMs", "the exact pdf", p, 0.001)

    uncertain = plan_of(
        "jwst_starshade", "planets.eta_true={distribution: beta, alpha: 3, beta: 7}"
    )
    results = drmsim.run(uncertain, 500_000)
    yield at_least(
        "The same with η ~ Beta(3, 7)", "the exact pdf", round(chi_square_p(results), 3), 0.001
    )
    eta, found = results["eta_true"], results["discoveries"]
    expected = np.polynomial.Polynomial.fit(eta, found, 3)(eta)
    for part, fitted in (("from_eta", expected.std()), ("from_chance", (found - expected).std())):
        for kind, product in (("exact", uncertain), ("simulated", results)):
            ours = drmsim.summarize(product)["spread"][part]
            label = f"Spread {part.replace('_', ' ').replace('eta', 'η')}, {kind}"
            yield near(label, fitted, ours, 0.02, shown=f"{fitted:.3f}, by regression")
