import numpy as np
import pytest

from drmsim.kernels.campaign.beliefs import SIGHTING
from drmsim.kernels.campaign.layout import MOST_PLANETS, Kind
from drmsim.kernels.campaign.observe import observe as uncached
from drmsim.kernels.runtime.jit import kernel
from tests.kernels.campaign.parts import PERIOD, campaign, planet, universe, visit

observe = kernel(uncached)


def labels_seen(truth, made, plan=None):
    sightings = np.zeros(MOST_PLANETS, SIGHTING)
    labels = sightings["label"][: observe(plan or campaign(), truth, made, sightings)].tolist()
    assert made["seen"] == sum(1 << label for label in labels)
    assert sightings["axis2"][: len(labels)].tolist() == truth.planets["axis2"][labels].tolist()
    return labels


def test_an_image_shows_each_planet_that_reaches_its_signal_to_noise_ratio():
    planets = planet(flux=1), planet(flux=0.3), planet(axis=0.4), planet(flux=0.5, axis=1.5)
    assert labels_seen(universe(*planets), visit(exposure=10)) == [0, 3]
    assert labels_seen(universe(*planets), visit(exposure=12)) == [0, 1, 3]
    assert labels_seen(universe(*planets, dust=3), visit(exposure=12)) == [0]


def test_an_image_measures_the_dust_even_of_a_star_without_planets():
    made = visit(seen=5)
    assert labels_seen(universe(dust=7), made) == []
    assert made["dust"] == 7


def test_a_spectrum_is_of_one_planet_and_fails_if_it_is_too_short():
    truth = universe(planet(), planet(flux=0.1))
    assert labels_seen(truth, visit(Kind.SPECTRUM, aim=1, exposure=101)) == [1]
    assert labels_seen(truth, visit(Kind.SPECTRUM, aim=1, exposure=99)) == []


def test_a_spectrum_fails_if_the_planet_is_not_where_it_was_believed_to_be():
    truth = universe(planet(edge_on=True))
    assert labels_seen(truth, visit(Kind.SPECTRUM, aim=0, start=0)) == [0]
    assert labels_seen(truth, visit(Kind.SPECTRUM, aim=0, start=PERIOD / 4)) == []


def test_a_plan_that_does_not_integrate_checks_only_the_ends_of_a_spectrum():
    truth, plan = universe(planet(edge_on=True)), campaign(integrates=0)
    for turns, seen in ((0.15, [0]), (0.25, []), (0.5, [0])):
        assert (
            labels_seen(truth, visit(Kind.SPECTRUM, aim=0, exposure=turns * PERIOD), plan) == seen
        )


@pytest.mark.parametrize("kind", [Kind.SEARCH, Kind.SPECTRUM])
def test_a_long_exposure_is_judged_by_all_the_light_that_it_collects(kind):
    """Each planet is in sight at both ends of half an orbit, and would pass if it stood still."""
    flux, aim = (0.45 * PERIOD) ** -0.5, 0 if kind == Kind.SPECTRUM else -1
    made = visit(kind, aim=aim, exposure=PERIOD / 2)
    assert labels_seen(universe(planet(flux)), made) == [0]
    assert labels_seen(universe(planet(flux, edge_on=True, phase=0.5)), made) == []  # a crescent
