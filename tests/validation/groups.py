"""Every group of checks. A group's docstring is its title."""

from tests.validation import (
    ayo,
    ayo_exposures,
    calendar,
    campaigns,
    coronagraphs,
    exact,
    limits,
    luminosity,
    other_planets,
    others,
    paper,
    stark,
    starlight,
)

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
    campaigns.campaign_limits,
    campaigns.campaign_audits,
    campaigns.campaign_policy,
    limits.worth_of_limits,
    starlight.pickles_dwarfs,
    starlight.muscles_stars,
    luminosity.exocat_luminosities,
    luminosity.hpic_luminosities,
    others.pandeia_limits,
    others.exosims_completeness,
    coronagraphs.synthetic_package,
    ayo_exposures.exposure_times,
    ayo.whole_run,
    stark.stark_baseline,
    other_planets.real_other_planets,
    other_planets.sampling_of_classes,
)
# These plan many missions, so `make validate` computes them and `make test` does not.
LONG_GROUPS = (
    ayo.without_each_inference,
    stark.stark_variations,
    stark.stark_campaigns,
    stark.stark_dust,
    campaigns.bundled_campaigns,
)
