"""Which limit matters most to a mission."""

from drmsim.products.plan import Plan
from drmsim.simulation.scheduler import scheduler_of

# A limit matters if a tenth more of it adds this share to the yield. Pilot DRMs cannot tell less.
_MATTERS = 0.01
# A mission that finds under this share of what its targets offer is not short of stars.
_MOST_OF_THE_STARS = 0.5


def limited_by(plan: Plan, mean_yield: float | None, ran_out: str | None) -> str | None:
    """The limit that is worth most, or "stars" if none is worth much.

    `ran_out` is the limit that ends most DRMs. It is the answer for a file of format 1, and where
    the mission is so small that a tenth more buys no further visit.
    """
    if plan.worth is None:
        return ran_out
    if plan.worth and plan.worth[0]["share"] >= _MATTERS:
        return plan.worth[0]["limit"]
    if mean_yield is None:
        return ran_out
    on_offer = plan.eta_values.mean() * plan.targets.completeness.sum()
    return "stars" if mean_yield >= _MOST_OF_THE_STARS * on_offer else ran_out


def limiting_plan(plan: Plan) -> str | None:
    """The same with no DRMs to go by, from the expected progress along the ranked list."""
    if scheduler_of(plan).has_dates:
        return limited_by(plan, mean_yield=None, ran_out=None)
    visits, time_s, found = plan.expected_progress()[:, plan.typical_end()]
    if plan.max_observing_s and time_s >= plan.max_observing_s:
        ran_out = "observing_time"
    elif plan.max_visits and visits >= plan.max_visits:
        ran_out = "visits"
    else:
        ran_out = "stars"
    return limited_by(plan, float(found), ran_out)
