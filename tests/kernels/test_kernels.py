"""The kernels for orbits and random numbers, against float64 and published values."""

import re

import numba
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.stats import qmc

import drmsim
from benchmarks.plain_numpy import YEAR_S, Orbits
from drmsim.kernels.drm.random import philox
from drmsim.kernels.layout import aligned_zeros
from drmsim.kernels.orbits import kepler, layout
from drmsim.kernels.orbits.completeness import place_all
from drmsim.physics.planets import draw_planets
from drmsim.physics.sobol import sobol

solve = numba.njit(lambda turns, e, eccentric: kepler.solve_kepler(turns, e, eccentric))
phase = numba.njit(lambda cosine, quasi: kepler.phase_function(cosine, quasi))
words = numba.njit(lambda seed, drm, stream: philox(seed, drm, stream))


@given(anomaly=st.floats(-np.pi, np.pi), e=st.floats(0, layout.MAX_ECCENTRICITY))
@example(np.pi, 0.95)
@example(-np.pi, 0.35)
@example(0.0, 0.95)
@example(0.4, 0.95)
def test_kepler_inverts_a_chosen_anomaly(anomaly, e):
    turns = (anomaly - e * np.sin(anomaly)) / (2 * np.pi)
    found = solve(np.float32(turns), np.float32(e), e > layout.ONE_STEP_ECCENTRICITY)
    assert found == pytest.approx((np.sin(anomaly), np.cos(anomaly)), abs=1e-5)


@given(st.floats(-0.9999, 1, width=64))
def test_phase_functions_match_their_closed_forms(cosine):
    beta = np.arccos(float(np.float32(cosine)))
    lambert = (np.sin(beta) + (np.pi - beta) * np.cos(beta)) / np.pi
    assert phase(np.float32(cosine), False) == pytest.approx(lambert, rel=1e-5)
    assert phase(np.float32(cosine), True) == pytest.approx(np.cos(beta / 2) ** 4, rel=2e-3)


@pytest.mark.parametrize("e", [[0, 0.35], 0.35, 0.36, [0, 0.95], 0.95])
@pytest.mark.parametrize("epoch_s", [0, 1e7, 1e10])
def test_under_one_detection_in_ten_thousand_differs_from_float64(e, epoch_s):
    sample = draw_planets(
        drmsim.load_mission(None, {"planets.eccentricity": e}).planets, 102_400, 1
    )
    sky = aligned_zeros(len(sample.orbits), layout.SKY)
    place_all(sample.orbits, epoch_s / YEAR_S, sky)
    au, flux = Orbits.of(sample).observed(epoch_s, 1, 1)
    for inner, limit in ((0.1, 2e-10), (0.8, 1.5e-10), (0.05, 1e-8 if e == 0.95 else 1e-11)):
        expected = (au > inner) & (flux > limit)
        ours = (sky["separation2"].ravel() > inner**2) & (sky["flux"].ravel() > limit)
        assert np.sum(ours != expected) < 1e-4 * expected.sum()


def test_the_kepler_loops_are_vectorised():
    sample = draw_planets(drmsim.load_mission().planets, 256, 0)
    sky = aligned_zeros(1, layout.SKY)
    place = numba.njit(lambda orbits, sky, n: kepler.place(orbits[0], 1.0, 0.0, sky[0], n))
    place(sample.orbits, sky, layout.TILE)
    code = place.inspect_llvm(place.signatures[0])
    # Kepler's equation divides once, or three times; each of the two projections, once.
    assert len(re.findall(r"fdiv [a-z ]*<\d+ x float>", code)) >= 6
    assert re.search(r"llvm\.sqrt\.v\d+f32", code)
    assert re.search(r"llvm\.(rint|roundeven|nearbyint)\.v\d+f64", code)


def test_the_shortcut_for_circular_orbits_changes_no_bit():
    orbits = draw_planets(drmsim.load_mission("hwo_6m").planets, 8192, 0).orbits
    assert orbits["circular"].all()
    short, general = (aligned_zeros(len(orbits), layout.SKY) for _ in range(2))
    place_all(orbits, 3.7, short)
    orbits["circular"] = False
    place_all(orbits, 3.7, general)
    assert short.tobytes() == general.tobytes()


@pytest.mark.parametrize(
    ("seed", "drm", "stream", "expected"),
    [  # Random123's known answers
        (0, 0, 0, (0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8)),
        (2**64 - 1, 2**64 - 1, 2**64 - 1, (0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD)),
        (
            0x299F31D0A4093822,
            0x85A308D3243F6A88,
            0x0370734413198A2E,
            (0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1),
        ),
    ],
)
def test_philox_gives_the_published_words(seed, drm, stream, expected):
    assert words(np.uint64(seed), np.uint64(drm), np.uint64(stream)) == expected


def test_sobol_points_are_scipys_under_a_digital_shift():
    bits = (sobol(1024, 5).astype(float) * 2**23).astype(int).T
    unshifted = sorted(map(tuple, bits ^ bits[0]))
    assert unshifted == sorted(
        map(tuple, (qmc.Sobol(7, scramble=False).random(1024) * 2**23).astype(int))
    )


def test_a_larger_sample_starts_with_the_smaller():
    planets = drmsim.load_mission().planets
    small, large = draw_planets(planets, 300, 7), draw_planets(planets, 5000, 7)
    assert (small.axis_au == large.axis_au[:300]).all()
    assert (small.axis_au != draw_planets(planets, 300, 8).axis_au).any()
