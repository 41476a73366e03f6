"""What the mission knows of each star and each candidate planet, from its measurements alone.

A *candidate* is a planet that has been seen at least once. Knowledge is perfect: sightings of one
planet are always linked correctly, and once there are enough of them its orbit is known exactly.
Each visit's effect on the candidates is listed as *news*, which the policy and the tallies read.
"""

from enum import IntEnum
from typing import NamedTuple

from drmsim.base.arrays import Array
from drmsim.kernels.campaign.layout import MOST_PLANETS, Band, Campaign, Kind, Stage
from drmsim.kernels.drm.star_board import LONG_AGO
from drmsim.kernels.layout import Record, record_type, scratch
from drmsim.kernels.orbits.layout import ORBIT_FIELDS
from drmsim.kernels.orbits.one_planet import copy_orbit
from drmsim.kernels.runtime.intrinsics import uncounted
from drmsim.kernels.runtime.jit import helper, inline


class News(IntEnum):
    """What a visit can show about a candidate. The first three are the stages that it reaches."""

    DETECTED = Stage.DETECTED
    CONFIRMED = Stage.CONFIRMED
    CHARACTERIZED = Stage.CHARACTERIZED
    SIGHTED = 3  # in a way that counts toward its confirmation
    MISSED = 4  # by an image that could have counted, or by its spectrum


# What a visit measures of one planet. `label` tells the planet from the others of its star.
SIGHTING = record_type({"label": "i8", **ORBIT_FIELDS})
STAR = record_type(
    {
        "searches": "i8",
        "last_candidate": "i8",  # the star's most recently found candidate, or -1
        "dust": "f8",  # the plan's assumption, until an image has measured it
        "last_image": "f8",  # the start of the last image
        "accumulated": "f8",  # the completeness of the searches so far
        "first_depth": "f8",  # the `search_depth` of the first search
    }
)
CANDIDATE = record_type(
    {
        "star": "i8",
        "label": "i8",
        "previous": "i8",  # the star's candidate before this one, or -1
        "stage": "i8",
        "sightings": "i8",  # only those that are at least `rules.min_gap` apart
        "misses": "i8",
        "first_sighting": "f8",
        "last_sighting": "f8",
        **ORBIT_FIELDS,  # filled in when the candidate is confirmed
    }
)
NEWS_ITEM = record_type({"candidate": "i8", "news": "i8"})
COUNTS = record_type({"candidates": "i8", "news_items": "i8"})


class Beliefs(NamedTuple):
    """All that one DRM has learnt."""

    counts: Array  # (1,) of COUNTS: how many rows of the last two arrays are in use
    stars: Array  # (star,) of STAR
    candidates: Array  # (planet,) of CANDIDATE, in the order of their detection
    news: Array  # of NEWS_ITEM, from the last visit


def allocate_beliefs(threads: int, n_stars: int, n_planets: int) -> Beliefs:
    """Return space for each thread's beliefs. Each array has the thread as its first axis."""
    return Beliefs(
        counts=scratch(threads, 1, COUNTS),
        stars=scratch(threads, n_stars, STAR),
        candidates=scratch(threads, n_planets, CANDIDATE),
        news=scratch(threads, len(News) * MOST_PLANETS, NEWS_ITEM),
    )


@inline
def beliefs_of(beliefs: Beliefs, thread: int) -> Beliefs:
    """Return one thread's beliefs."""
    counts, stars, candidates, news = beliefs
    return Beliefs(
        uncounted(counts[thread]),
        uncounted(stars[thread]),
        uncounted(candidates[thread]),
        uncounted(news[thread]),
    )


@inline
def start_beliefs(campaign: Campaign, beliefs: Beliefs) -> None:
    """Begin a DRM, which knows only what its plan assumes."""
    beliefs.counts[0].candidates = beliefs.counts[0].news_items = 0
    for index, target in enumerate(campaign.targets):
        star = beliefs.stars[index]
        star.searches, star.last_candidate, star.accumulated = 0, -1, 0.0
        star.dust, star.last_image = target.assumed_dust, LONG_AGO


@inline
def update_beliefs(campaign: Campaign, beliefs: Beliefs, visit: Record, sightings: Array) -> None:
    """Learn from a visit and its `sightings`, and note in the visit how much it searched."""
    star = beliefs.stars[visit.star]
    beliefs.counts[0].news_items = 0
    visit.accumulated, visit.completeness = star.accumulated, 0.0
    if visit.kind == Kind.SPECTRUM:
        _learn_from_spectrum(beliefs, visit)
        return
    if len(sightings) > 0 or star.last_candidate >= 0:
        _learn_from_image(campaign.rules[0], beliefs, visit, sightings)
    if visit.kind == Kind.SEARCH:
        _add_search(campaign, star, visit)
    star.dust, star.last_image = visit.dust, visit.start


@inline
def latest_news(beliefs: Beliefs) -> Array:
    """Return the items of news from the last visit, in the order in which they happened."""
    return beliefs.news[: beliefs.counts[0].news_items]


@inline
def _report(beliefs: Beliefs, index: int, news: News) -> None:
    counts = beliefs.counts[0]
    item = beliefs.news[counts.news_items]
    item.candidate, item.news = index, news.value
    counts.news_items += 1
    if news.value <= Stage.CHARACTERIZED.value:
        beliefs.candidates[index].stage = news.value


@inline
def _candidate_with(beliefs: Beliefs, star: int, label: int) -> int:
    """Return the index of a star's candidate that has this label, or -1."""
    index: int = beliefs.stars[star].last_candidate
    while index >= 0 and beliefs.candidates[index].label != label:
        index = beliefs.candidates[index].previous
    return index


@inline
def _add_candidate(beliefs: Beliefs, star: int, label: int, time: float) -> int:
    index: int = beliefs.counts[0].candidates
    candidate = beliefs.candidates[index]
    candidate.star, candidate.label, candidate.first_sighting = star, label, time
    candidate.sightings, candidate.misses, candidate.last_sighting = 0, 0, LONG_AGO
    candidate.previous = beliefs.stars[star].last_candidate
    beliefs.stars[star].last_candidate, beliefs.counts[0].candidates = index, index + 1
    _report(beliefs, index, News.DETECTED)
    return index


@helper
def _learn_from_image(rules: Record, beliefs: Beliefs, visit: Record, sightings: Array) -> None:
    """Count a sighting or a miss for each candidate that was last seen at least `min_gap` ago."""
    for sighting in sightings:
        index = _candidate_with(beliefs, visit.star, sighting.label)
        if index < 0:
            index = _add_candidate(beliefs, visit.star, sighting.label, visit.start)
        candidate = beliefs.candidates[index]
        if visit.start < candidate.last_sighting + rules.min_gap:
            continue
        candidate.sightings, candidate.last_sighting = candidate.sightings + 1, visit.start
        _report(beliefs, index, News.SIGHTED)
        if candidate.stage == Stage.DETECTED and candidate.sightings >= rules.detections:
            copy_orbit(sighting, candidate)
            _report(beliefs, index, News.CONFIRMED)
            if not rules.spectra:
                _report(beliefs, index, News.CHARACTERIZED)

    index = beliefs.stars[visit.star].last_candidate
    while index >= 0:
        candidate = beliefs.candidates[index]
        could_count = visit.start >= candidate.last_sighting + rules.min_gap
        was_seen = visit.seen >> candidate.label & 1
        if candidate.stage == Stage.DETECTED and could_count and not was_seen:
            candidate.misses += 1
            _report(beliefs, index, News.MISSED)
        index = candidate.previous


@inline
def _learn_from_spectrum(beliefs: Beliefs, visit: Record) -> None:
    index = _candidate_with(beliefs, visit.star, visit.aim)
    if visit.seen:
        _report(beliefs, index, News.CHARACTERIZED)
    else:
        beliefs.candidates[index].misses += 1
        _report(beliefs, index, News.MISSED)


@inline
def _add_search(campaign: Campaign, star: Record, visit: Record) -> None:
    """Add to a star's completeness what a search has covered, as far as the plan can say."""
    depth = search_depth(campaign, visit.star, visit.exposure, visit.dust)
    per_rebound = 1 / campaign.targets[visit.star].rebound
    rebound = min((visit.start - star.last_image) * per_rebound, 1.0)
    expected = rebound * next_completeness(campaign.completeness[visit.star], star, depth)
    visit.completeness = min(expected, 1.0 - star.accumulated)
    if star.searches == 0:
        star.first_depth = depth
    star.accumulated += visit.completeness
    star.searches += 1


@inline
def lengthening_needed(campaign: Campaign, star: int, dust: float) -> float:
    """Return how many times its planned exposure a search needs to reach its planned depth."""
    extra_dust = dust - campaign.targets[star].assumed_dust
    lengthening: float = 1 + campaign.optics[star, Band.IMAGE.value].per_zodi * extra_dust
    return max(lengthening, 1e-3)


@inline
def search_depth(campaign: Campaign, star: int, exposure: float, dust: float) -> float:
    """Return the share of its planned completeness that a search keeps under this dust.

    Completeness grows about as the cube root of the exposure time.
    """
    planned = campaign.optics[star, Band.IMAGE.value].planned_exposure
    share_of_needed: float = exposure / (planned * lengthening_needed(campaign, star, dust))
    return 1.0 if share_of_needed >= 1 else share_of_needed ** (1 / 3)


@inline
def next_completeness(listed: Array, star: Record, depth: float) -> float:
    """Return the completeness expected from a star's next search, after a full rebound.

    `listed` is the star's c_ij in the plan, and `depth` the next search's `search_depth`.
    The first exposure is chosen before the dust is known, so it may be too short for faint planets.
    For those planets, search number j counts as number j - 1.
    """
    if star.searches == 0:
        return depth * listed[0]  # type: ignore[no-any-return]
    always = min(star.first_depth, depth)
    return always * listed[star.searches] + (depth - always) * listed[star.searches - 1]  # type: ignore[no-any-return]
