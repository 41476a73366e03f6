"""Reading the FITS curves to which EXOSIMS reduces a coronagraph."""

import math
from dataclasses import dataclass

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.units import RADIAN_ARCSEC, factor, is_diffraction_unit
from drmsim.optics import profiles
from drmsim.optics.curves import MAX_TRANSMISSION, CurveTable, Design, Response
from drmsim.optics.fits_folder import FitsArray, FitsFolder

KIND = "set of EXOSIMS curves"
_THROUGHPUT, _SKY, _AREA = "core_thruput", "occ_trans", "core_area"
_INTENSITY, _CONTRAST = "core_mean_intensity", "core_contrast"
STEMS = (_THROUGHPUT, _SKY, _INTENSITY, _CONTRAST, _AREA)

# The largest value allowed in each file; 1 for the files not listed.
_HIGHEST = {_THROUGHPUT: MAX_TRANSMISSION, _SKY: MAX_TRANSMISSION, _AREA: math.inf}
_DEFAULT_RADIUS_LOD = math.sqrt(0.5)  # EXOSIMS's default aperture radius
_ROWS_IN_ARCSEC = 300  # rows for a design in arcsec; as many as a typical one in lambda/D has


@dataclass(frozen=True)
class _Curve:
    """One file's curves. `separation` is in the design's unit, and `values` are unconverted."""

    array: FitsArray
    separation: Floats
    values: Floats  # (column, separation)

    def at(self, separation: Floats) -> Floats:
        return np.array([np.interp(separation, self.separation, row) for row in self.values])


def exosims_design(folder: FitsFolder, digests: dict[str, str]) -> Design:
    """Read a folder of EXOSIMS curves into one table, and add the files' hashes to `digests`."""
    folder.read(_stems_to_read(folder), digests)
    obscuration, bandwidth = folder.design_defaults()
    units, in_lod = _units(folder)
    diameters = _diameters(folder)
    read = {
        stem: _curve(folder, stem, units[stem], len(diameters) if stem == _INTENSITY else 1)
        for stem in folder.arrays
    }
    pixel = _pixel(folder) * units.get(_INTENSITY, 1)
    radius = _radius(folder, units.get(_THROUGHPUT, 1), in_lod)
    folder.refuse_faults(KIND)
    curves = {stem: curve for stem, curve in read.items() if curve is not None}
    separation = _separations(folder, list(curves.values()), in_lod)

    area, core = None, "not stated"
    if _AREA in curves:
        area, core = curves[_AREA].at(separation)[0] * units[_AREA] ** 2, "as core_area.fits gives"
    elif radius is not None:
        area = np.full_like(separation, math.pi * radius**2)
        core = f"a circle of radius {radius:.3g} {'lambda/D' if in_lod else 'arcsec'}"

    throughput, sky = curves[_THROUGHPUT].at(separation)[0], curves[_SKY].at(separation)[0]
    leak = None
    if _CONTRAST in curves:
        contrast = curves[_CONTRAST].at(separation)
    else:
        assert area is not None
        intensity = curves[_INTENSITY].at(separation)
        contrast = profiles.contrast_of(intensity, area / pixel**2, throughput)
        if in_lod:
            leak = profiles.stellar_leak(diameters * units[_INTENSITY], contrast, folder.notes)
        elif len(diameters) > 1:
            folder.notes.append(
                "every star is given the leak at the first diameter; to use the others, add the "
                "cards LAMBDA (microns) and D (m), which turn them into lambda/D"
            )
    response = Response(contrast[0], throughput, sky, np.zeros_like(sky))
    table = CurveTable(
        separation, in_lod, response, area, leak, obscuration=obscuration, bandwidth=bandwidth
    )
    return Design(KIND, table, core, folder.header, folder.notes)


def _stems_to_read(folder: FitsFolder) -> list[str]:
    """Return the stems of the files to read. As in EXOSIMS, an intensity overrides a contrast."""
    stems = [_THROUGHPUT, _SKY]
    if folder.matching(_INTENSITY):
        stems.append(_INTENSITY)
        if folder.matching(_CONTRAST):
            folder.notes.append(f"{_CONTRAST}.fits is left unread, as there is {_INTENSITY}.fits")
    elif folder.matching(_CONTRAST):
        stems.append(_CONTRAST)
    else:
        folder.faults.append(f"{_INTENSITY}.fits or {_CONTRAST}.fits: missing; add one")
    if folder.matching(_AREA):
        stems.append(_AREA)
    return stems


def _units(folder: FitsFolder) -> tuple[dict[str, float], bool]:
    """Choose one unit of separation for the whole design: lambda/D if possible, else arcsec.

    Returns the factor that converts each file's separations to that unit, and whether the unit is
    lambda/D.
    """
    units = dict.fromkeys(folder.arrays, 1.0)
    in_lod, angular = [], []
    for stem, array in folder.arrays.items():
        unit = str(array.header.get("UNITS") or "")
        if unit == "unitless" or is_diffraction_unit(unit):
            in_lod.append(stem)
            continue
        try:
            units[stem] = factor(unit.lower() or "?", "arcsec")
            angular.append(stem)
        except ValueError:
            problem = f"UNITS is '{unit}'" if unit else "no UNITS"
            folder.faults.append(
                f"{array.name}: {problem}; set that card to the separations' unit, such as "
                "'LAMBDA/D' or 'arcsec'"
            )
    if not angular:
        return units, True
    microns, metres = (float(folder.header.get(card, 0)) for card in ("LAMBDA", "D"))
    if microns > 0 and metres > 0:
        limit_arcsec = 1e-6 * microns / metres * RADIAN_ARCSEC
        folder.notes.append(f"angles are put in lambda/D at {microns:g} um and D = {metres:g} m")
        return units | {stem: units[stem] / limit_arcsec for stem in angular}, True
    if in_lod:
        folder.faults.append(
            f"{folder.arrays[in_lod[0]].name} is in lambda/D, but {folder.arrays[angular[0]].name} "
            "is not; use one unit, or add the cards LAMBDA (microns) and D (m)"
        )
    folder.notes.append("the angles are in arcseconds, and are not scaled with wavelength")
    return units, False


def _diameters(folder: FitsFolder) -> Floats:
    """Return the stellar diameters in the cards DIAM000, DIAM001 and so on, or else just 0."""
    array = folder.arrays.get(_INTENSITY)
    diameters: list[float] = []
    while array and (diameter := folder.number_in(array, f"DIAM{len(diameters):03d}")) is not None:
        diameters.append(diameter)
    if array and diameters and (diameters[0] < 0 or (np.diff(diameters) <= 0).any()):
        folder.faults.append(f"{array.name}: DIAM000, DIAM001 and so on must rise from 0")
    return np.array(diameters or [0.0])


def _curve(folder: FitsFolder, stem: str, unit: float, n_values: int) -> _Curve | None:
    """Extract `n_values` curves from one file, or record a fault if its shape is wrong."""
    array = folder.arrays[stem]
    data, width = array.data.astype(float), 1 + n_values
    tables = [t for t in (data, data.T) if t.ndim == 2 and t.shape[1] == width and len(t) > 1]
    if not tables:
        columns = "a column for each card DIAMnnn" if stem == _INTENSITY else "the values"
        folder.faults.append(
            f"{array.name}: has shape {data.shape}; give (n, {width}) or ({width}, n): two or more "
            f"separations, and {columns}"
        )
        return None
    # A square table can be read by row or by column. If both make sense, follow EXOSIMS, which
    # reads an intensity by column and the other files by row.
    highest = _HIGHEST.get(stem, 1)
    if stem != _INTENSITY:
        tables.reverse()
    sensible = [t for t in tables if (np.diff(t[:, 0]) > 0).all() and t[:, 1:].max() <= highest]
    table = (sensible or tables)[0]
    separation, values = table[:, 0], table[:, 1:].T
    if table.min() < 0:
        folder.faults.append(f"{array.name}: has {table.min():g}; give linear values of 0 or more")
    elif values.max() > highest:
        folder.faults.append(f"{array.name}: has {values.max():g}; give shares up to {highest:g}")
    ring = profiles.rings_of(separation)  # a grid of offsets gives repeated, unsorted separations
    means = np.array([profiles.mean_by_ring(ring, row) for row in values])
    return _Curve(array, unit * profiles.mean_by_ring(ring, separation), means)


def _pixel(folder: FitsFolder) -> float:
    """Return the side of the pixel that the intensity refers to, in its file's unit, or NaN."""
    array = folder.arrays.get(_INTENSITY)
    if array is None:
        return math.nan
    pixel = folder.number_in(array, "PIXSCALE")
    if pixel is None or pixel <= 0:
        folder.faults.append(f"{array.name}: needs PIXSCALE, the side of a pixel in its UNITS")
        return math.nan
    folder.header["PIXSCALE"] = pixel
    return pixel


def _radius(folder: FitsFolder, unit: float, in_lod: bool) -> float | None:
    """Return the aperture's radius in the design's unit, or None if unknown or not needed.

    It is not needed if a file gives the core's area.
    """
    array = folder.arrays.get(_THROUGHPUT)
    if array is None or folder.matching(_AREA):
        return None
    if "PHOTAPER" in array.header:
        radius = array.header["PHOTAPER"]  # "Gaussian" if a width was fitted at each separation
        if isinstance(radius, int | float) and radius > 0:
            folder.header["PHOTAPER"] = radius
            return radius * unit
        folder.faults.append(
            f"{array.name}: PHOTAPER is '{radius}'; give the aperture's radius, or add {_AREA}.fits"
        )
    elif _INTENSITY in folder.arrays and in_lod:
        folder.notes.append(f"without PHOTAPER or {_AREA}.fits, the core is EXOSIMS's default")
        return _DEFAULT_RADIUS_LOD
    elif _INTENSITY in folder.arrays:
        folder.faults.append(f"{array.name}: no PHOTAPER; add that radius, or {_AREA}.fits")
    return None


def _separations(folder: FitsFolder, curves: list[_Curve], in_lod: bool) -> Floats:
    """Return the separations at which to tabulate the design, within every curve's range."""
    starts_last = max(curves, key=lambda curve: curve.separation[0])
    ends_first = min(curves, key=lambda curve: curve.separation[-1])
    first, last = starts_last.separation[0], ends_first.separation[-1]
    if last <= first or math.isclose(first, last, abs_tol=1e-8):
        folder.faults.append(
            f"{ends_first.array.name} ends at {last:g}, and {starts_last.array.name} starts at "
            f"{first:g}; give curves whose separations overlap"
        )
    folder.refuse_faults(KIND)
    step = profiles.STEP_LOD if in_lod else (last - first) / _ROWS_IN_ARCSEC
    return profiles.common_separations([curve.separation for curve in curves], step)
