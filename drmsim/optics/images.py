"""Sub-pixel measurements of images: the core of a PSF, and azimuthal averages."""

import math
from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Array, Flags, Floats, Ints

# Samples across the box around a truncated core; about 0.015 lambda/D apart at a truncation ratio
# of 0.3.
_STEPS_PER_CORE = 200
# How far from a source to look for its core. A mask moves a core by up to 2 lambda/D, and an Airy
# pattern is below 1% of its peak another 2 lambda/D out.
_CORE_REACH_LOD = 5.0
_CORE_ORDER = 8  # pixels per interpolating polynomial; enough for a core only 2 pixels wide
_STEPS_PER_RADIUS = 40  # samples along the radius of a circular aperture
_N_ANGLES = 512  # samples around a ring; two per speckle out to 40 lambda/D


@dataclass(frozen=True)
class Frame:
    """The pixel grid of an image.

    `scale_lod` is lambda/D per pixel. `star_x` and `star_y` locate the star as array indices, and
    may be fractional.
    """

    scale_lod: float
    star_x: float
    star_y: float
    width: int
    height: int

    def pixel_of(self, x_lod: Array, y_lod: Array) -> tuple[Floats, Floats]:
        """Convert offsets from the star, in lambda/D, to fractional array indices."""
        return self.star_x + x_lod / self.scale_lod, self.star_y + y_lod / self.scale_lod

    def holds(self, x: Array, y: Array) -> Flags:
        """Return whether each pair of fractional array indices lies on the image."""
        return (x >= 0) & (x <= self.width - 1) & (y >= 0) & (y <= self.height - 1)


@dataclass(frozen=True)
class Core:
    """The throughput and area of a PSF's core. The area is NaN if there is no light to measure.

    `peak_per_lod2` is the light in the brightest pixel, divided by that pixel's area.
    """

    throughput: float
    area_lod2: float
    peak_per_lod2: float = 0.0


def truncated_core(psf: Array, frame: Frame, offset_lod: Floats, ratio: float) -> Core | None:
    """Measure the region of a PSF that exceeds `ratio` times its peak.

    `offset_lod` is the source's (x, y). Returns None if the core is not wholly on the image.
    """
    found = _window_around(psf, frame, offset_lod)
    if found is None:
        return None
    window, left, bottom = found
    if window.max() <= 0:
        return Core(0.0, math.nan)
    rows, columns = np.nonzero(window >= ratio * window.max())
    x_ends = left + np.array([columns.min() - 1, columns.max() + 1])
    y_ends = bottom + np.array([rows.min() - 1, rows.max() + 1])
    if not frame.holds(x_ends, y_ends).all():
        return None
    # One more pixel on each side includes any light that exceeds the ratio only between pixels.
    (x, x_step), (y, y_step) = (
        np.linspace(first - 1, last + 1, _STEPS_PER_CORE, retstep=True)
        for first, last in (x_ends, y_ends)
    )
    fine, pixels_each = _resampled(psf, x, y), float(x_step * y_step)
    core = fine[fine >= ratio * fine.max()]
    area = core.size * pixels_each * frame.scale_lod**2
    return Core(float(core.sum()) * pixels_each, area, float(window.max()) / frame.scale_lod**2)


def circular_core(psf: Array, frame: Frame, offset_lod: Floats, radius_lod: float) -> Core | None:
    """Measure the light in a circle centred on the PSF's peak.

    `offset_lod` is the source's (x, y). Returns None if the circle is not wholly on the image.
    """
    found = _window_around(psf, frame, offset_lod)
    if found is None:
        return None
    window, left, bottom = found
    area, radius = math.pi * radius_lod**2, radius_lod / frame.scale_lod
    if window.max() <= 0:
        return Core(0.0, area)
    row, column = np.unravel_index(window.argmax(), window.shape)
    x, y = _fine_peak(psf, left + int(column), bottom + int(row))
    ends = np.array([-radius, radius])
    if not frame.holds(x + ends, y + ends).all():
        return None
    step = radius / _STEPS_PER_RADIUS
    across = step * np.arange(-_STEPS_PER_RADIUS, _STEPS_PER_RADIUS + 1)
    share_inside = np.clip((radius - np.hypot(across, across[:, None])) / step + 0.5, 0, 1)
    light = (_resampled(psf, x + across, y + across) * share_inside).sum() * step**2
    return Core(max(float(light), 0.0), area, float(window.max()) / frame.scale_lod**2)


def ring_means(images: Array, frame: Frame, radii_lod: Floats) -> Floats:
    """Return each image's mean on circles around the star, with shape (image, radius).

    Only the part of a circle that lies on the image counts. If no part does, the mean is NaN.
    """
    angle = 2 * np.pi * (np.arange(_N_ANGLES) + 0.5) / _N_ANGLES
    x, y = frame.pixel_of(np.outer(radii_lod, np.cos(angle)), np.outer(radii_lod, np.sin(angle)))
    on_image = frame.holds(x, y)
    ring = np.nonzero(on_image)[0]
    columns, x_weights = _lagrange_weights(x[on_image], frame.width, 4)
    rows, y_weights = _lagrange_weights(y[on_image], frame.height, 4)
    pixels = rows[:, None] * frame.width + columns  # (4, 4, sample)
    weights = y_weights[:, None] * x_weights
    sums = np.empty((len(images), len(radii_lod)))
    for index, image in enumerate(images):
        values = np.maximum(image, 0, dtype=float).ravel()[pixels]
        # Beside a sharp edge a cubic overshoots, and would make a dark ring that is not there.
        nearest = values[1:3, 1:3]
        cubic = np.einsum("ijk,ijk->k", weights, values)
        samples = np.clip(cubic, nearest.min(axis=(0, 1)), nearest.max(axis=(0, 1)))
        sums[index] = np.bincount(ring, samples, len(radii_lod))
    counts = on_image.sum(axis=1)
    return np.asarray(sums / np.where(counts > 0, counts, np.nan))


def _window_around(psf: Array, frame: Frame, offset_lod: Floats) -> tuple[Array, int, int] | None:
    """Return the pixels near a source, with the indices of their first column and row.

    Returns None if the source is off the image.
    """
    x, y = frame.pixel_of(*offset_lod)
    if not frame.holds(x, y):
        return None
    reach = _CORE_REACH_LOD / frame.scale_lod
    left, bottom = max(int(x - reach), 0), max(int(y - reach), 0)
    return psf[bottom : int(y + reach) + 1, left : int(x + reach) + 1], left, bottom


def _fine_peak(psf: Array, column: int, row: int) -> tuple[float, float]:
    """Return the fractional (x, y) of the PSF's peak, within one pixel of the given pixel."""
    nearby = np.linspace(-1, 1, 41)
    fine = _resampled(psf, column + nearby, row + nearby)
    up, right = np.unravel_index(fine.argmax(), fine.shape)
    return column + nearby[right], row + nearby[up]


def _resampled(image: Array, x: Floats, y: Floats) -> Floats:
    """Interpolate the image onto a grid of fractional indices, with shape (y, x).

    The values are still in light per pixel of the original image.
    """
    columns, along_x = _resampling_matrix(x, image.shape[1])
    rows, along_y = _resampling_matrix(y, image.shape[0])
    return np.asarray(along_y.T @ image[rows, columns].astype(float) @ along_x)


def _resampling_matrix(at: Floats, size: int) -> tuple[slice, Floats]:
    """Return the slice of an axis that is needed to interpolate at `at`, and its weights.

    The weights have shape (pixel, position).
    """
    pixels, weights = _lagrange_weights(at, size, _CORE_ORDER)
    first, last = pixels.min(), pixels.max()
    matrix = np.zeros((last - first + 1, len(at)))
    np.add.at(matrix, (pixels - first, np.arange(len(at))), weights)
    return slice(first, last + 1), matrix


def _lagrange_weights(at: Floats, size: int, order: int) -> tuple[Ints, Floats]:
    """Return the pixel indices and weights for Lagrange interpolation along one axis.

    Both have shape (order, position). `size` is the length of the axis.
    """
    below = np.floor(at)
    nodes = np.arange(order) + 1 - order // 2
    weights = np.linalg.inv(np.vander(nodes)).T @ np.vander(at - below, order).T
    return np.clip(np.add.outer(nodes, below.astype(int)), 0, size - 1), weights
