"""Listing a mission's bands, and the settings that apply to each."""

from drmsim.base.units import RADIAN_ARCSEC
from drmsim.mission.schema import Band, Mission
from drmsim.mission.values import Measure


def named_bands(mission: Mission) -> dict[str, Band]:
    """Each band by its key."""
    instrument = mission.instrument
    bands = {f"instrument.filters.{name}": band for name, band in instrument.filters.items()}
    if instrument.spectrograph is not None:
        bands["instrument.spectrograph"] = instrument.spectrograph
    return bands | {f"instrument.spectra.{name}": band for name, band in instrument.spectra.items()}


def band_names(mission: Mission) -> list[str]:
    """The names that a user knows them by, in the order of `named_bands`."""
    return [key.split(".", 2)[-1] for key in named_bands(mission)]


def is_shaded(mission: Mission, key: str) -> bool:
    """Whether the band with this key looks past a starshade, and not through the coronagraph."""
    return mission.starshade_spectra is not None and not key.startswith("instrument.filters.")


def outer_angle(mission: Mission, key: str, band: Band) -> Measure | None:
    """The band's OWA. The coronagraph's does not hold behind a starshade."""
    return band.owa if is_shaded(mission, key) else band.owa or mission.instrument.owa


def spectrum_sun_angle_deg(mission: Mission) -> tuple[float, float]:
    shade = mission.starshade_spectra
    if shade is None or shade.sun_angle_deg is None:
        return mission.instrument.sun_angle_deg
    return shade.sun_angle_deg


def resolving_power(band: Band) -> float:
    assert band.resolving_power is not None, "planning fills in what a package gives"
    return band.resolving_power


def diffraction_limit_arcsec(mission: Mission, band: Band) -> float:
    """The band's lambda/D."""
    return band.wavelength_m / mission.instrument.diameter_m * RADIAN_ARCSEC
