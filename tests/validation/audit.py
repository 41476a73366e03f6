"""An audit of calendar DRMs, which shares no code with the scheduler.

It reads only the mission as written, the report's targets and the dated records. It takes the Sun's
position and all units from astropy.
"""

import warnings
from datetime import datetime
from itertools import pairwise

import numpy as np
from astropy import units as u
from astropy.constants import g0
from astropy.coordinates import SkyCoord, get_sun
from astropy.time import Time
from astropy.utils import iers

YEAR_S = u.year.to("s")
ROUNDING_S = 1.5  # records are dated to the second


def value(text, unit):
    """Return a mission's quantity as a number in `unit`. A limit of None is infinite."""
    return np.inf if text is None else u.Quantity(text).to_value(unit)


class Audit:
    """The rules of a dated mission, read from the summary of its results."""

    def __init__(self, summary):
        self.mission = mission = summary["mission"]
        self.targets = {row["name"]: row for row in summary["targets"]}
        self.start = datetime.fromisoformat(mission["calendar"]["start"] + "T00:00:00Z")
        self.life = value(mission["calendar"]["duration"], "s")
        self.alignment, self.analysis, self.fixed_slew = (
            value(mission["overheads"][key], "s") for key in ("alignment", "analysis", "slew")
        )
        self.sun_angles = [value(end, "deg") for end in mission["instrument"]["sun_angle"]]
        self.days = np.arange(0, self.life + 2 * 86400, 86400.0)
        with iers.conf.set_temp("auto_download", False), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # astropy warns that future leap seconds are unknown
            times = Time(mission["calendar"]["start"], scale="tt") + self.days * u.s
            self.sun = get_sun(times).cartesian.xyz.value
        self.directions = {
            name: SkyCoord(row["ra_deg"], row["dec_deg"], unit="deg").cartesian.xyz.value
            for name, row in self.targets.items()
        }
        self.shade = shade = mission["starshade"]
        self.fuel = np.inf
        if shade:
            self.radius, self.slew_60 = (
                value(shade["separation"], "m"),
                value(shade["slew_time"], "s"),
            )
            self.keeping, self.fuel = (
                value(shade["station_keeping"], "m/s2"),
                value(shade["delta_v"], "m/s"),
            )
            if shade["propellant"]:
                ratio = 1 + value(shade["propellant"], "kg") / value(shade["dry_mass"], "kg")
                self.fuel = value(shade["specific_impulse"], "s") * g0.value * np.log(ratio)
        self.most_yearly = mission["calendar"]["max_yearly_share"] * YEAR_S
        self.stretch = 1 + mission["overheads"]["proportional"]
        other_filters = len(mission["instrument"]["filters"]) > 1
        self.steps = int(other_filters and mission["survey"]["follow_up_filters"])
        self.steps += mission["instrument"]["spectrograph"] is not None
        self.most_observing = min(
            value(mission["survey"]["max_observing_time"], "s"),
            mission["calendar"]["max_telescope_share"] * self.life,
        )

    def seconds(self, date):
        return (datetime.fromisoformat(date) - self.start).total_seconds()

    def slew(self, one, other):
        """Return the time (s) and the delta-v (m/s) of a slew between two stars, given by name."""
        if not self.shade:
            return self.fixed_slew, 0.0
        chord = self.radius * np.linalg.norm(self.directions[one] - self.directions[other])
        time = self.slew_60 * np.sqrt(chord / self.radius)
        return time, 2 * chord / time if time else 0.0

    def violations(self, record):
        """Yield the name of each rule that one DRM's visits break."""
        found, fuel, observing, busy = set(), 0.0, 0.0, []
        if len(record) > (self.mission["survey"]["max_visits"] or np.inf):
            yield "visits"
        for previous, visit in pairwise([None, *record]):
            name, target = visit["star"], self.targets[visit["star"]]
            start, end = self.seconds(visit["start"]), self.seconds(visit["end"])
            search = self.alignment + self.stretch * target["exposure_s"]
            follow_up = self.steps * self.alignment + self.stretch * target["follow_up_exposure_s"]
            whole = search + follow_up + max(self.steps, 1) * self.analysis
            busy.append((start, start + search))
            if visit["discovery"]:
                busy.append((end - follow_up, end))
            if (
                abs(end - start - (whole if visit["discovery"] else search + self.analysis))
                > ROUNDING_S
            ):
                yield "duration"
            if start < 0 or start + whole > self.life + ROUNDING_S:
                yield "life"
            moments = start + np.linspace(0, whole, 12)
            sun = np.array([np.interp(moments, self.days, axis) for axis in self.sun])
            angles = np.degrees(
                np.arccos(self.directions[name] @ sun / np.linalg.norm(sun, axis=0))
            )
            if angles.min() < self.sun_angles[0] or angles.max() > self.sun_angles[1]:
                yield "Sun angle"
            if previous:
                time, delta_v = self.slew(previous["star"], name)
                fuel += delta_v
                if start < self.seconds(previous["end"]) + time - ROUNDING_S:
                    yield "overlap"
            if name in found:
                yield "revisit after a discovery"
            found |= {name} if visit["discovery"] else set()
            fuel += self.keeping * (end - start) if self.shade else 0
            observing += search + follow_up * visit["discovery"]
        if fuel > self.fuel * (1 + 1e-6):
            yield "fuel"
        if observing > self.most_observing * (1 + 1e-12):
            yield "telescope time"
        if busiest_year(busy) > self.most_yearly + ROUNDING_S * len(busy):
            yield "yearly share"


def busiest_year(busy):
    """Return the most seconds that the (start, end) spans cover in any one year.

    It is enough to try the years that end at the end of a span.
    """
    if not busy:
        return 0.0
    starts, ends = np.array(busy).T
    overlaps = np.minimum(ends, ends[:, None]) - np.maximum(starts, ends[:, None] - YEAR_S)
    return overlaps.clip(0).sum(axis=1).max()
