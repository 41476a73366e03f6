import pytest

from drmsim.kernels.campaign.beliefs import News
from drmsim.kernels.campaign.beliefs import update_beliefs as uncached
from drmsim.kernels.campaign.layout import Kind, Stage
from drmsim.kernels.runtime.jit import kernel
from tests.kernels.campaign.parts import campaign, no_beliefs, sightings, visit

update_beliefs = kernel(uncached)


def learn(plan, beliefs, start, *labels, kind=Kind.CONFIRM, **fields):
    """Update the beliefs with a visit that saw these planets. Return the visit and its news."""
    made = visit(kind, start=start, seen=sum(1 << label for label in labels), **fields)
    update_beliefs(plan, beliefs, made, sightings(*labels))
    news = beliefs.news[: beliefs.counts[0]["news_items"]]
    return made, [(index, News(item)) for index, item in news.tolist()]


def test_an_orbit_is_known_only_after_enough_sightings_far_enough_apart():
    plan, beliefs = campaign(detections=2, min_gap=100), no_beliefs()
    candidate = beliefs.candidates[0]
    assert learn(plan, beliefs, 0, 2)[1] == [(0, News.DETECTED), (0, News.SIGHTED)]
    assert learn(plan, beliefs, 99, 2)[1] == []
    assert (candidate["stage"], candidate["sightings"], candidate["axis2"]) == (
        Stage.DETECTED,
        1,
        0,
    )
    assert learn(plan, beliefs, 100, 2)[1] == [(0, News.SIGHTED), (0, News.CONFIRMED)]
    assert (candidate["stage"], candidate["axis2"]) == (Stage.CONFIRMED, 3)


def test_one_image_serves_all_the_candidates_of_a_star():
    plan, beliefs = campaign(detections=3), no_beliefs()
    learn(plan, beliefs, 0, 4, 5)
    assert learn(plan, beliefs, 50)[1] == []  # too soon to count as a miss
    news = learn(plan, beliefs, 200, 0, 5)[1]
    assert news == [(2, News.DETECTED), (2, News.SIGHTED), (1, News.SIGHTED), (0, News.MISSED)]
    assert beliefs.candidates[["label", "sightings", "misses"]][:3].tolist() == [
        (4, 1, 1),
        (5, 2, 0),
        (0, 1, 0),
    ]


def test_only_a_spectrum_that_succeeds_characterises_a_planet():
    plan, beliefs = campaign(detections=1), no_beliefs()
    learn(plan, beliefs, 0, 0, 1)
    assert learn(plan, beliefs, 10, kind=Kind.SPECTRUM, aim=1)[1] == [(1, News.MISSED)]
    assert learn(plan, beliefs, 20, 1, kind=Kind.SPECTRUM, aim=1)[1] == [(1, News.CHARACTERIZED)]
    assert beliefs.candidates["stage"][:2].tolist() == [Stage.CONFIRMED, Stage.CHARACTERIZED]


def test_without_spectra_a_confirmed_planet_is_complete():
    news = learn(campaign(detections=1, spectra=0), no_beliefs(), 0, 0)[1]
    assert news[-2:] == [(0, News.CONFIRMED), (0, News.CHARACTERIZED)]


def test_a_search_covers_less_under_unforeseen_dust_and_before_its_rebound():
    plan, beliefs = campaign(), no_beliefs()
    plan.optics["per_zodi"] = 1
    # Seven more zodis need eight times the exposure, so the planned one reaches half the planets.
    first, _ = learn(plan, beliefs, 0, kind=Kind.SEARCH, exposure=10, dust=7)
    assert (first["completeness"], beliefs.stars[0]["dust"]) == (pytest.approx(0.25), 7)
    # The second is at full depth, after half the rebound. Half its planets have had no search.
    second, _ = learn(plan, beliefs, 500, kind=Kind.SEARCH, exposure=80, dust=7)
    assert second["accumulated"] == first["completeness"]
    assert second["completeness"] == pytest.approx(0.5 * (0.2 + 0.5) / 2)
