"""What a mission may spend, and the room that this leaves for one visit."""

import math
from dataclasses import dataclass, replace

import numpy as np

from drmsim.base.arrays import Floats, Ints
from drmsim.base.units import YEAR_S
from drmsim.mission.schema import Mission
from drmsim.physics.observer import Observer
from drmsim.physics.sky import dated_windows, longest_window_s
from drmsim.physics.starshade import delta_v_budget

# With no limit on telescope time, one visit may still take no longer than a telescope lasts.
LONGEST_MISSION_S = 30 * YEAR_S
RAISE = 0.1  # the worth of a limit is the gain from this much more


@dataclass(frozen=True)
class Limits:
    """Each is inf where there is none. Only a calendar has the last four."""

    visits: float
    observing_s: float
    life_s: float = math.inf
    share_of_life: float = math.inf
    yearly_s: float = math.inf
    delta_v_m_s: float = math.inf

    @classmethod
    def of(cls, mission: Mission) -> "Limits":
        survey, calendar, starshade = mission.survey, mission.calendar, mission.starshade
        limits = cls(survey.max_visits or math.inf, float(survey.max_observing_time_s or math.inf))
        if survey.scheduler == "ranked":
            return limits
        share, yearly = calendar.max_telescope_share, calendar.max_yearly_share
        return replace(
            limits,
            life_s=float(calendar.duration_s),
            share_of_life=share if share < 1 else math.inf,
            yearly_s=yearly * YEAR_S if yearly < 1 else math.inf,
            delta_v_m_s=delta_v_budget(starshade) if starshade else math.inf,
        )

    @property
    def telescope_s(self) -> float:
        """The most telescope time that all the limits on it allow."""
        most = min(self.observing_s, self.share_of_life * self.life_s)
        if self.yearly_s < math.inf:
            years, rest_s = divmod(self.life_s, YEAR_S)
            most = min(most, years * self.yearly_s + min(rest_s, self.yearly_s))
        return most

    @property
    def one_visit_s(self) -> float:
        """The most telescope time that one visit and its follow-up may take."""
        most = min(self.telescope_s, self.yearly_s)
        return most if most < math.inf else LONGEST_MISSION_S

    def raised(self) -> dict[str, "Limits"]:
        """For each limit that there is, by its name in reports: these, with more of that one."""
        more, raised = 1 + RAISE, {}
        if self.telescope_s < math.inf:
            raised["observing_time"] = replace(
                self,
                observing_s=more * self.observing_s,
                share_of_life=more * self.share_of_life,
                yearly_s=more * self.yearly_s,
            )
        if self.visits < math.inf:
            raised["visits"] = replace(self, visits=max(round(more * self.visits), self.visits + 1))
        if self.delta_v_m_s < math.inf:
            raised["fuel"] = replace(self, delta_v_m_s=more * self.delta_v_m_s)
        if self.life_s < math.inf:
            raised["mission_life"] = replace(self, life_s=more * self.life_s)
        return raised


@dataclass(frozen=True)
class Room:
    """What one visit, with its follow-up, must fit into.

    In a campaign a spectrum is a visit of its own, and `spectrum_clock_s` is its longest window.
    """

    clock_s: Floats  # (star,): its longest window
    telescope_s: float
    spectrum_clock_s: Floats | None = None

    @classmethod
    def of(cls, observer: Observer, limits: Limits, stars: Ints) -> "Room":
        """On a calendar, `stars` get their real windows, cut to the mission's life."""
        sun_angle_deg = observer.mission.instrument.sun_angle_deg
        clock_s = _longest_windows_s(observer, limits, stars, sun_angle_deg)
        if not observer.mission.survey.is_campaign:
            return cls(clock_s, limits.one_visit_s)
        spectrum_s = clock_s
        if observer.spectrum_sun_angle_deg != sun_angle_deg:
            spectrum_s = _longest_windows_s(
                observer, limits, stars, observer.spectrum_sun_angle_deg
            )
        return cls(clock_s, limits.one_visit_s, spectrum_s)

    @property
    def follow_up_clock_s(self) -> Floats:
        """(star,): the longest window in which a follow-up can be made."""
        return self.clock_s if self.spectrum_clock_s is None else self.spectrum_clock_s

    def cut_to(self, clock_s: float, telescope_s: float) -> "Room":
        spectrum_s = self.spectrum_clock_s
        return Room(
            np.minimum(self.clock_s, clock_s),
            min(self.telescope_s, telescope_s),
            None if spectrum_s is None else np.minimum(spectrum_s, clock_s),
        )


def _longest_windows_s(
    observer: Observer, limits: Limits, stars: Ints, sun_angle_deg: tuple[float, float]
) -> Floats:
    clock_s = np.fmin(longest_window_s(observer.latitude_deg, sun_angle_deg), limits.life_s)
    if limits.life_s < math.inf:
        windows = star_windows(observer, limits, stars, sun_angle_deg)
        clock_s[stars] = [np.diff(own).max(initial=0) for own in windows]
    return clock_s


def star_windows(
    observer: Observer,
    limits: Limits,
    stars: Ints,
    sun_angle_deg: tuple[float, float] | None = None,
) -> list[Floats]:
    """Each star's windows on the calendar, (window, 2), in seconds from its start.

    The Sun angles are the instrument's, unless others are given.
    """
    mission, catalog = observer.mission, observer.stars
    assert mission.calendar.start is not None
    return dated_windows(
        catalog.ra_deg[stars],
        catalog.dec_deg[stars],
        sun_angle_deg or mission.instrument.sun_angle_deg,
        mission.calendar.start,
        limits.life_s,
    )
