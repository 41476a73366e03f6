"""EXOSIMS's completeness classes, set up offline on the paper's planets."""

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

IWA_ARCSEC, DELTA_MAG0, ALBEDO = 0.085, 26.0, 0.26  # the albedo is fixed in its population


def same_mission(catalog: str, **settings: object) -> drmsim.Mission:
    """The drmsim mission whose first filter sees what EXOSIMS does here."""
    same = {"catalog.path": catalog, "instrument.filters.F070W.albedo": ALBEDO}
    return drmsim.load_mission("jwst_starshade", same | settings)


@contextlib.contextmanager
def brown_completeness(n_planets: int) -> Iterator[Any]:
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
    """Stands in for its TargetList, which downloads files."""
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
    """By its spline integral `EVPOC`, with the star's limits scaled to 1 solar luminosity.

    That is its accurate path. In version 3.6.6 the quadrature of `comp_calc` is up to 0.008 high
    with any number of planets, and `target_completeness` also divides the population's widest
    separation by root L, which loses up to 0.04 for luminous stars.
    """
    with brown_completeness(n_planets) as model:
        inner = IWA_ARCSEC * stars.distance_pc / np.sqrt(stars.luminosity)
        depth = DELTA_MAG0 - 2.5 * np.log10(stars.luminosity)
        widest, completeness = model.xedges[-1], np.zeros(len(stars))
        seen = (inner < widest) & (depth > model.ymin)
        completeness[seen] = model.EVPOC(inner[seen], widest, 0.0, depth[seen])
        return completeness


def five_visits(model: Any, stars: drmsim.Catalog) -> Floats:
    """(star, visit) from `gen_update`: 20,000 planets, orbits not scaled, and the first visit 0."""
    for cached in Path(model.cachedir).glob("*.dcomp"):
        cached.unlink()
    model.dfilename = "dynamic"
    model.gen_update(_target_list(model, stars))
    return np.asarray(model.updates)


def revisit_interval_s(stars: drmsim.Catalog) -> Floats:
    """The interval that `gen_update` takes, from Brown (2015)."""
    return np.asarray(58 * 86400 * (stars.luminosity / 0.83) ** 0.75 * np.sqrt(stars.mass / 0.91))
