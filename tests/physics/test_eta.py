"""The estimate of eta from a record of visits, and the command `drmsim eta`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import drmsim
from tests.validation.common import DATA


def test_complete_searches_give_the_binomial_answer():
    estimate = drmsim.estimate_eta([1] * 20, [0] * 20, [1] * 5 + [0] * 15)
    assert (estimate.eta, estimate.sigma) == pytest.approx((0.25, np.sqrt(0.25 * 0.75 / 20)))
    for end in estimate.interval:
        drop = 5 * np.log(0.25 / end) + 15 * np.log(0.75 / (1 - end))
        assert 2 * drop == pytest.approx(3.841459)


@given(st.integers(0, 1000))
def test_the_maximum_is_that_of_eq_19(seed):
    random = np.random.default_rng(seed)
    c = random.random(40)
    before = (1 - c) * random.random(40)
    u = random.random(40) < 0.4 * c / (1 - 0.4 * before)

    def minus_log(eta):
        p = c * eta / (1 - before * eta)
        return -np.log(np.where(u, p, 1 - p)).sum()

    best = optimize.minimize_scalar(minus_log, bounds=(1e-9, 1 - 1e-9), options={"xatol": 1e-8})
    assert drmsim.estimate_eta(c, before, u).eta == pytest.approx(best.x, abs=1e-5)


def test_no_discoveries_give_an_upper_limit(cli, folder):
    (folder / "log.csv").write_text("c,C,u\n" + "0.5,0,0\n" * 20)
    answer = cli("eta", "log.csv", "--format", "json").json
    assert (answer["eta"], answer["flag"]) == (0, "upper_limit")
    assert answer["interval"] == pytest.approx([0, 2 * (1 - 0.05 ** (1 / 20))])
    assert "upper limit" in cli("eta", "log.csv").out


def test_a_maximum_at_one_is_flagged(cli, folder):
    (folder / "log.csv").write_text("c C u\n0.5 0 yes\n0.4 0.6 yes\n0.1 0 no\n")
    answer = cli("eta", "log.csv", "--format", "json").json
    assert (answer["eta"], answer["flag"], answer["interval"][1]) == (1, "at_one", 1)
    assert "boundary" in cli("eta", "log.csv").out


def test_impossible_rows_are_refused_by_number(cli, folder):
    (folder / "log.csv").write_text("c,C,u\n0.5,0.5004,0\n0.6,0.5,0\n0,0.2,1\n0.1,0,2\n")
    outcome = cli("eta", "log.csv")
    outcome.refused("row 2: c + C exceeds 1", "row 3: a discovery is impossible", "row 4: u must")
    assert "row 1" not in outcome.err


def test_table_6_in_a_spreadsheets_dress(cli, folder):
    text = (DATA / "table6_triplets.csv").read_text().replace(",", ";").replace(".", ",")
    (folder / "log.txt").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert cli("eta", "log.txt", "--format", "json").json["eta"] == pytest.approx(0.3048, abs=5e-4)


@pytest.mark.parametrize("mission", ["jwst_starshade", "jwst_fuel"])
def test_the_record_that_report_writes(cli, mission):
    cli("run", mission, "--n-drm", 10)
    cli("report", "--drm", 7, "-o", "record.csv")
    stored = drmsim.load("results.h5")["eta_estimate"][7]
    assert cli("eta", "record.csv", "--format", "json").json["eta"] == pytest.approx(
        stored, rel=1e-5
    )


def test_rounding_in_a_record_makes_no_false_peak_at_one():
    extra = ([0.999, 0.001], [0, 1.0], [0, 1])
    record = map(np.append, drmsim.read_log(DATA / "table6_triplets.csv"), extra)
    assert drmsim.estimate_eta(*record).eta == pytest.approx(0.35, abs=0.02)
