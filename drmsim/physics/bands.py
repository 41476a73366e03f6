"""A mission's filters and spectrograph as columns, with every default filled in."""

from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.units import RADIAN_ARCSEC
from drmsim.mission.rules import diffraction_limit_arcsec, named_bands
from drmsim.mission.schema import Band, Mission
from drmsim.optics.curves import CurveTable
from drmsim.physics.exposure import detector_rate
from drmsim.physics.photometry import photons_per_jansky
from drmsim.physics.planets import mean_of


@dataclass(frozen=True)
class Bands:
    """One element a band: the filters in order, then the spectrograph if there is one."""

    wavelength_m: Floats
    albedo: Floats
    diffraction_limit_arcsec: Floats
    inner_arcsec: Floats
    outer_arcsec: Floats
    aperture_arcsec2: Floats
    electrons_per_jy_s: Floats
    detector_e_s: Floats
    sky_jy_arcsec2: Floats  # NaN where it goes by ecliptic latitude
    snr: Floats
    background_factor: Floats


def bands_of(mission: Mission, curves: CurveTable | None) -> Bands:
    rows = [_row(mission, band, curves) for band in named_bands(mission).values()]
    return Bands(**{name: np.array([row[name] for row in rows], float) for name in rows[0]})


def _row(mission: Mission, band: Band, curves: CurveTable | None) -> dict[str, float]:
    instrument = mission.instrument
    limit = diffraction_limit_arcsec(mission, band)
    owa = band.owa or instrument.owa
    inner = (band.iwa or instrument.iwa).arcsec(limit)
    outer = owa.arcsec(limit) if owa else np.inf
    if curves is not None:
        ends = curves.separation[[0, -1]] * (limit if curves.per_diffraction_limit else 1)
        inner, outer = max(inner, ends[0]), min(outer, ends[1])
    aperture = np.pi * (band.aperture_radius or instrument.aperture_radius).arcsec(limit) ** 2
    detector = band.detector or instrument.detector
    area = instrument.fill_factor * np.pi * instrument.diameter_m**2 / 4
    efficiency = band.throughput * detector.quantum_efficiency
    sky = np.nan if band.sky_mjy_sr is None else band.sky_mjy_sr * 1e6 / RADIAN_ARCSEC**2
    return {
        "wavelength_m": band.wavelength_m,
        "albedo": band.albedo or mean_of(mission.planets.albedo),
        "diffraction_limit_arcsec": limit,
        "inner_arcsec": inner,
        "outer_arcsec": outer,
        "aperture_arcsec2": aperture,
        "electrons_per_jy_s": area * efficiency * photons_per_jansky(band.resolving_power),
        "detector_e_s": detector_rate(detector, aperture),
        "sky_jy_arcsec2": sky,
        "snr": band.snr or instrument.snr,
        "background_factor": instrument.background_factor * band.noise_figure,
    }
