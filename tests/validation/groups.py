"""Every group of checks. A group's docstring is the title of its table."""

from tests.validation import (
    ayo,
    ayo_exposures,
    ayo_keys,
    calendar,
    campaigns,
    coronagraphs,
    exact,
    exosims_import,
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
    calendar.pacing,
    campaigns.campaign_limits,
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
    other_planets.real_other_planets,
    other_planets.sampling_of_classes,
)
# These members of GROUPS are slow, so `make test-long` runs them and `make test` does not.
LONG_GROUPS = (
    calendar.pacing,
    campaigns.campaign_policy,
    limits.worth_of_limits,
    others.exosims_completeness,
    other_planets.real_other_planets,
)
# These take too long for any test, so only `make validate` computes them.
VALIDATE_ONLY_GROUPS = (
    calendar.audits,
    calendar.calendar_yield,
    campaigns.campaign_audits,
    ayo.without_each_inference,
    ayo_keys.ayo_keys,
    stark.stark_baseline,
    stark.stark_variations,
    stark.stark_campaigns,
    stark.stark_dust,
    campaigns.bundled_campaigns,
    exosims_import.exosims_scripts,
    exosims_import.exosims_populations,
    exosims_import.exosims_count_rates,
    exosims_import.exosims_yields,
)
