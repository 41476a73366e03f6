"""Run EXOSIMS's completeness classes offline, on the planets of Brown & Soummer (2010)."""

import contextlib
import io
import tempfile
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from astropy import units

import drmsim
from drmsim.base.arrays import Floats

IWA_ARCSEC, DELTA_MAG0, ALBEDO = 0.085, 26.0, 0.26  # EXOSIMS's Brown2005EarthLike fixes this albedo


def same_mission(catalog: str, **settings: object) -> drmsim.Mission:
    """Return a drmsim mission whose first filter detects the same planets as EXOSIMS does here."""
    same = {"catalog.path": catalog, "instrument.filters.F070W.albedo": ALBEDO}
    return drmsim.load_mission("jwst_starshade", same | settings)


@contextlib.contextmanager
def brown_completeness(n_planets: int) -> Iterator[Any]:
    """Yield EXOSIMS's BrownCompleteness, with its output silenced and a temporary cache."""
    from EXOSIMS.Completeness.BrownCompleteness import BrownCompleteness

    modules = dict.fromkeys(
        ("PlanetPhysicalModel", "OpticalSystem", "StarCatalog", "TargetList"), " "
    )
    quiet = contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO())
    with tempfile.TemporaryDirectory() as cache, quiet[0], quiet[1]:
        yield BrownCompleteness(
            Nplanets=n_planets,
            cachedir=cache,
            verbose=False,
            arange=[0.7, 1.5],
            modules=modules | {"PlanetPopulation": "Brown2005EarthLike"},
        )


def _target_list(model: Any, stars: drmsim.Catalog) -> SimpleNamespace:
    """Return a stand-in for EXOSIMS's TargetList, because the real one downloads files."""
    mode = {"detectionMode": True, "IWA": IWA_ARCSEC * units.arcsec, "OWA": np.inf * units.arcsec}
    return SimpleNamespace(
        OpticalSystem=SimpleNamespace(observingModes=[mode]),
        PlanetPopulation=model.PlanetPopulation,
        calc_char_int_comp=False,
        nStars=len(stars),
        dist=stars.distance_pc * units.pc,
        L=stars.luminosity,
        MsTrue=stars.mass * units.M_sun,
        int_dMag=np.full(len(stars), DELTA_MAG0),
        intCutoff_dMag=np.full(len(stars), DELTA_MAG0),
        int_comp=np.zeros(len(stars)),
    )


def first_visit(stars: drmsim.Catalog, n_planets: int) -> Floats:
    """Return each star's first-visit completeness from EXOSIMS's spline integral `EVPOC`.

    Each star's limits are scaled to 1 solar luminosity. This is the most accurate method in
    EXOSIMS. In version 3.6.6 the quadrature in `comp_calc` is up to 0.008 too high with any number
    of planets. `target_completeness` also divides the population's widest separation by the square
    root of the luminosity, which loses up to 0.04 for luminous stars.
    """
    with brown_completeness(n_planets) as model:
        inner = IWA_ARCSEC * stars.distance_pc / np.sqrt(stars.luminosity)
        depth = DELTA_MAG0 - 2.5 * np.log10(stars.luminosity)
        widest, completeness = model.xedges[-1], np.zeros(len(stars))
        seen = (inner < widest) & (depth > model.ymin)
        completeness[seen] = model.EVPOC(inner[seen], widest, 0.0, depth[seen])
        return completeness


def five_visits(model: Any, stars: drmsim.Catalog) -> Floats:
    """Return the completeness of five visits from EXOSIMS's `gen_update`, by (star, visit).

    `gen_update` draws 20,000 planets, does not scale their orbits, and gives 0 for the first visit.
    """
    for cached in Path(model.cachedir).glob("*.dcomp"):
        cached.unlink()
    model.dfilename = "dynamic"
    model.gen_update(_target_list(model, stars))
    return np.asarray(model.updates)


def revisit_interval_s(stars: drmsim.Catalog) -> Floats:
    """Return each star's revisit interval in seconds, as in `gen_update` and Brown (2015)."""
    return np.asarray(58 * 86400 * (stars.luminosity / 0.83) ** 0.75 * np.sqrt(stars.mass / 0.91))
