"""The limits on what a mission may spend, and the time that they leave for one visit."""

import math
from dataclasses import dataclass, replace

import numpy as np

from drmsim.base.arrays import Floats, Ints
from drmsim.base.units import YEAR_S
from drmsim.mission.schema import Mission
from drmsim.physics.observer import Observer
from drmsim.physics.sky import dated_windows, longest_window_s
from drmsim.physics.starshade import delta_v_budget

# The longest that a telescope is assumed to last. It limits a visit if nothing else does.
LONGEST_MISSION_S = 30 * YEAR_S
RAISE_FRACTION = 0.1  # each limit is raised by this fraction, to report what more would gain


@dataclass(frozen=True)
class Limits:
    """The most that one DRM may spend. A limit that does not apply is inf.

    The last four apply only to a scheduler with dates.
    """

    visits: float
    observing_s: float  # total telescope time
    life_s: float = math.inf  # the mission's duration
    share_of_life: float = math.inf  # total telescope time, as a fraction of the duration
    yearly_s: float = math.inf  # telescope time per year
    delta_v_m_s: float = math.inf  # the starshade's fuel

    @classmethod
    def of(cls, mission: Mission) -> "Limits":
        """Return the limits that a mission sets."""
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
        """The most telescope time that the total, fractional and yearly limits all allow."""
        most = min(self.observing_s, self.share_of_life * self.life_s)
        if self.yearly_s < math.inf:
            years, rest_s = divmod(self.life_s, YEAR_S)
            most = min(most, years * self.yearly_s + min(rest_s, self.yearly_s))
        return most

    @property
    def one_visit_s(self) -> float:
        """The most telescope time in seconds that one visit and its follow-up may take."""
        most = min(self.telescope_s, self.yearly_s)
        return most if most < math.inf else LONGEST_MISSION_S

    def raised(self) -> dict[str, "Limits"]:
        """Return one copy of the limits per finite limit, with only that limit raised.

        The keys are the limits' names in reports.
        """
        more, raised = 1 + RAISE_FRACTION, {}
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
    """The time available for one visit and its follow-up.

    In a campaign, a spectrum is a separate visit with separate observing windows.
    """

    clock_s: Floats  # (star,): each star's longest observing window
    telescope_s: float  # the most telescope time for one visit
    spectrum_clock_s: Floats | None = None  # (star,): a campaign's longest window for a spectrum

    @classmethod
    def of(cls, observer: Observer, limits: Limits, stars: Ints) -> "Room":
        """Return the room for every star of the observer.

        If the mission has dates, the stars at the indices `stars` get their dated windows within
        the mission's life. The others get an estimate from their ecliptic latitude.
        """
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
        """Each star's longest window for a follow-up, in seconds."""
        return self.clock_s if self.spectrum_clock_s is None else self.spectrum_clock_s

    def cut_to(self, clock_s: float, telescope_s: float) -> "Room":
        """Return the room with its windows and its telescope time cut to these lengths."""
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
        clock_s[stars] = [np.diff(of_star).max(initial=0) for of_star in windows]
    return clock_s


def star_windows(
    observer: Observer,
    limits: Limits,
    stars: Ints,
    sun_angle_deg: tuple[float, float] | None = None,
) -> list[Floats]:
    """Return each star's observing windows, with shape (window, 2), in seconds from the start date.

    `sun_angle_deg` is the allowed range of angles from the Sun, by default the instrument's.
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
