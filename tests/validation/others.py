"""Comparisons with EXOSIMS's completeness, and with Pandeia's sensitivity limits for JWST."""

import importlib.util

import numpy as np

import drmsim
from drmsim.physics.completeness import FirstVisit
from drmsim.planning.inputs.read import read_inputs
from tests.validation.common import (
    Unavailable,
    near,
    read_columns,
    reference_file,
    reported,
    within,
)

NIRCAM_EXPOSURE_S = 10 * (5 * 8 + 4 * 12) * 10.73677  # 10 integrations of 5 DEEP8 groups
NIRSPEC_EXPOSURE_S = 10 * 14 * 5 * 14.589  # 10 integrations of 14 NRSIRS2 groups


def exosims_completeness():
    """First-visit completeness against EXOSIMS's BrownCompleteness (2 million planets)"""
    if importlib.util.find_spec("EXOSIMS") is None:
        raise Unavailable("EXOSIMS is not installed (the `peers` extra)")
    from benchmarks import exosims

    observer = read_inputs(exosims.same_mission("nearby_stars")).observer()
    star = np.arange(len(observer.stars))
    ours = FirstVisit(observer.sample).completeness(observer.views(star, 0 * star))
    np.random.seed(0)  # EXOSIMS draws from the global generator
    yield within(
        f"{len(star):,} stars",
        "EXOSIMS",
        ours - exosims.first_visit(observer.stars, 2_000_000),
        0.01,
    )


def pandeia_limits():
    """10σ limits of `jwst_flight` against Pandeia 4.0, in nJy"""
    nircam = read_columns(reference_file("jwst/pandeia4.0_nircam_sw_limits.csv"))
    prism = read_columns(reference_file("jwst/pandeia4.0_nirspec_prism_limits.csv"))
    observer = read_inputs(drmsim.load_mission("jwst_flight", {"instrument.snr": 10})).observer()
    band = np.arange(len(observer.filters) + 1)
    exposures = np.where(band < len(observer.filters), NIRCAM_EXPOSURE_S, NIRSPEC_EXPOSURE_S)
    ratio = observer.sensitivity(0 * band, band, np.ones((len(band), 1))).faintest(
        exposures[:, None]
    )
    *imaging, spectrum = ratio[:, 0] * observer.star_jy[:, 0] * 1e9
    for name, ours in zip(observer.filters, imaging, strict=True):
        theirs = nircam["lim_flux_nJy"][list(nircam["filter"]).index(name.lower())]
        yield near(name, round(theirs, 1), ours, round(0.25 * theirs, 1), digits=3)
    theirs = np.interp(1.15, prism["wavelength_um"], prism["lim_flux_nJy"])
    yield reported("Prism at 1150 nm", f"{theirs:.0f}", f"{spectrum:.0f}")
