"""The photon-counting exposure calculator, in the form that Stark et al. (2025) give for AYO."""

from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.optics.curves import Response

# Photons a pixel in one frame, at which about 1% of frames get two. The figure is pyEDITH's.
_COUNTS_A_FRAME = 1 / 6.73


@dataclass(frozen=True)
class Scene:
    """Electrons a second with no coronagraph: the star's, and the others' in a square arcsecond."""

    star: Floats
    zodi: Floats
    exozodi: Floats
    companion: Floats


@dataclass(frozen=True)
class CountRates:
    """Electrons a second in the photometric aperture. `planet` is for a flux ratio of 1."""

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
    """The detector's variance a second, in the aperture."""
    return pixels * (dark_e_s + per_read_e / read_time_s)


def photon_counting_frame_s(light_e_s: Floats, pixels: Floats) -> Floats:
    """The longest frame in which a pixel seldom gets two photons."""
    return np.asarray(_COUNTS_A_FRAME * pixels / np.maximum(light_e_s, 1e-30))


@dataclass(frozen=True)
class Sensitivity:
    """A flux ratio F takes t = (shot F + background) / (F^2 - floor2) to detect."""

    shot: Floats
    background: Floats
    floor2: Floats

    @classmethod
    def of(cls, rates: CountRates, snr: Floats, background_factor: Floats) -> "Sensitivity":
        """From t = snr^2 (planet + factor * backgrounds) / (planet^2 - snr^2 noise_floor^2)."""
        backgrounds = rates.background_light + rates.detector
        planet = np.maximum(rates.planet, 1e-30)
        scale = np.square(snr / planet)
        return cls(
            scale * planet, scale * background_factor * backgrounds, scale * rates.noise_floor**2
        )

    def at_best(self) -> "Sensitivity":
        """(view, 1): at least as good as any of a view's points."""
        terms = self.shot, self.background, self.floor2
        return Sensitivity(*(term.min(axis=1, keepdims=True) for term in terms))

    def exposure_s(self, flux_ratio: Floats | float) -> Floats:
        """inf at or below the noise floor."""
        margin = np.maximum(flux_ratio * flux_ratio - self.floor2, 0)
        with np.errstate(divide="ignore"):
            return (self.shot * flux_ratio + self.background) / margin

    def faintest(self, exposure_s: Floats) -> Floats:
        """The flux ratio that needs just this exposure."""
        half = self.shot / (2 * exposure_s)
        return np.asarray(half + np.sqrt(half * half + self.background / exposure_s + self.floor2))
