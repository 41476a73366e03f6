"""Small coronagraph designs with Gaussian PSFs, whose curves have closed forms."""

from pathlib import Path

import numpy as np
from astropy.io import fits

DIAMETERS = np.array([0, 0.03, 0.1, 0.3, 1])
CARDS = {"DESIGN": "test", "LAMBDA": 0.5, "MINLAM": 0.45, "MAXLAM": 0.55, "OBSCURED": 0.15}
LINE = np.array([0, 1, 2, 3, 4.1, 5.5, 7])


def transmission(r):
    return 0.6 * r**2 / (r**2 + 4)


def sigma(r):
    return 0.45 + 0.2 * np.exp(-r / 3)


def leak_per_lod2(r, diameter):
    return 3e-11 * (1 + 0.5 * np.cos(2 * r)) + 5e-7 * diameter**4 / (1 + r) ** 2


def truncated(r, ratio=0.3):
    """The throughput and area of what exceeds this share of the peak."""
    return (1 - ratio) * transmission(r), -2 * np.pi * sigma(r) ** 2 * np.log(ratio)


def write(path, data, **cards):
    Path(path).parent.mkdir(exist_ok=True)
    fits.writeto(path, np.asarray(data), fits.Header(cards), overwrite=True)


def package(sources=LINE, listed=None, *, shape=(80, 80), pixel=0.25, star=None, gain=None):
    """Writes the folder yip. `sources` are x or (x, y), and `listed` is how the file gives them.

    `gain(angle)` multiplies every image's light, and `star` is XCENTER and YCENTER.
    """
    star = star or (shape[1] / 2, shape[0] / 2)
    gain = gain or np.ones_like
    y, x = (np.indices(shape) + 0.5 - np.reshape(star[::-1], (2, 1, 1))) * pixel
    r, around = np.hypot(x, y), gain(np.arctan2(y, x))
    psfs = []
    for x0, y0 in sources if sources.ndim == 2 else np.outer(sources, [1, 0]):
        offset = np.hypot(x0, y0)
        variance = sigma(offset) ** 2
        spot = np.exp(-((x - x0) ** 2 + (y - y0) ** 2) / (2 * variance)) / (2 * np.pi * variance)
        psfs.append(spot * pixel**2 * transmission(offset) * gain(np.arctan2(y0, x0)))
    cards = CARDS | {"PIXSCALE": pixel, "XCENTER": star[0], "YCENTER": star[1]}
    for stem, data in {
        "offax_psf": psfs,
        "offax_psf_offset_list": sources if listed is None else listed,
        "stellar_intens": [leak_per_lod2(r, size) * pixel**2 * around for size in DIAMETERS],
        "stellar_intens_diam_list": DIAMETERS[:, None],
        "sky_trans": transmission(r) * around,
    }.items():
        write(f"yip/{stem}.fits", data, **cards)
    return "yip"


def exosims(*, transposed=False, units="LAMBDA/D", per_lod=1.0, prefix="", **cards):
    """Writes the folder curves, for a circle of 0.8 lambda/D and pixels of 0.2."""
    near, far = np.arange(0, 8.1, 0.5), np.arange(0.5, 12, 0.05)
    diameters = {f"DIAM{n:03d}": size * per_lod for n, size in enumerate(DIAMETERS)}
    intensity = [leak_per_lod2(far, size) * 0.2**2 for size in DIAMETERS]
    for stem, rows, own in (
        ("core_thruput", [near * per_lod, transmission(near) / 2], {"PHOTAPER": 0.8 * per_lod}),
        ("occ_trans", [far * per_lod, transmission(far)], {}),
        ("core_mean_intensity", [far * per_lod, *intensity], diameters),
    ):
        data = np.array(rows) if transposed else np.array(rows).T
        header = CARDS | {"UNITS": units, "PIXSCALE": 0.2 * per_lod} | own | cards
        write(f"curves/{prefix}{stem}.fits", data, **header)
    return "curves"
