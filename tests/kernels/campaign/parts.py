"""Small hand-made inputs for testing each part of the campaign's kernel on its own.

There is one star. A planet of flux F needs an exposure of (1 + z) / F^2 under z zodis, and can be
seen between separations of 0.5 and 2. Times are in seconds, but any unit would do.
"""

import numpy as np

from drmsim.kernels.campaign import layout, modes
from drmsim.kernels.campaign.beliefs import SIGHTING, Beliefs, allocate_beliefs
from drmsim.kernels.campaign.layout import Band, Kind
from drmsim.kernels.campaign.universe import PLANET, STAR, Universe

PERIOD = 1e6
QUADRATURE = 1 / np.pi  # Lambert's phase function at 90 degrees


def record(dtype, **fields):
    """Return an array of one record. The fields that are not given are 0."""
    array = np.zeros(1, dtype)
    for name, value in fields.items():
        array[name] = value
    return array


def campaign(**rules):
    limits = dict.fromkeys(("max_visits", "max_observing", "max_yearly", "max_delta_v"), np.inf)
    given = {"detections": 2, "min_gap": 100, "spectra": 1, "poisson": 1, "life": 10 * PERIOD}
    given |= {"integrates": 1, "keep_back": 1}
    table = np.zeros(len(Band), modes.MODE)
    table["stretch"], table["takes_spectrum"][Band.SPECTRUM] = 1, 1
    optics = np.zeros((1, len(Band)), modes.OPTICS)
    optics["inner2"], optics["outer2"], optics["end_window"] = 0.5**2, 2.0**2, 1
    optics["planned_exposure"], optics["longest_exposure"] = 10, PERIOD
    return layout.Campaign(
        rules=record(layout.RULES, **(limits | given | rules)),
        targets=record(layout.TARGET, key=1, max_searches=2, rebound=1000, seen_again=0.5),
        completeness=np.array([[0.5, 0.2]]),
        modes=table,
        optics=optics,
        noise=np.tile(np.float32([1e-9, 1, 1, 0]), (1, len(Band), 1, 1)),
        windows=np.array([[0, 10 * PERIOD]]),
    )


def planet(flux=1.0, axis=1.0, edge_on=False, phase=0.0):
    """Return a planet on a circular orbit, which has this flux at quadrature.

    An edge-on planet starts at quadrature, and is behind its star a quarter of a period later.
    """
    return record(
        PLANET,
        rate=1 / PERIOD,
        phase=phase,
        axis2=axis**2,
        depth_y=edge_on,
        brightness=flux / QUADRATURE,
    )


def universe(*planets, dust=0.0):
    stars = record(STAR, end_planet=len(planets), dust=dust)
    return Universe(stars, np.concatenate([np.zeros(0, PLANET), *planets]))


def visit(kind=Kind.SEARCH, **fields):
    band = Band.SPECTRUM if kind == Kind.SPECTRUM else Band.IMAGE
    return record(
        layout.VISIT, **({"kind": kind, "band": band, "exposure": 10, "aim": -1} | fields)
    )[0]


def sightings(*labels):
    """Return what an image measures of these planets. Each has a squared axis of 1 + its label."""
    rows = np.zeros(len(labels), SIGHTING)
    rows["label"], rows["axis2"] = labels, 1 + np.array(labels)
    rows["rate"], rows["brightness"] = 1 / PERIOD, 1 / QUADRATURE
    return rows


def no_beliefs():
    """Return the beliefs of a mission that has made no visit."""
    beliefs = Beliefs(*(rows[0] for rows in allocate_beliefs(1, 1, 8)))
    beliefs.stars["last_candidate"], beliefs.stars["last_image"] = -1, -1e18
    return beliefs
