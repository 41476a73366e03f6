"""The relation between a planet's mass and its radius, in Earth units.

It is the mean relation of Chen & Kipping (2017, ApJ 834, 17), as the Imaging Mission Database and
EXOSIMS's ForecasterMod modify it: it passes through Saturn and Jupiter, and more massive planets
have Jupiter's radius. The original is fitted to hot giants, and makes cold ones too large.
"""

import numpy as np

from drmsim.base.arrays import Floats, Ints

RELATION = "the relation of Chen & Kipping (2017), as modified in EXOSIMS's ForecasterMod"
# In each of five ranges of mass, log10 R = intercept + slope log10 M. The ranges meet at the end of
# the rocky planets, at Saturn, at Jupiter, and at 0.08 solar masses.
BREAKS_EARTH = np.array([2.04, 95.16, 317.83, 26_636.0])
_INTERCEPTS = np.array([0.00346053, -0.06613329, 0.48091861, 1.04956612, -2.84926757])
_SLOPES = np.array([0.279, 0.50376436, 0.22725968, 0.0, 0.881])


def radius_of_mass(mass_earth: Floats) -> Floats:
    """Return the radii, in Earth radii, of planets with the given masses. NaN gives NaN."""
    part = np.searchsorted(BREAKS_EARTH, mass_earth, side="right")
    return np.asarray(10 ** (_INTERCEPTS[part] + _SLOPES[part] * np.log10(mass_earth)))


def mass_of_radius(radius_earth: Floats) -> Floats:
    """Return the least masses, in Earth masses, that give these radii. NaN gives NaN.

    Every mass from Jupiter's up to a star's has Jupiter's radius, and the relation makes only stars
    larger. A planet of Jupiter's radius or more is therefore given Jupiter's mass.
    """
    part = np.searchsorted(radius_of_mass(BREAKS_EARTH[:2]), radius_earth, side="right")
    mass = 10 ** ((np.log10(radius_earth) - _INTERCEPTS[part]) / _SLOPES[part])
    return np.asarray(np.minimum(mass, BREAKS_EARTH[2]))


def split_at_breaks(mass_earth: Floats) -> tuple[Ints, Floats, Floats]:
    """Split ranges of mass, of shape (range, 2), where the relation changes slope.

    Planets spread evenly in log mass over one piece are then spread evenly in log radius. Returns,
    for each piece in order, the index of its range, its edges in mass, and its share of the range
    in log mass. A range that crosses no break, or is NaN, is one piece.
    """
    bounds = np.concatenate([[0.0], BREAKS_EARTH, [np.inf]])
    low = np.maximum(mass_earth[:, :1], bounds[:-1])
    high = np.minimum(mass_earth[:, 1:], bounds[1:])
    index, part = np.nonzero(high > low)
    edges = np.column_stack([low[index, part], high[index, part]])
    share = np.diff(np.log(edges))[:, 0] / np.diff(np.log(mass_earth[index]))[:, 0]
    points = np.flatnonzero(~(high > low).any(axis=1))
    index = np.concatenate([index, points])
    order = np.argsort(index, kind="stable")
    edges = np.concatenate([edges, mass_earth[points]])
    return index[order], edges[order], np.concatenate([share, np.ones(len(points))])[order]
