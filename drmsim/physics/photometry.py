"""The brightness of stars and of the sky at any wavelength."""

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.units import RADIAN_ARCSEC
from drmsim.catalog.spectra import BAND_NM
from drmsim.catalog.starlight import Passband, band_notes, flux_notes, fluxes_jy
from drmsim.catalog.stars import Catalog
from drmsim.mission.bands import named_bands, resolving_power
from drmsim.mission.schema import Mission

_PLANCK = 6.62607015e-34  # J s
_LIGHT_SPEED = 299792458.0  # m/s
_BAND_NM = np.array(list(BAND_NM.values()), float)
# Zero points of the standard bands: BVRI from Bessell et al. (1998), JHK from Cohen et al. (2003).
_BAND_JY = np.array([4063, 3636, 3064, 2416, 1594, 1024, 666.7])

# Zodiacal light from Leinert et al. (1998). _ZODI is their Table 17 at 135 deg from the Sun, in
# 1e-8 W/m2/sr/um at 500 nm, by ecliptic latitude in degrees. _ZODI_SPECTRUM is their Table 19,
# relative to 500 nm.
_ZODI_LATITUDE = (0, 5, 10, 15, 20, 25, 30, 45, 60, 75, 90)
_ZODI = (179, 178, 166, 147, 134, 122, 110, 90, 77, 73, 77)
_ZODI_NM = (200, 300, 400, 500, 700, 900, 1000, 1200, 2200, 3500, 4800)
_ZODI_SPECTRUM = np.array([2.5, 53, 220, 260, 200, 130, 120, 81, 17, 5.2, 12]) / 260

# One zodi is 22 mag/arcsec2 in V at 1 AU from the Sun, whose M_V is 4.83 (Stark et al. 2014).
_ONE_ZODI = 10 ** (-0.4 * (22 - 4.83))

# AYO's stray light from the companion of HIP 77052 (Stark et al. 2025) is 4.1 times the Airy wing
# at 175.5 lambda/D, and 6.0 times at twice that separation. These constants are the power law
# through the two points.
_SCATTER, _SCATTER_AT_LOD, _SCATTER_SLOPE = 4.1, 175.5, 0.54


def photons_per_jansky(resolution: float) -> float:
    """Return the photons per second per m^2 from 1 Jy, in a band of this resolving power."""
    return 1e-26 / _PLANCK / resolution


def starlight_jy(mission: Mission, stars: Catalog) -> Floats:
    """Return each star's flux density in each band, with shape (band, star).

    The value is NaN where the star's catalog magnitudes do not cover the band.
    """
    if mission.catalog.photometry == "spectra":
        return fluxes_jy(stars, list(_passbands(mission).values()))
    bands = named_bands(mission).values()
    zero_points = np.array([b.zero_point_jy or zero_point_jy(b.wavelength_m) for b in bands])
    table = np.array([magnitudes(stars, band.wavelength_m) for band in bands])
    return np.asarray(zero_points[:, None] * 10 ** (-0.4 * table))


def starlight_notes(mission: Mission, stars: Catalog) -> list[str]:
    """Return the notes that a plan gives on how `starlight_jy` estimated the fluxes.

    The stars of a bundled catalog get no notes, since the user has nothing to correct.
    """
    if mission.catalog.photometry == "linear":
        return []
    bands = _passbands(mission)
    notes = band_notes(bands) if mission.catalog.is_bundled else flux_notes(stars, bands)
    return [f"Starlight: {note}" for note in notes]


def _passbands(mission: Mission) -> dict[str, Passband]:
    return {
        name: Passband(band.wavelength_m * 1e9, resolving_power(band), band.zero_point_jy)
        for name, band in named_bands(mission).items()
    }


def zero_point_jy(wavelength_m: float) -> float:
    """Return the flux density of a star of magnitude 0 at this wavelength.

    It is interpolated between the standard bands, and follows the Rayleigh-Jeans law beyond K.
    """
    nm = wavelength_m * 1e9
    inside = np.exp(np.interp(np.log(nm), np.log(_BAND_NM), np.log(_BAND_JY)))
    return float(inside * min(1, _BAND_NM[-1] / nm) ** 2)


def magnitudes(stars: Catalog, wavelength_m: float) -> Floats:
    """Return each star's magnitude at this wavelength, interpolated between catalog bands.

    The interpolation is linear in wavelength between the nearest known bands, and gives NaN if no
    band is known on one side. There are two exceptions: blueward of V, the line through the two
    bluest known bands is extrapolated, and redward of K, the K magnitude is used.
    """
    nm = min(round(wavelength_m * 1e9, 6), _BAND_NM[-1])
    table = np.array([getattr(stars, band) for band in BAND_NM])
    known, index = np.isfinite(table), np.arange(len(BAND_NM))[:, None]
    # For each star, the index of the known band on either side; -1 if there is none to the blue.
    blue = np.where(known & (_BAND_NM[:, None] <= nm), index, -1).max(axis=0)
    if nm < BAND_NM["vmag"]:
        has_b_or_v, bluest = known[:2].any(axis=0), known.argmax(axis=0)
        blue = np.where((blue < 0) & has_b_or_v, bluest, blue)
    redder = known & (index > blue)
    red = np.where(redder.any(axis=0), redder.argmax(axis=0), blue)
    first, second = (table[side, np.arange(len(stars))] for side in (blue, red))
    with np.errstate(invalid="ignore", divide="ignore"):
        line = first + (second - first) * (nm - _BAND_NM[blue]) / (_BAND_NM[red] - _BAND_NM[blue])
    return np.where(blue < 0, np.nan, np.where(_BAND_NM[blue] == nm, first, line))


def zodi_jy_arcsec2(latitude_deg: Floats, wavelength_m: float) -> Floats:
    """Return the surface brightness of the local zodiacal light at these ecliptic latitudes."""
    colour = np.exp(np.interp(np.log(wavelength_m * 1e9), np.log(_ZODI_NM), np.log(_ZODI_SPECTRUM)))
    # 1e-2 turns the table's unit into W/m2/sr/m, and 1e26 turns W/m2/Hz into Jy.
    per_metre = 1e-2 * colour * np.interp(np.abs(latitude_deg), _ZODI_LATITUDE, _ZODI)
    return np.asarray(per_metre * wavelength_m**2 / _LIGHT_SPEED * 1e26 / RADIAN_ARCSEC**2)


def exozodi_per_star(distance_pc: Floats, separation_au: Floats) -> Floats:
    """Return the surface brightness of one zodi of exozodi, relative to the star's flux.

    The result is per square arcsecond, and falls as 1 / separation^2.
    """
    return _ONE_ZODI * (distance_pc / 10 / separation_au) ** 2


def companion_wing(arcsec: Floats, diffraction_limit_arcsec: Floats) -> Floats:
    """Return the fraction of a companion's light per square arcsecond, `arcsec` away from it.

    This is the Airy wing plus light scattered by the mirrors, which falls off more slowly.
    """
    ratio = _SCATTER * (arcsec / diffraction_limit_arcsec / _SCATTER_AT_LOD) ** _SCATTER_SLOPE
    return airy_wing(arcsec, diffraction_limit_arcsec) * np.maximum(ratio, 1)


def airy_wing(arcsec: Floats, diffraction_limit_arcsec: Floats) -> Floats:
    """Return the fraction of a point source's light per square arcsecond, `arcsec` away.

    The Airy pattern is averaged over its rings.
    """
    return diffraction_limit_arcsec / (np.pi * arcsec) ** 3
