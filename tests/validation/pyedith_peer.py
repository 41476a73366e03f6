"""Run pyEDITH, the Python version of AYO's exposure calculator, on the settings of an AYO file.

Nothing here uses drmsim, and nothing needs the network. pyEDITH reads no AYO files, so each setting
is passed under pyEDITH's name. Those that it lacks are applied to its images of the coronagraph, as
the comments in AYO's input file describe them.
"""

import importlib.util
import logging
import os
from contextlib import chdir
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
from astropy import units as u
from astropy.io import fits

from tests.validation.common import Unavailable

# A Sun at 10 pc, but with the same magnitude in every band, so that neither code interpolates.
STAR = {"magnitude": 4.83, "distance_pc": 10.0, "ra_deg": 30.0, "dec_deg": 50.0}
# The planet's flux ratio, by the band's prefix. A fainter planet's spectrum would exceed the cap.
FLUX_RATIO = {"": 1e-10, "sc_": 3e-9}
RATES = {
    "planet": "CRp",
    "starlight": "CRbs",
    "zodi": "CRbz",
    "exozodi": "CRbez",
    "detector": "CRbd",
    "noise_floor": "CRnf",
}
# pyEDITH's names for the keys that searches and spectra share, and for those that each has.
_SHARED = {
    "D": "diameter",
    "CRb_multiplier": "CRb_multiplier",
    "Tcontam": "T_contamination",
    "nexozodis": "nzodis",
    "noisefloor_PPF": "noisefloor_PPF",
    "temperature": "temperature",
}
_PER_BAND = {
    "lambda": "wavelength",
    "SNR": "snr",
    "Toptical": "T_optical",
    "toverhead_fixed": "toverhead_fixed",
    "toverhead_multi": "toverhead_multi",
    "det_pixscale_mas": "pixscale_mas",
    "det_npix_multiplier": "npix_multiplier",
    **{f"det_{name}": name for name in ("QE", "dQE", "DC", "RN", "CIC", "tread")},
}
# pyEDITH 1.7.2 always finds a star's size in lambda/D at 550 nm, with the diameter of EAC1.
_SIZING_UM_PER_M = 0.55 / 7.225765


def require_pyedith():
    """Import pyEDITH, or raise Unavailable."""
    if not all(map(importlib.util.find_spec, ("pyEDITH", "hwo_sci_eng"))):
        raise Unavailable("the `peers` extra is not installed")
    with TemporaryDirectory() as folder, chdir(folder):  # importing yippy starts a log file
        importlib.import_module("pyEDITH")


@cache
def _design(folder, truncation):
    """Return yippy's reading of a package. yippy writes a cache in the folder."""
    from yippy import Coronagraph

    logging.getLogger("yippy").setLevel(logging.ERROR)
    return Coronagraph(Path(folder), psf_trunc_ratio=truncation)


def brightest_pixels(folder, separation_lod):
    """Return the brightest pixel of a planet's image, interpolated between the offsets."""
    offsets = fits.getdata(f"{folder}/offax_psf_offset_list.fits")
    return np.interp(separation_lod, offsets, fits.getdata(f"{folder}/offax_psf.fits").max((1, 2)))


class Calculation:
    """pyEDITH, set up for one band of an AYO input and a planet in one pixel of the design.

    `prefix` is "sc_" for a spectrum and "" for a search. `band` is an index into the lists of
    values per band, and `pixels_out` counts the design's pixels from the star to the planet.
    `star_radius` is in solar radii.
    """

    def __init__(self, settings, prefix, band, pixels_out, star_radius):
        import pyEDITH

        logging.getLogger("pyEDITH").setLevel(logging.CRITICAL)
        self._settings, self._prefix, self._band = settings, prefix, band
        self._folder = self._own("coronagraph1")
        header = fits.getheader(f"{self._folder}/offax_psf.fits")
        # pyEDITH does not interpolate its images, so the planet is as far out as a pixel's centre.
        pixel_lod = header["PIXSCALE"] * self._own("coro_pixscale_multiplier")
        limit_arcsec = (1e-6 * self._own("lambda") / settings["D"] * u.rad).to_value(u.arcsec)
        self.separation_arcsec = np.hypot(pixels_out + 0.5, 0.5) * pixel_lod * limit_arcsec
        parameters = self._parameters(header, star_radius)

        self._observation, self._scene = pyEDITH.Observation(), pyEDITH.AstrophysicalScene()
        self._observation.load_configuration(parameters)
        self._observation.set_output_arrays()
        self._scene.load_configuration(parameters)
        self._scene.calculate_zodi_exozodi(parameters)
        self._observatory = pyEDITH.Observatory()
        design = _design(self._folder, parameters["psf_trunc_ratio"])
        self._observatory.create_observatory(
            {"telescope": "ToyModel", "coronagraph": design, "detector": "ToyModel"}
        )
        optics = importlib.util.find_spec("hwo_sci_eng").submodule_search_locations[0]
        with patch.dict(os.environ, SCI_ENG_DIR=optics):
            self._observatory.load_configuration(parameters, self._observation, self._scene)
        self._observatory.validate_configuration()
        self._observatory.coronagraph.nrolls = self._own("nrolls1") or header.get("NROLLS", 1)
        self._observation.td_limit = settings["tsc_limit" if prefix else "td_limit"] * u.s
        self._modify_images()

    def _own(self, name):
        value = self._settings[self._prefix + name]
        return value[self._band] if isinstance(value, list) else value

    def _parameters(self, header, star_radius):
        from pyEDITH.parse_input import parse_parameters

        settings, magnitude = self._settings, STAR["magnitude"]
        bandwidth = (header["MAXLAM"] - header["MINLAM"]) / header["LAMBDA"]
        parameters = parse_parameters(
            {theirs: settings[ayo] for ayo, theirs in _SHARED.items() if ayo in settings}
            | {theirs: self._own(ayo) for ayo, theirs in _PER_BAND.items()}
            | {
                "observing_mode": "IMAGER",
                "unobscured_area": 1 - header["OBSCURED"],
                "bandwidth": bandwidth * self._own("coro_bw_multiplier"),
                "nchannels": 1 if self._prefix else settings["nchannels"],
                "psf_trunc_ratio": settings["PSF_trunc_ratio"][0],
                "magV": magnitude,
                "mag": magnitude,
                "delta_mag": -2.5 * np.log10(FLUX_RATIO[self._prefix]),
                "distance": STAR["distance_pc"],
                "ra": STAR["ra_deg"],
                "dec": STAR["dec_deg"],
                "stellar_radius": star_radius
                * _SIZING_UM_PER_M
                * settings["D"]
                / self._own("lambda"),
                "separation": self.separation_arcsec,
            }
        )
        if not self._own("broadband"):
            parameters["coronagraph_spectral_resolution"] = self._own("SR")
        return parameters

    def _modify_images(self):
        """Apply the multipliers and floors, which pyEDITH 1.7.2 does not read."""
        images, settings = self._observatory.coronagraph, self._settings
        gain, stretch = (
            self._own(f"coro_{name}_multiplier") for name in ("throughput", "pixscale")
        )
        least = settings["raw_contrast_floor"] * brightest_pixels(self._folder, images.r.value)
        leak = images.Istar * self._own("coro_contrast_multiplier")
        images.Istar = gain * np.maximum(leak, least)
        images.skytrans = gain * images.skytrans
        images.photometric_aperture_throughput = gain * images.photometric_aperture_throughput
        images.pixscale, images.omega_lod = stretch * images.pixscale, stretch**2 * images.omega_lod
        images.noisefloor = images.Istar / images.noisefloor_PPF
        if "noisefloor_contrast" in settings:
            # Earlier versions of pyEDITH read this key, as a flux ratio in the core.
            per_pixel = images.photometric_aperture_throughput * images.pixscale**2
            per_pixel = (per_pixel / images.omega_lod)[..., 0]
            images.noisefloor = settings["noisefloor_contrast"] * per_pixel

    def _visit_s(self):
        from pyEDITH import calculate_exposure_time_or_snr

        calculate_exposure_time_or_snr(self._observation, self._scene, self._observatory)
        return float(self._observation.exptime.to_value(u.s)[0])

    def results(self):
        """Return the count rates per second, and the seconds that the visit takes."""
        visit_s, counts = self._visit_s(), self._observation.photon_counts
        return {name: float(counts[key][0]) for name, key in RATES.items()} | {"time": visit_s}

    def longest_visit_s(self):
        """Return the longest visit that pyEDITH allows, found by bisection on the required S/N."""
        low, high, longest_s = 0.0, 1000.0, 0.0
        for _ in range(24):
            snr = (low + high) / 2
            self._observation.SNR = np.array([snr]) * u.dimensionless_unscaled
            if np.isfinite(visit_s := self._visit_s()):
                low, longest_s = snr, visit_s
            else:
                high = snr
        return longest_s
