"""Where the paper's estimators hold. Each function gives the reason that one fails, or None."""

import numpy as np

from drmsim.products.plan import Plan


def why_no_eta(plan: Plan) -> str | None:
    """The likelihood of eta needs the chance that each search had of seeing a star's one planet."""
    campaign = plan.campaign
    if campaign is None or plan.calendar is None:
        return None
    if plan.poisson:
        return "a star may have several planets"
    assumed = campaign.assumed_dust[np.isnan(plan.targets.stars.exozodi)]
    if len(assumed) and (np.ptp(campaign.dust_values) or any(assumed != campaign.dust_values[0])):
        return "the dust is not that for which completeness was computed"
    if plan.calendar.rules["spectra"]:
        return "searches also see planets too faint for a spectrum, which completeness leaves out"
    if plan.targets.n_visits.max() > 1:
        return "a campaign only estimates the completeness of a second search"
    return None


def why_no_eq16(plan: Plan) -> str | None:
    """Eq. 16 also needs each discovery to be the outcome of one visit."""
    takes_several = plan.calendar is not None and plan.calendar.rules.get("detections", 1) > 1
    return why_no_eta(plan) or ("a discovery takes several visits" if takes_several else None)
