"""The photon-counting exposure calculator, in the form that Stark et al. (2025) give for AYO."""

from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.optics.curves import Response

# Photons per pixel per frame at which about 1% of frames get two. The value is from pyEDITH.
_COUNTS_PER_FRAME = 1 / 6.73


@dataclass(frozen=True)
class Scene:
    """Count rates without a coronagraph.

    `star` is in electrons per second. The diffuse sources (`zodi`, `exozodi` and the stray light of
    a `companion`) are in electrons per second per square arcsecond.
    """

    star: Floats
    zodi: Floats
    exozodi: Floats
    companion: Floats


@dataclass(frozen=True)
class CountRates:
    """Count rates in the photometric aperture, in electrons per second.

    `planet` is the rate for a planet with a flux ratio of 1.
    """

    planet: Floats
    starlight: Floats
    zodi: Floats
    exozodi: Floats
    companion: Floats
    detector: Floats
    noise_floor: Floats

    @property
    def background_light(self) -> Floats:
        return self.starlight + self.zodi + self.exozodi + self.companion


def count_rates(
    scene: Scene, response: Response, aperture_arcsec2: Floats, detector: Floats
) -> CountRates:
    """Return the count rates in the aperture when `scene` is seen through a coronagraph.

    `detector` is the detector's noise rate, as `detector_rate` gives it.
    """
    planet = scene.star * response.core_throughput
    diffuse = response.sky_transmission * aperture_arcsec2
    return CountRates(
        planet=planet,
        starlight=planet * response.contrast,
        zodi=scene.zodi * diffuse,
        exozodi=scene.exozodi * diffuse,
        companion=scene.companion * diffuse,
        detector=detector,
        noise_floor=planet * response.noise_floor,
    )


def detector_rate(
    pixels: Floats, dark_e_s: Floats, per_read_e: Floats, read_time_s: Floats
) -> Floats:
    """Return the detector's noise variance per second, summed over the aperture's pixels."""
    return pixels * (dark_e_s + per_read_e / read_time_s)


def photon_counting_frame_s(light_e_s: Floats, pixels: Floats) -> Floats:
    """Return the longest frame time for which a pixel seldom gets two photons."""
    return np.asarray(_COUNTS_PER_FRAME * pixels / np.maximum(light_e_s, 1e-30))


@dataclass(frozen=True)
class Sensitivity:
    """The three terms that relate a planet's flux ratio to the exposure time that it needs.

    Detecting a flux ratio F takes t = (shot F + background) / (F^2 - floor2) seconds. `floor2` is
    the square of the flux ratio that would take an infinite exposure.
    """

    shot: Floats
    background: Floats
    floor2: Floats

    @classmethod
    def of(cls, rates: CountRates, snr: Floats, background_factor: Floats) -> "Sensitivity":
        """Return the sensitivity that these count rates give at the required S/N.

        The exposure time is t = snr^2 (planet + background_factor * backgrounds) / (planet^2 -
        snr^2 noise_floor^2).
        """
        backgrounds = rates.background_light + rates.detector
        planet = np.maximum(rates.planet, 1e-30)
        scale = np.square(snr / planet)
        return cls(
            scale * planet, scale * background_factor * backgrounds, scale * rates.noise_floor**2
        )

    def at_best(self) -> "Sensitivity":
        """Return a sensitivity at least as good as that at any of a view's separations.

        Each term is reduced from shape (view, point) to its minimum, with shape (view, 1).
        """
        terms = self.shot, self.background, self.floor2
        return Sensitivity(*(term.min(axis=1, keepdims=True) for term in terms))

    def exposure_s(self, flux_ratio: Floats | float) -> Floats:
        """Return the exposure time that detects a flux ratio; inf at or below the noise floor."""
        margin = np.maximum(flux_ratio * flux_ratio - self.floor2, 0)
        with np.errstate(divide="ignore"):
            return (self.shot * flux_ratio + self.background) / margin

    def faintest(self, exposure_s: Floats) -> Floats:
        """Return the faintest flux ratio that this exposure time detects."""
        half = self.shot / (2 * exposure_s)
        return np.asarray(half + np.sqrt(half * half + self.background / exposure_s + self.floor2))
