"""A mission's limits as budgets, on which a plan's expected spending is charged."""

from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.physics.observer import Observer
from drmsim.physics.starshade import delta_v_per_slew_second
from drmsim.planning.visit.costs import takes_spectra, visit_costs
from drmsim.planning.visit.limits import Limits


@dataclass(frozen=True)
class Budgets:
    """(budget,): the share of each that a second of telescope time, a visit and a discovery use.

    A second of follow-up uses `per_follow_up_second` on top of `per_second`.
    """

    per_second: Floats
    per_visit: Floats
    per_discovery: Floats
    per_follow_up_second: Floats

    def shares(
        self, time_s: Floats, visits: Floats, discoveries: Floats, follow_up_s: Floats
    ) -> Floats:
        """(budget, option)."""
        return (
            np.outer(self.per_second, time_s)
            + np.outer(self.per_visit, visits)
            + np.outer(self.per_discovery, discoveries)
            + np.outer(self.per_follow_up_second, follow_up_s)
        )


def budgets_of(observer: Observer, limits: Limits, usable: float, slew: float) -> Budgets:
    """A plan spends the share `usable` of each limit.

    A starshade's typical slew is taken to last `slew` times as long as one through 60 degrees.
    """
    mission, starshade = observer.mission, observer.mission.starshade
    bare = visit_costs(observer, np.zeros(1), np.zeros(1))
    search_wait_s = float((bare.search_clock_s - bare.search_s)[0])
    follow_up_wait_s = float((bare.follow_up_clock_s - bare.follow_up_s)[0])
    flight_s = slew * starshade.slew_time_s if starshade else 0.0
    flight_m_s = flight_s * delta_v_per_slew_second(starshade) if starshade else 0.0
    keeping = starshade.station_keeping_m_s2 if starshade else 0.0
    for_spectra = mission.starshade_spectra is not None
    slew_s = flight_s if starshade and not for_spectra else mission.overheads.slew_s
    # The visits of its own that a discovery's follow-up takes: a campaign's spectrum.
    own = 1 if mission.survey.is_campaign and takes_spectra(observer) else 0
    # Each row is a budget, then its costs in the order of `Budgets`. The first slew is free.
    rows = [
        [limits.telescope_s, 1, 0, 0, 0],
        [limits.visits, 0, 1, own, 0],
        [limits.life_s + slew_s, 1, search_wait_s + slew_s, follow_up_wait_s + own * slew_s, 0],
    ]
    fuel_m_s = limits.delta_v_m_s + flight_m_s
    if not for_spectra:
        a_visit = keeping * search_wait_s + flight_m_s
        rows.append([fuel_m_s, keeping, a_visit, keeping * follow_up_wait_s + own * flight_m_s, 0])
    elif own:
        # The telescope searches while the starshade flies, so each has the whole life to spend.
        rows.append([fuel_m_s, 0, 0, flight_m_s, keeping])
        rows.append([limits.life_s + flight_s, 0, 0, flight_s, 1])
    finite = np.array([row for row in rows if row[0] < np.inf]).reshape(-1, len(rows[0]))
    return Budgets(*(finite[:, 1:] / (usable * finite[:, :1])).T)
