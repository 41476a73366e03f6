"""Reducing a Yield Input Package's images to curves against separation."""

from collections.abc import Callable

import numpy as np

from drmsim.base.arrays import Array, Floats
from drmsim.base.errors import InputError
from drmsim.base.files import shown
from drmsim.optics import profiles
from drmsim.optics.curves import CurveTable, Design, Photometry, Response
from drmsim.optics.fits_folder import FitsFolder
from drmsim.optics.images import Core, Frame, circular_core, ring_means, truncated_core
from drmsim.optics.package import KIND, Package, read_package

_RING_LOD = 0.25  # a grid's offsets are averaged in rings this wide: a quarter of a core


def package_design(folder: FitsFolder, photometry: Photometry, digests: dict[str, str]) -> Design:
    """Read a Yield Input Package, and reduce its images to curves against separation."""
    core = _core_in_words(folder, photometry)
    package = read_package(folder, digests)
    offsets, cores = _measured_cores(package, photometry)
    radius, throughput, area, peak = _radial_profile(offsets, cores)
    if len(radius) < 2 or not throughput.any():
        raise InputError(
            f"{shown(folder.path)}: offax_psf.fits has fewer than two separations at which the "
            f"image holds the whole core, which is {core}; give more offsets, or a smaller core"
        )
    if len(cores) < len(package.psfs):
        folder.notes.append(
            f"{len(package.psfs) - len(cores)} of the {len(package.psfs)} offsets are left out, "
            "as their cores are not wholly on the image; "
            f"the curves end at {radius[-1]:.3g} lambda/D"
        )

    separation = profiles.common_separations([radius], profiles.STEP_LOD)
    means = ring_means(np.concatenate([package.sky[None], package.leak]), package.frame, separation)
    on_image = np.isfinite(means[0])
    separation, sky, intensity = separation[on_image], means[0, on_image], means[1:, on_image]
    throughput, area, peak = (np.interp(separation, radius, x) for x in (throughput, area, peak))
    contrast = profiles.contrast_of(intensity, area / package.frame.scale_lod**2, throughput)
    curves = CurveTable(
        separation,
        per_diffraction_limit=True,
        response=Response(contrast[0], throughput, sky, np.zeros_like(sky)),
        core_area=area,
        leak=profiles.stellar_leak(package.diameters_lod, contrast, folder.notes),
        is_package=True,
        obscuration=package.obscuration,
        bandwidth=package.bandwidth,
        peak_over_mean=np.divide(peak * area, throughput, np.ones_like(peak), where=throughput > 0),
    )
    return Design(KIND, curves, core, folder.header, folder.notes)


def _core_in_words(folder: FitsFolder, photometry: Photometry) -> str:
    if photometry.truncation is not None:
        return f"all above {photometry.truncation:g} of the PSF's peak"
    if not photometry.radius_lod:
        raise InputError(
            f"{shown(folder.path)}: with no truncation, a package's core is a circle that scales "
            "with its images; give instrument.aperture_radius in lambda/D, as in '0.7 lambda/D'"
        )
    return f"a circle of radius {photometry.radius_lod:g} lambda/D"


def _measured_cores(package: Package, photometry: Photometry) -> tuple[Floats, list[Core]]:
    """Return the offsets whose PSF cores are wholly on the image, and those cores."""
    measure: Callable[[Array, Frame, Floats, float], Core | None]
    measure, size = truncated_core, photometry.truncation
    if size is None:
        measure, size = circular_core, photometry.radius_lod
    assert size is not None
    sources = zip(package.psfs, package.offsets_lod, strict=True)
    cores = [measure(psf, package.frame, offset, size) for psf, offset in sources]
    whole = [core is not None for core in cores]
    return package.offsets_lod[whole], [core for core in cores if core is not None]


def _radial_profile(offsets: Floats, cores: list[Core]) -> tuple[Floats, Floats, Floats, Floats]:
    """Return increasing separations, and the mean throughput, core area and peak at each."""
    radius = np.hypot(*offsets.T)
    throughput = np.array([core.throughput for core in cores])
    area = np.array([core.area_lod2 for core in cores])
    peak = np.array([core.peak_per_lod2 for core in cores])
    lit = np.isfinite(area)
    if not lit.any():
        return radius, throughput, area, peak
    order = np.argsort(radius[lit])
    area[~lit] = np.interp(radius[~lit], radius[lit][order], area[lit][order])

    ring, weights = profiles.rings_of(radius), np.ones(len(radius))
    if np.linalg.matrix_rank(offsets) == 2:  # the offsets are a grid, not a line through the star
        ring = profiles.rings_of(radius, _RING_LOD)
        for along in offsets.T:
            # If the offsets cover only one side of an axis, a source off that axis also stands for
            # its mirror image.
            if (along >= 0).all() or (along <= 0).all():
                weights[along != 0] *= 2
    radius, throughput, area, peak = (
        profiles.mean_by_ring(ring, values, weights) for values in (radius, throughput, area, peak)
    )
    return radius, throughput, area, peak
