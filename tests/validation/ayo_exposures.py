"""Comparisons with AYO's rows in the exposure cross-validation of Stark et al. (2025)."""

from dataclasses import replace

import numpy as np

from drmsim.base.units import RADIAN_ARCSEC
from drmsim.optics.curves import Response
from drmsim.physics.exposure import (
    Scene,
    Sensitivity,
    count_rates,
    detector_rate,
    photon_counting_frame_s,
)
from drmsim.physics.photometry import (
    companion_wing,
    exozodi_per_star,
    photons_per_jansky,
    zodi_jy_arcsec2,
)
from tests.validation.common import read_columns, reference_file, reported, within

BINARY = "HIP 77052"
BINARY_ARCSEC, BINARY_DMAG = 4.6, 6.05  # the companion's separation and magnitude difference


def _light(row):
    """Return the count rates from the sheet's inputs, and the number of pixels in the core."""
    limit = row["λ"] * 1e-9 / row["D"] * RADIAN_ARCSEC
    aperture = row["omega_core"] * limit**2
    collected = row["A"] * row["T_optical"] * row["QE"] * row["dQE"] * row["Δλ"]
    contrast = row["I_star"] * row["omega_core"] / row["T_core"]
    # The sheet's sky transmission is summed over 16 pixels.
    response = Response(contrast, row["T_core"], row["skytrans"] / 16, 0.029 * contrast)
    star, zodi, exozodi = (row[name] * collected for name in ("F_star", "F_zodi", "F_exozodi"))
    glare = 10 ** (-0.4 * BINARY_DMAG) * companion_wing(np.array(BINARY_ARCSEC), limit)
    scene = Scene(star, zodi, exozodi, np.where(row["star"] == BINARY, star * glare, 0))
    pixels = aperture / (row["det_pixscale"] / 1e3) ** 2
    return count_rates(scene, response, aperture, np.zeros(())), pixels


def exposure_times():
    """The ten AYO rows of the exposure cross-validation: relative differences"""
    sheet = read_columns(reference_file("exposure/cross_validation.csv"))
    row = {name: values[sheet["code"] == "AYO"] for name, values in sheet.items()}
    rates, pixels = _light(row)
    flux_ratio, binary = row["F_p"] / row["F_star"], row["star"] == BINARY

    def with_frames(frame_s):
        return replace(
            rates, detector=detector_rate(pixels, row["det_DC"], row["det_CIC"], frame_s)
        )

    def science_s(frame_s):
        return Sensitivity.of(with_frames(frame_s), row["SNR"], 2).exposure_s(flux_ratio)

    detector = with_frames(row["t_photon_count"]).detector
    for label, ours, theirs in (
        ("planet", rates.planet * flux_ratio, row["CR_p"]),
        ("leaked starlight", rates.starlight, row["CR_bs"]),
        ("zodi", rates.zodi, row["CR_bz"]),
        ("exozodi", rates.exozodi, row["CR_bez"]),
        ("noise floor", rates.noise_floor, row["CR_NF"]),
        ("companion (a calibration)", rates.companion[binary], row["CR_bstray"][binary]),
        (f"detector, but for {BINARY}", detector[~binary], row["CR_bd"][~binary]),
    ):
        yield within(f"Count rate: {label}", "AYO", ours / theirs - 1, 0.01)
    odd = np.abs(detector / row["CR_bd"] - 1)[binary].max()
    yield reported(f"Count rate: detector, {BINARY}", "AYO", f"within {odd:.2g}")
    time = science_s(row["t_photon_count"])
    yield within("Science time", "AYO", time / row["t_science"] - 1, 0.01)
    total = time * row["t_overhead,dynamic"] + row["t_overhead,static"]
    yield within("Time with overheads", "AYO", total / row["t_exp"] - 1, 0.01)

    frame_s = photon_counting_frame_s(rates.background_light + rates.planet * flux_ratio, pixels)
    ratio = frame_s / row["t_photon_count"]
    spread = f"{ratio.min():.2f} to {ratio.max():.2f} times"
    yield reported("Frame time, from the light at the planet", "AYO", spread)
    worst = np.abs(science_s(frame_s) / row["t_science"] - 1).max()
    yield reported("Science time with those frames", "AYO", f"within {worst:.2g}")

    placed = np.isfinite(row["Ecliptic latitude"])
    jansky = np.array(list(map(zodi_jy_arcsec2, row["Ecliptic latitude"], row["λ"] * 1e-9)))
    zodi = jansky * photons_per_jansky(1) / row["λ"] / 1e4
    yield within(
        "Our zodi model, against the sheet's input", "AYO", (zodi / row["F_zodi"] - 1)[placed], 0.05
    )
    dust = 3 * row["F_star"] * exozodi_per_star(row["dist"], np.sqrt(row["L_star"]))
    yield within("Our exozodi model, likewise", "AYO", dust / row["F_exozodi"] - 1, 0.05)
