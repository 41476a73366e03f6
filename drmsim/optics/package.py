"""Reading a Yield Input Package, and checking that its five files belong together."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Array, Floats
from drmsim.optics.curves import MAX_TRANSMISSION
from drmsim.optics.fits_folder import FitsArray, FitsFolder
from drmsim.optics.images import Frame

KIND = "Yield Input Package"
_LEAK, _DIAMETERS = "stellar_intens", "stellar_intens_diam_list"
_PSFS, _OFFSETS, _SKY = "offax_psf", "offax_psf_offset_list", "sky_trans"
STEMS = (_LEAK, _DIAMETERS, _PSFS, _OFFSETS, _SKY)

_COARSEST_PIXEL_LOD = 1.0  # a core is about this wide, so coarser pixels cannot show one
_RINGING = 0.05  # resampling may take an image below zero by this fraction of its peak
_FARTHEST_PEAK_LOD = 1.5  # a mask moves a bright PSF's peak by much less than this


@dataclass(frozen=True)
class Package:
    """The contents of a Yield Input Package.

    Images are indexed (y, x), and their values are fractions of the light that enters the pupil.
    `psfs` are images of a point source at each of `offsets_lod`, `leak` are images of a star of
    each of `diameters_lod`, and `sky` is the transmission of diffuse light.
    """

    frame: Frame
    offsets_lod: Floats  # (offset, 2): x and y
    psfs: Array  # (offset, y, x)
    diameters_lod: Floats
    leak: Array  # (diameter, y, x)
    sky: Array
    obscuration: float | None
    bandwidth: float | None


def read_package(folder: FitsFolder, digests: dict[str, str]) -> Package:
    """Read and check a Yield Input Package, and add its files' hashes to `digests`.

    Raises one InputError that lists every fault found.
    """
    folder.read(STEMS, digests)
    obscuration, bandwidth = folder.design_defaults()
    images = {stem: _images(folder, stem) for stem in (_LEAK, _PSFS, _SKY)}
    frame = _frame(folder, {stem: cube for stem, cube in images.items() if cube is not None})
    leak, psfs, sky = images.values()
    diameters = _diameters(folder, leak)
    offsets = _offsets(folder, psfs, frame)
    folder.refuse_faults(KIND)
    assert leak is not None and psfs is not None and sky is not None
    assert frame is not None and offsets is not None and diameters is not None
    return Package(frame, offsets, psfs, diameters, leak, sky[0], obscuration, bandwidth)


def _images(folder: FitsFolder, stem: str) -> Array | None:
    """Check one file's images, and return them as (image, y, x) even if there is only one."""
    array = folder.arrays.get(stem)
    if array is None:
        return None
    cube = array.data[None] if array.data.ndim == 2 else array.data
    if cube.ndim != 3 or min(cube.shape[1:]) < 2 or (stem == _SKY and len(cube) > 1):
        wanted = "one image, (y, x)" if stem == _SKY else "a cube of images, (image, y, x)"
        folder.faults.append(f"{array.name}: has shape {array.data.shape}; give {wanted}")
        return None
    lowest, highest = float(cube.min()), float(cube.max())
    light = highest if stem == _SKY else float(cube.sum(axis=(1, 2), dtype=float).max())
    if lowest < -_RINGING * highest:
        folder.faults.append(
            f"{array.name}: has values down to {lowest:g}; give linear intensities"
        )
    elif light > MAX_TRANSMISSION:
        folder.faults.append(
            f"{array.name}: passes {light:.3g} times the light that enters the pupil; "
            "give shares of that light"
        )
    elif stem == _PSFS and highest == 0:
        folder.faults.append(f"{array.name}: is all zeros; give the images of a planet")
        return None
    return cube


def _frame(folder: FitsFolder, cubes: dict[str, Array]) -> Frame | None:
    """Return the pixel grid that all the images share, or None if it is missing or faulty."""
    n_faults = len(folder.faults)
    scale, x_centre, y_centre = map(folder.number, ("PIXSCALE", "XCENTER", "YCENTER"))
    if not cubes:
        return None
    arrays = [folder.arrays[stem] for stem in cubes]
    names = ", ".join(array.name for array in arrays)
    shapes = {array.name: array.data.shape[-2:] for array in arrays}
    height, width = Counter(shapes.values()).most_common(1)[0][0]
    if len(set(shapes.values())) > 1:
        listed = ", ".join(f"{x} x {y} in {name}" for name, (y, x) in shapes.items())
        folder.faults.append(f"images are {listed}; give files of one design")
    if scale is None:
        folder.faults.append(f"{names}: no PIXSCALE; add that card, in lambda/D a pixel")
        return None
    if any(map(_scale_is_an_angle, arrays)) or not 0 < scale <= _COARSEST_PIXEL_LOD:
        folder.faults.append(
            f"{names}: PIXSCALE must be in lambda/D, above 0 and at most {_COARSEST_PIXEL_LOD:g}; "
            f"it is {scale:g}, so check it and the unit in its comment"
        )
    if x_centre is None or y_centre is None:
        folder.notes.append("without XCENTER and YCENTER, the star is put at the images' centre")
        x_centre, y_centre = width / 2, height / 2
    if not (0 < x_centre < width and 0 < y_centre < height):
        folder.faults.append(
            f"{names}: XCENTER and YCENTER put the star at ({x_centre:g}, {y_centre:g}), outside "
            f"the {width} x {height} images; count pixels from the corner"
        )
    if len(folder.faults) > n_faults:
        return None
    # XCENTER and YCENTER count from the corner of the first pixel, but indices from its centre.
    return Frame(scale, x_centre - 0.5, y_centre - 0.5, width, height)


def _scale_is_an_angle(array: FitsArray) -> bool:
    comment = array.header.comments["PIXSCALE"].lower() if "PIXSCALE" in array.header else ""
    return bool(re.search(r"\b(mas|(milli)?arcsec\w*)\b", comment)) and "/d" not in comment


def _diameters(folder: FitsFolder, leak: Array | None) -> Floats | None:
    array = folder.arrays.get(_DIAMETERS)
    if array is None:
        return None
    diameters = array.data.astype(float).ravel()
    if diameters[0] < 0 or (np.diff(diameters) <= 0).any():
        folder.faults.append(f"{array.name}: the diameters must rise from 0; list each once")
    if leak is not None and len(leak) != len(diameters):
        folder.faults.append(
            f"{array.name}: lists {len(diameters)} diameters, but {folder.arrays[_LEAK].name} "
            f"has {len(leak)} images; give one for each"
        )
    return diameters


def _offsets(folder: FitsFolder, psfs: Array | None, frame: Frame | None) -> Floats | None:
    """Return the (x, y) offset of each off-axis PSF, in lambda/D.

    The layout of the file can be ambiguous, so this takes the interpretation that puts the sources
    nearest to the peaks of their images.
    """
    array = folder.arrays.get(_OFFSETS)
    if array is None:
        return None
    readings = _offset_interpretations(array.data.astype(float))
    if not readings:
        folder.faults.append(
            f"{array.name}: has shape {array.data.shape}; give (n,), (n, 2) or (2, n)"
        )
    if not readings or psfs is None:
        return None
    cube_name = folder.arrays[_PSFS].name
    fitting = [offsets for offsets in readings if len(offsets) == len(psfs)]
    if not fitting:
        folder.faults.append(
            f"{array.name}: lists {len(readings[0])} offsets, but {cube_name} has {len(psfs)} "
            "images; give one for each"
        )
    if not fitting or frame is None:
        return None
    heights, peaks = _peaks(psfs, frame)
    misses = [_peak_distances(offsets, heights, peaks, frame) for offsets in fitting]
    best = int(np.argmin([miss.max() for miss in misses]))
    worst = int(np.argmax(misses[best]))
    if misses[best][worst] > _FARTHEST_PEAK_LOD:
        (x, y), (peak_x, peak_y) = fitting[best][worst], peaks[worst]
        folder.faults.append(
            f"{array.name}: offset {worst + 1} is ({x:.3g}, {y:.3g}) lambda/D, but its image in "
            f"{cube_name} peaks at ({peak_x:.3g}, {peak_y:.3g}); check the list's order and unit, "
            "and PIXSCALE, XCENTER and YCENTER"
        )
    return fitting[best]


def _offset_interpretations(listed: Floats) -> list[Floats]:
    """Return each way to read the offsets as shape (offset, 2), the standard's way first."""
    listed = np.atleast_1d(listed.squeeze())
    pairs = []
    if listed.ndim == 1:
        pairs = [np.column_stack([listed, np.zeros_like(listed)])]
    elif listed.ndim == 2:
        pairs = [table for table in (listed, listed.T) if table.shape[1] == 2]
    return pairs + [table[:, ::-1] for table in pairs]


def _peaks(psfs: Array, frame: Frame) -> tuple[Floats, Floats]:
    """Return the value of each image's brightest pixel, and that pixel's (x, y) in lambda/D."""
    row, column = np.unravel_index([psf.argmax() for psf in psfs], psfs.shape[1:])
    places = np.column_stack([column - frame.star_x, row - frame.star_y]) * frame.scale_lod
    return psfs[np.arange(len(psfs)), row, column], places


def _peak_distances(offsets: Floats, heights: Floats, peaks: Floats, frame: Frame) -> Floats:
    """Return the distance from each source to the peak of its image, in lambda/D.

    A source that is dimmed by a mask or is off the image counts as 0, unless every source is off
    the image.
    """
    distance = np.hypot(*(peaks - offsets).T)
    on_image = frame.holds(*frame.pixel_of(*offsets.T))
    if not on_image.any():
        return np.asarray(distance)
    bright = heights >= heights[on_image].max() / 2
    return np.where(on_image & bright, distance, 0)
