"""The photon-counting exposure calculator, in the form that Stark et al. (2025) give for AYO."""

from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.mission.schema import Detector
from drmsim.optics.curves import Response


@dataclass(frozen=True)
class CountRates:
    """Electrons a second in the photometric aperture. `planet` is for a flux ratio of 1.

    `exozodi` includes any other diffuse light from the star's system.
    """

    planet: Floats
    starlight: Floats
    zodi: Floats
    exozodi: Floats
    detector: Floats
    noise_floor: Floats


def count_rates(
    star: Floats,
    zodi: Floats,
    exozodi: Floats,
    response: Response,
    aperture_arcsec2: Floats,
    detector: Floats,
) -> CountRates:
    """`star` is the electrons a second with no coronagraph; the zodis, the same a square arcsec."""
    planet = star * response.core_throughput
    diffuse = response.sky_transmission * aperture_arcsec2
    return CountRates(
        planet,
        planet * response.contrast,
        zodi * diffuse,
        exozodi * diffuse,
        detector,
        planet * response.noise_floor,
    )


def detector_rate(detector: Detector, aperture_arcsec2: float) -> float:
    """The detector's variance a second, in the aperture."""
    pixels = detector.pixel_factor * aperture_arcsec2 / detector.pixel_scale_arcsec**2
    per_read = detector.read_noise_e**2 + detector.clock_induced_charge_e
    return pixels * (detector.dark_current_e_s + per_read / detector.read_time_s)


@dataclass(frozen=True)
class Sensitivity:
    """A flux ratio F takes t = (shot F + background) / (F^2 - floor2) to detect."""

    shot: Floats
    background: Floats
    floor2: Floats

    @classmethod
    def of(cls, rates: CountRates, snr: Floats, background_factor: Floats) -> "Sensitivity":
        """From t = snr^2 (planet + factor * backgrounds) / (planet^2 - snr^2 noise_floor^2)."""
        backgrounds = rates.starlight + rates.zodi + rates.exozodi + rates.detector
        planet = np.maximum(rates.planet, 1e-30)
        scale = np.square(snr / planet)
        return cls(
            scale * planet, scale * background_factor * backgrounds, scale * rates.noise_floor**2
        )

    def exposure_s(self, flux_ratio: Floats | float) -> Floats:
        """inf at or below the noise floor."""
        margin = np.maximum(flux_ratio * flux_ratio - self.floor2, 0)
        with np.errstate(divide="ignore"):
            return (self.shot * flux_ratio + self.background) / margin

    def faintest(self, exposure_s: Floats) -> Floats:
        """The flux ratio that needs just this exposure."""
        half = self.shot / (2 * exposure_s)
        return np.asarray(half + np.sqrt(half * half + self.background / exposure_s + self.floor2))
