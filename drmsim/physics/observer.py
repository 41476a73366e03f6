"""What an instrument can see around each star, in the terms of the shared planet sample.

Scaling an orbit by k scales its separation by k and its flux ratio by 1/k^2. So a star, a band and
an exposure reduce to limits on the sample's own separations and fluxes: a view.
Methods take equal-length arrays of star and band indices.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from drmsim.base.arrays import Array, Floats, Ints
from drmsim.base.units import YEAR_S
from drmsim.catalog.stars import Catalog
from drmsim.kernels.layout import bin_centres
from drmsim.mission.schema import Mission
from drmsim.optics.curves import CurveTable
from drmsim.physics.bands import bands_of
from drmsim.physics.coronagraph import response_at
from drmsim.physics.exposure import Sensitivity, count_rates
from drmsim.physics.photometry import airy_wing, exozodi_per_star, starlight_jy, zodi_jy_arcsec2
from drmsim.physics.planets import draw_planets
from drmsim.physics.sky import ecliptic_deg, longest_window_s

N_BINS = 256


@dataclass(frozen=True)
class Views:
    """As `kernels.detection` describes them."""

    edges: Array
    limits: Array

    def __len__(self) -> int:
        return len(self.edges)


def _companion_flux_ratio(mission: Mission, stars: Catalog) -> Floats:
    """Each companion's light over its star's; 0 unless its magnitude and separation are known."""
    if not mission.backgrounds.companions:
        return np.zeros(len(stars))
    known = np.isfinite(stars.companion_dmag) & np.isfinite(stars.companion_arcsec)
    return np.where(known, 10 ** (-0.4 * stars.companion_dmag), 0.0)


class Observer:
    def __init__(self, mission: Mission, stars: Catalog, curves: CurveTable | None = None) -> None:
        self.mission, self.stars, self.curves = mission, stars, curves
        self.filters = list(mission.instrument.filters)
        self.bands = bands_of(mission, curves)
        self.sample = draw_planets(
            mission.planets, mission.sampling.n_planets, mission.sampling.seed
        )
        self.depth = 10 ** (-0.4 * mission.instrument.delta_mag0)
        self.scale = (
            np.sqrt(stars.luminosity) if mission.planets.scale_orbits else np.ones(len(stars))
        )
        self.years_per_s = np.sqrt(stars.mass / self.scale**3) / YEAR_S
        self.exozodi = np.where(np.isnan(stars.exozodi), mission.backgrounds.exozodi, stars.exozodi)
        self.companion = _companion_flux_ratio(mission, stars)
        # One bin is enough if the sensitivity is the same at every separation.
        shaped = bool(curves or mission.instrument.coronagraph.half_throughput_angle)
        self.n_bins = N_BINS if shaped or self.exozodi.any() or self.companion.any() else 1

    @cached_property
    def latitude_deg(self) -> Floats:
        return ecliptic_deg(self.stars.ra_deg, self.stars.dec_deg)[1]

    @cached_property
    def window_s(self) -> Floats:
        return longest_window_s(self.latitude_deg, self.mission.instrument.sun_angle_deg)

    @cached_property
    def star_jy(self) -> Floats:
        """(band, star); NaN where the magnitudes do not reach."""
        return starlight_jy(self.mission, self.stars)

    @cached_property
    def zodi_jy_arcsec2(self) -> Floats:
        """(band, star); NaN where it needs coordinates that are missing."""
        zodis, even = self.mission.backgrounds.zodi, self.bands.sky_jy_arcsec2[:, None]
        table = np.array([zodi_jy_arcsec2(self.latitude_deg, w) for w in self.bands.wavelength_m])
        if zodis == 0:  # then missing coordinates do not matter
            return np.zeros_like(table)
        return zodis * np.where(np.isnan(even), table, even)

    def flux_ratio_per_flux(self, star: Ints, band: Ints) -> Floats:
        """What turns the sample's fluxes into flux ratios."""
        return self.bands.albedo[band] / self.scale[star] ** 2

    def edges(self, star: Ints, band: Ints) -> Array:
        """(view, 2), the squared working angles in the sample's AU, cut to where planets can be."""
        angles = np.stack([self.bands.inner_arcsec[band], self.bands.outer_arcsec[band]], axis=1)
        au = angles * (self.stars.distance_pc[star] / self.scale[star])[:, None]
        # A little beyond this sample's reach, for other samples of the same population.
        return np.asarray(np.clip(au, 1e-9, 1.05 * self.sample.apoapsis_au) ** 2, np.float32)

    def sensitivity(self, star: Ints, band: Ints, separation2: Floats) -> Sensitivity:
        """At squared separations, (view, point), in the sample's AU."""
        star, band, bands = star[:, None], band[:, None], self.bands
        distance, au = self.stars.distance_pc[star], np.sqrt(separation2) * self.scale[star]
        response = response_at(
            self.mission.instrument.coronagraph,
            self.curves,
            au / distance,
            bands.diffraction_limit_arcsec[band],
        )
        starlight = self.star_jy[band, star] * bands.electrons_per_jy_s[band]
        diffuse = self.exozodi[star] * exozodi_per_star(distance, au)
        if self.companion.any():
            apart = np.hypot(np.nan_to_num(self.stars.companion_arcsec[star]), au / distance)
            diffuse += self.companion[star] * airy_wing(apart, bands.diffraction_limit_arcsec[band])
        rates = count_rates(
            starlight,
            self.zodi_jy_arcsec2[band, star] * bands.electrons_per_jy_s[band],
            starlight * diffuse,
            response,
            bands.aperture_arcsec2[band],
            bands.detector_e_s[band],
        )
        return Sensitivity.of(rates, bands.snr[band], bands.background_factor[band])

    def binned_sensitivity(self, star: Ints, band: Ints) -> Sensitivity:
        """In each view's bins."""
        return self.sensitivity(star, band, bin_centres(self.edges(star, band), self.n_bins))

    def views(self, star: Ints, band: Ints, exposure_s: Floats | None = None) -> Views:
        """Planets within the working angles and delta_mag0, whose own exposure fits any given.

        exposure_s: (pair,), or (pair, n) for n views of each pair. NaN counts as not given.
        """
        faintest = self._faintest_flux_ratio(star, band, exposure_s)
        _, n_exposures, n_bins = faintest.shape
        limits = faintest / self.flux_ratio_per_flux(star, band)[:, None, None]
        limits = np.minimum(limits, 1e30)  # finite as a float32
        return Views(
            np.repeat(self.edges(star, band), n_exposures, axis=0),
            np.ascontiguousarray(limits, np.float32).reshape(-1, n_bins),
        )

    def _faintest_flux_ratio(self, star: Ints, band: Ints, exposure_s: Floats | None) -> Floats:
        """(pair, exposure, bin): what each exposure reaches, but no deeper than delta_mag0."""
        if exposure_s is None:
            return np.full((len(star), 1, 1), self.depth)
        # The exposures go first, to broadcast against a sensitivity of shape (pair, bin).
        exposures = exposure_s.reshape(len(star), -1).T[:, :, None]
        reached = self.binned_sensitivity(star, band).faintest(exposures)
        return np.asarray(np.fmax(reached, self.depth).transpose(1, 0, 2))
