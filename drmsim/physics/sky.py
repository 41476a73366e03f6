"""Ecliptic coordinates, the Sun's motion, and when a star is within the Sun angles."""

from datetime import UTC, datetime

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.units import DAY_S, YEAR_S

_OBLIQUITY = np.radians(23.4392794)  # of the ecliptic at J2000
_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)
# Dated windows keep this far inside the Sun angles, to allow for aberration and for the error of
# `sun_longitude_deg`.
SUN_MARGIN_DEG = 0.05


def ecliptic_directions(ra_deg: Floats, dec_deg: Floats) -> Floats:
    """Return unit vectors to the stars in the J2000 ecliptic frame, with shape (3, star)."""
    ra, dec = np.radians(ra_deg), np.radians(dec_deg)
    x, y, z = np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)
    cos, sin = np.cos(_OBLIQUITY), np.sin(_OBLIQUITY)
    return np.array([x, cos * y + sin * z, cos * z - sin * y])


def ecliptic_deg(ra_deg: Floats, dec_deg: Floats) -> tuple[Floats, Floats]:
    """Return the stars' J2000 ecliptic longitudes and latitudes."""
    x, y, z = ecliptic_directions(ra_deg, dec_deg)
    return np.degrees(np.arctan2(y, x)) % 360, np.degrees(np.arctan2(z, np.hypot(x, y)))


def sun_longitude_deg(start: datetime, time_s: Floats) -> Floats:
    """Return the Sun's J2000 ecliptic longitude at `time_s` seconds after `start`.

    The longitude is not wrapped at 360 deg. The formula is the Astronomical Almanac's, and is good
    to 0.02 deg.
    """
    days = ((start - _J2000).total_seconds() + time_s) / DAY_S
    anomaly = np.radians(357.528 + 0.9856003 * days)
    of_date = 280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    precession = 1.397 * days / 36525  # 1.397 deg per Julian century
    return np.asarray(of_date - precession)


def is_unconstrained(sun_angle_deg: tuple[float, float]) -> bool:
    """Return whether these Sun angles allow the whole sky at all times."""
    return sun_angle_deg[0] == 0 and sun_angle_deg[1] == 180


def allowed_longitudes(latitude_deg: Floats, sun_angle_deg: tuple[float, float]) -> Floats:
    """Return the least and greatest allowed difference in longitude between star and Sun.

    The result has shape (2, star), and runs from 0 to 180 deg.
    """
    cosines = np.cos(np.radians(sun_angle_deg))[:, None] / np.cos(np.radians(latitude_deg))
    return np.asarray(np.degrees(np.arccos(np.clip(cosines, -1, 1))))


def longest_window_s(latitude_deg: Floats, sun_angle_deg: tuple[float, float]) -> Floats:
    """Return the longest continuous time for which each star is within the Sun angles.

    The Sun is taken to move at its mean rate. A star has two windows per year, which join if it is
    still observable at conjunction or at opposition. If it is observable at both, the result is
    inf.
    """
    if is_unconstrained(sun_angle_deg):
        return np.full(len(latitude_deg), np.inf)
    least, greatest = allowed_longitudes(latitude_deg, sun_angle_deg)
    joins = (least == 0).astype(int) + (greatest == 180)
    return np.where(joins == 2, np.inf, (1 + joins) * (greatest - least) / 360 * YEAR_S)


def dated_windows(
    ra_deg: Floats,
    dec_deg: Floats,
    sun_angle_deg: tuple[float, float],
    start: datetime,
    duration_s: float,
) -> list[Floats]:
    """Return the intervals of the mission during which each star is within the Sun angles.

    Each star has an array of shape (window, 2), with the times at which its windows open and close.
    The times are in seconds from `start`, and are clipped to the mission's duration.
    """
    whole_life = np.array([[0.0, duration_s]])
    if is_unconstrained(sun_angle_deg):
        return [whole_life] * len(ra_deg)
    near, far = sun_angle_deg
    if near > 0:
        near += SUN_MARGIN_DEG
    if far < 180:
        far -= SUN_MARGIN_DEG
    longitude, latitude = ecliptic_deg(ra_deg, dec_deg)
    times = np.linspace(0, duration_s, 2 + int(duration_s / DAY_S))
    sun = sun_longitude_deg(start, times)
    turns = 360 * np.arange(sun[0] // 360 - 2, sun[-1] // 360 + 2)
    windows = []
    for star, least, greatest in zip(
        longitude, *allowed_longitudes(latitude, (near, far)), strict=True
    ):
        if least == 0 and greatest == 180:
            windows.append(whole_life)
            continue
        if least == 0:  # the year's two windows join at conjunction
            spans = [(-greatest, greatest)]
        elif greatest == 180:  # the year's two windows join at opposition
            spans = [(least, 360 - least)]
        else:
            spans = [(-greatest, -least), (least, greatest)]
        edges = np.interp(star + turns[:, None, None] + np.array(spans), sun, times).reshape(-1, 2)
        windows.append(edges[edges[:, 1] > edges[:, 0]])
    return windows
