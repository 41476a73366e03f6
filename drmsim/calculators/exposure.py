"""The exposure-time calculator: every count rate and the time, for one planet of one star."""

import logging
from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import or_none, take
from drmsim.base.errors import InputError, suggestion
from drmsim.base.units import EARTH_RADIUS_AU
from drmsim.calculators.why_dropped import verdict_on
from drmsim.mission.bands import band_names
from drmsim.mission.load import Source, as_mission
from drmsim.mission.schema import Mission
from drmsim.physics.exposure import Sensitivity
from drmsim.physics.observer import Observer
from drmsim.planning.inputs.read import read_inputs

log = logging.getLogger("drmsim")

_PHASE_AT_QUADRATURE = {"lambert": 1 / np.pi, "quasi_lambert": 0.25}


@dataclass(frozen=True)
class BandExposure:
    """`count_rates` are electrons a second in the aperture, and `exposure_s` has no overheads.

    `exposure_s` is None if no exposure would do, and `obstacle` then says why. `obstacle` also says
    if the mission's own limits forbid the exposure.
    """

    filter: str
    wavelength_nm: float
    separation_lod: float
    star_diameter_lod: float
    delta_mag: float
    snr: float
    star_flux_jy: float
    count_rates: dict[str, float]
    frame_time_s: float
    exposure_s: float | None
    obstacle: str | None


@dataclass(frozen=True)
class Exposure(BandExposure):
    """One band's values: those of the filter asked for, or else of the star's search.

    `bands` has every band. `observed` says whether the mission observes the star, or is None if
    that was not asked. If it does not, `reason` is the cut. `detail` gives the numbers.
    """

    star: str
    separation_arcsec: float
    bands: list[BandExposure]
    observed: bool | None
    reason: str | None
    detail: str | None


def exposure(
    mission: Mission | Source,
    star: str,
    *,
    filter: str | None = None,
    delta_mag: float | None = None,
    separation_arcsec: float | None = None,
    plan: bool = True,
) -> Exposure:
    """By default for an Earth twin at quadrature, where it gets the sunlight that Earth does.

    With only a separation, the twin's orbit has that size. `plan=False` skips the planning that
    says whether the mission observes the star.
    """
    if delta_mag is not None and not 0 <= delta_mag <= 60:
        raise InputError(f"delta_mag must be from 0 to 60, as in 25; found {delta_mag}")
    if separation_arcsec is not None and not 0 < separation_arcsec < np.inf:
        raise InputError(f"the separation must be above 0; found {separation_arcsec}")
    inputs = read_inputs(as_mission(mission))
    for note in inputs.notes:
        log.info("%s", note)
    names, index = band_names(inputs.mission), inputs.star_named(star)
    if filter is not None and filter not in names:
        raise InputError(f"no filter '{filter}'; {suggestion(filter, names)}")
    observer = inputs.observer(take(inputs.stars, [index]))
    _require_light(observer)
    distance_pc = float(observer.stars.distance_pc[0])
    if separation_arcsec is None:
        separation_arcsec = float(np.sqrt(observer.stars.luminosity[0])) / distance_pc
    bands = [
        _in_band(observer, band, separation_arcsec * distance_pc, delta_mag)
        for band in range(len(names))
    ]
    verdict = verdict_on(inputs, index) if plan else None
    quickest = min(bands[: len(observer.filters)], key=lambda band: band.exposure_s or np.inf)
    shown = filter or (verdict.filter if verdict else None) or quickest.filter
    return Exposure(
        **vars(bands[names.index(shown)]),
        star=observer.stars.name[0],
        separation_arcsec=separation_arcsec,
        bands=bands if filter is None else [bands[names.index(filter)]],
        observed=verdict.observed if verdict else None,
        reason=verdict.reason if verdict else None,
        detail=verdict.detail if verdict else None,
    )


def _require_light(observer: Observer) -> None:
    where = f"{observer.mission.catalog.path}: {observer.stars.name[0]}"
    if np.isnan(observer.star_jy).any():
        raise InputError(f"{where} lacks the magnitudes that give its flux; add V and J")
    if np.isnan(observer.zodi_jy_arcsec2).any():
        raise InputError(f"{where} has no coordinates, which the zodiacal light needs; add them")


def _in_band(observer: Observer, index: int, au: float, delta_mag: float | None) -> BandExposure:
    star, band, bands = np.zeros(1, int), np.array([index]), observer.bands
    if delta_mag is None:
        phase = _PHASE_AT_QUADRATURE[observer.mission.planets.phase_function]
        delta_mag = -2.5 * float(
            np.log10(bands.albedo[index] * phase * (EARTH_RADIUS_AU / au) ** 2)
        )
    ratio, arcsec = 10 ** (-0.4 * delta_mag), au / observer.stars.distance_pc[0]
    rates = observer.count_rates(star, band, np.array([[au]]))
    sensitivity = Sensitivity.of(rates, bands.snr[band], bands.background_factor[band])
    time_s = float(sensitivity.exposure_s(ratio)[0, 0])
    if not bands.inner_arcsec[index] < arcsec < bands.outer_arcsec[index]:
        time_s = np.inf
    per_second = {name: float(np.squeeze(rate)) for name, rate in vars(rates).items()}
    limit = bands.diffraction_limit_arcsec[index]
    return BandExposure(
        filter=band_names(observer.mission)[index],
        wavelength_nm=round(float(bands.wavelength_m[index]) * 1e9, 6),
        separation_lod=float(arcsec / limit),
        star_diameter_lod=float(observer.diameter_arcsec[0] / limit),
        delta_mag=delta_mag,
        snr=float(bands.snr[index]),
        star_flux_jy=float(observer.star_jy[index, 0]),
        count_rates=per_second | {"planet": per_second["planet"] * ratio},
        frame_time_s=float(observer.frame_time_s(star, band)[0]),
        exposure_s=or_none(time_s),
        obstacle=_obstacle(observer, index, arcsec, ratio, time_s),
    )


def _obstacle(
    observer: Observer, band: int, arcsec: float, ratio: float, time_s: float
) -> str | None:
    inner, outer = observer.bands.inner_arcsec[band], observer.bands.outer_arcsec[band]
    if arcsec <= inner:
        return f"inside the inner working angle of {1e3 * inner:.4g} mas"
    if arcsec >= outer:
        return f"outside the outer working angle of {1e3 * outer:.4g} mas"
    if np.isinf(time_s):
        return "under the noise floor"
    if time_s > (observer.mission.instrument.max_exposure_s or np.inf):
        return "longer than instrument.max_exposure"
    if band < len(observer.filters) and ratio < observer.depth * (1 - 1e-9):
        return "fainter than instrument.delta_mag0"
    return None
