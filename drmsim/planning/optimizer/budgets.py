"""A mission's limits as budgets, on which a plan's expected spending is charged."""

from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.physics.observer import Observer
from drmsim.physics.starshade import delta_v_per_slew_second
from drmsim.planning.limits import Limits
from drmsim.planning.sequence import visit_costs


@dataclass(frozen=True)
class Budgets:
    """(budget,): the share of each that a second of telescope time, a visit and a discovery use."""

    per_second: Floats
    per_visit: Floats
    per_discovery: Floats

    def shares(self, time_s: Floats, visits: Floats, discoveries: Floats) -> Floats:
        """(budget, option)."""
        return (
            np.outer(self.per_second, time_s)
            + np.outer(self.per_visit, visits)
            + np.outer(self.per_discovery, discoveries)
        )


def budgets_of(observer: Observer, limits: Limits, usable: float, slew: float) -> Budgets:
    """A plan spends the share `usable` of each limit.

    A starshade's typical slew is taken to last `slew` times as long as one through 60 degrees.
    """
    mission, starshade = observer.mission, observer.mission.starshade
    bare = visit_costs(observer, np.zeros(1), np.zeros(1))
    search_wait_s = float((bare.search_clock_s - bare.search_s)[0])
    follow_up_wait_s = float((bare.follow_up_clock_s - bare.follow_up_s)[0])
    slew_s = slew * starshade.slew_time_s if starshade else mission.overheads.slew_s
    keeping = starshade.station_keeping_m_s2 if starshade else 0.0
    slew_m_s = slew_s * delta_v_per_slew_second(starshade) if starshade else 0.0
    # Each row is a budget, then its cost a second, a visit and a discovery. The first slew is free.
    rows = np.array(
        [
            [limits.telescope_s, 1, 0, 0],
            [limits.visits, 0, 1, 0],
            [limits.life_s + slew_s, 1, search_wait_s + slew_s, follow_up_wait_s],
            [
                limits.delta_v_m_s + slew_m_s,
                keeping,
                keeping * search_wait_s + slew_m_s,
                keeping * follow_up_wait_s,
            ],
        ]
    )
    rows = rows[np.isfinite(rows[:, 0])]
    return Budgets(*(rows[:, 1:] / (usable * rows[:, :1])).T)
