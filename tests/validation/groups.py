"""Every group of checks, in the manual's order. A group's docstring is its title."""

from tests.validation import ayo, calendar, exact, limits, luminosity, others, paper, starlight

GROUPS = (
    paper.completeness_and_ranking,
    paper.ensemble,
    exact.exact_and_uncertain,
    paper.calculator,
    paper.rebound,
    paper.probability_and_eta,
    calendar.audits,
    calendar.calendar_yield,
    calendar.pacing,
    limits.worth_of_limits,
    starlight.pickles_dwarfs,
    starlight.muscles_stars,
    luminosity.exocat_luminosities,
    luminosity.hpic_luminosities,
    others.pandeia_limits,
    others.exosims_completeness,
    ayo.exposure_times,
    ayo.whole_run,
)
