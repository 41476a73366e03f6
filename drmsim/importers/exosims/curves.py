"""Read the curves of an EXOSIMS starlight suppression system. Each is a constant or a file."""

import io
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.base.files import shown
from drmsim.base.units import factor
from drmsim.importers.draft import Keys
from drmsim.importers.exosims.modes import or_top_level
from drmsim.importers.exosims.script import Script
from drmsim.optics.fits_folder import read_array
from drmsim.tables.read import read_table
from drmsim.tables.table import recogniser

THROUGHPUT, SKY, AREA = "core_thruput", "occ_trans", "core_area"
INTENSITY, CONTRAST = "core_mean_intensity", "core_contrast"
_DEFAULTS = {THROUGHPUT: 0.1, SKY: 0.2, CONTRAST: 1e-10}
# The pixel width for which an intensity file is written, in the system's unit of angle. It is small
# enough that no intensity per pixel exceeds 1.
_PIXEL = 0.01
_SAME_ANGLE = 1e-3  # a working angle that moves by less than this share has only been rounded
# A coronagraph's table is expected to end between these separations, in lambda/D.
_NARROWEST_LOD, _WIDEST_LOD = 4, 150


@dataclass(frozen=True)
class Curve:
    """One property of a system, such as its throughput, as a function of separation.

    `arcsec` holds the separations at the system's wavelength, and is None for a constant.
    `bare_unit_arcsec` is the unit that was assumed for a file that states none.
    """

    values: Floats  # shape (stellar diameter, separation)
    arcsec: Floats | None = None
    diameters_arcsec: tuple[float, ...] = (0.0,)
    bare_unit_arcsec: float | None = None

    def at(self, arcsec: Floats) -> Floats:
        """Return the curve at these separations, for the smallest tabulated stellar diameter."""
        if self.arcsec is None:
            return np.full(len(arcsec), self.values[0, 0])
        return np.asarray(np.interp(arcsec, self.arcsec, self.values[0]))


@dataclass(frozen=True)
class System:
    """A coronagraph or starshade: its curves by EXOSIMS name, and its working angles.

    The intensity is per square arcsecond, and the core area is in square arcseconds. `unit` is the
    angle that the curves scale with, lambda/D or (for a starshade) arcsec, and `unit_arcsec` is its
    size. `moves` says how the tables moved the script's IWA or OWA, by the key's name. `doubt` says
    why the tables' unit of angle is probably not the one assumed, or is empty.
    """

    curves: dict[str, Curve]
    inner_arcsec: float
    outer_arcsec: float
    unit_arcsec: float
    unit: str
    moves: dict[str, str] = field(default_factory=dict)
    doubt: str = ""

    @property
    def is_tabulated(self) -> bool:
        return self.last_arcsec is not None

    @property
    def last_arcsec(self) -> float | None:
        """The separation at which the shortest table ends, or None if every curve is constant."""
        ends = [curve.arcsec[-1] for curve in self.curves.values() if curve.arcsec is not None]
        return min(ends, default=None)

    def typical(self, name: str) -> float:
        """Return a curve's median from 1 to 3 inner working angles, where most planets are.

        If the system has an intensity in place of a contrast, the contrast is derived from it.
        """
        arcsec = np.linspace(self.inner_arcsec, min(3 * self.inner_arcsec, self.outer_arcsec), 33)
        if name in self.curves:
            return float(np.median(self.curves[name].at(arcsec)))
        leak = self.curves[INTENSITY].at(arcsec) * self.curves[AREA].at(arcsec)
        return float(np.median(leak / np.maximum(self.curves[THROUGHPUT].at(arcsec), 1e-30)))

    def as_fits_files(self) -> dict[str, bytes]:
        """Return the curves as FITS files in one unit of angle, by file name.

        The names are those by which drmsim recognises a folder of EXOSIMS curves.
        """
        from astropy.io import fits

        last = max(c.arcsec[-1] for c in self.curves.values() if c.arcsec is not None)
        files, unit = {}, self.unit_arcsec
        for name, curve in self.curves.items():
            # A constant gets three rows, because a 2 x 2 table could be read either way round.
            arcsec = np.linspace(0, last, 3) if curve.arcsec is None else curve.arcsec
            values = np.broadcast_to(curve.values, (len(curve.values), len(arcsec)))
            scale = {AREA: unit**-2, INTENSITY: (_PIXEL * unit) ** 2}.get(name, 1)
            image = fits.PrimaryHDU(np.vstack([arcsec / unit, values * scale]).T)
            image.header["UNITS"] = self.unit.upper() if "/" in self.unit else self.unit
            if name == INTENSITY:
                image.header["PIXSCALE"] = _PIXEL
                for index, diameter in enumerate(curve.diameters_arcsec):
                    image.header[f"DIAM{index:03d}"] = diameter / unit
            content = io.BytesIO()
            image.writeto(content)
            files[f"{name}.fits"] = content.getvalue()
        return files


def curve_names(keys: Keys) -> list[str]:
    """Return the names of a system's curves, with the one for leaked starlight first.

    As in EXOSIMS, core_mean_intensity takes precedence over core_contrast.
    """
    return [INTENSITY if INTENSITY in keys else CONTRAST, SKY, THROUGHPUT, AREA]


def curve_keys(keys: Keys, name: str) -> Keys:
    """Return the part of the script in which to look a curve up.

    That is the starlight suppression system's own entry. If EXOSIMS has a default for the curve,
    the top level of the script is tried too.
    """
    return or_top_level(keys) if name in _DEFAULTS else keys


def is_file(keys: Keys, name: str) -> bool:
    """Return whether a key names a file instead of giving a number."""
    return name in keys and isinstance(keys.value(name), str)


def read_system(script: Script, keys: Keys, limit_arcsec: float, *, starshade: bool) -> System:
    """Read a system's curves and working angles. `limit_arcsec` is lambda/D at its wavelength."""
    angles = _Angles(or_top_level(keys), limit_arcsec)
    curves = {
        name: _curve(script, curve_keys(keys, name), name, angles) for name in curve_names(keys)
    }
    # If the system gives no working angles, they come from the range of its contrast or intensity
    # table. If that curve is a constant, they come from the script's top level.
    leak = curves[curve_names(keys)[0]].arcsec
    limits = keys if leak is not None else or_top_level(keys)
    inner, outer = 0.0, math.inf
    if "IWA" in limits or leak is None:
        inner = limits.number("IWA", 0.1) * angles.unit
    if "OWA" in limits and not limits.is_infinite("OWA"):
        outer = limits.number("OWA") * angles.unit or math.inf
    tables = {name: curve.arcsec for name, curve in curves.items() if curve.arcsec is not None}
    first = max([inner, *(arcsec[0] for arcsec in tables.values())])
    last = min([outer, *(arcsec[-1] for arcsec in tables.values())])

    def shown_angle(arcsec: float) -> str:
        return f"{arcsec:.3g} arcsec ({arcsec / limit_arcsec:.3g} lambda/D)"

    moves = {}
    for key, asked, moved, verb, end in (
        ("IWA", inner, first, "starts", 0),
        ("OWA", outer, last, "ends", -1),
    ):
        if 0 < asked < math.inf and not math.isclose(asked, moved, rel_tol=_SAME_ANGLE):
            name = next(name for name, arcsec in tables.items() if arcsec[end] == moved)
            moves[key] = (
                f"the {key} moves from {shown_angle(asked)} to {shown_angle(moved)}, where the "
                f"table of {name} {verb}, as it does in EXOSIMS"
            )
    doubt = _doubt_of_unit(curves, inner, limit_arcsec, starshade=starshade)
    if first >= last:
        advice = doubt or "mend IWA, OWA or the tables"
        script.draft.refuse(
            f"{keys.prefix}IWA: with its tables, the system starts at {shown_angle(first)} and "
            f"ends at {shown_angle(last)}; {advice}"
        )
    unit = (1.0, "arcsec") if starshade else (limit_arcsec, "lambda/D")
    return System(curves, max(first, 0.01 * limit_arcsec), last, *unit, moves, doubt)


def _doubt_of_unit(
    curves: dict[str, Curve], inner_arcsec: float, limit_arcsec: float, *, starshade: bool
) -> str:
    """Return a warning if the tables that state no unit seem to be in another than that assumed.

    `inner_arcsec` is the script's IWA, or 0 if it has none. `limit_arcsec` is lambda/D.
    """
    suspects: dict[str, list[str]] = {}
    for name, curve in curves.items():
        if curve.arcsec is None or (unit := curve.bare_unit_arcsec) is None:
            continue
        first, last = curve.arcsec[[0, -1]] / unit  # as the file has them
        if unit == 1:
            too_wide = not starshade and last > max(_WIDEST_LOD * limit_arcsec, _NARROWEST_LOD)
            # In lambda/D, the table would start about where the script says that it should.
            starts_late = first * limit_arcsec / 2 < inner_arcsec < first / 2
            if too_wide or (starts_late and last > _NARROWEST_LOD):
                suspects.setdefault("lambda/D", []).append(name)
        elif unit == limit_arcsec and last < _NARROWEST_LOD:
            suspects.setdefault("arcsec", []).append(name)
    if not suspects:
        return ""
    ((likely, names),) = suspects.items()  # every bare table has the system's one unit
    taken, setting = ("arcsec", "LAMBDA/D") if likely == "lambda/D" else ("lambda/D", "arcsec")
    return (
        f"no unit is stated in the table of {' or '.join(names)}, so the separations are read in "
        f"{taken}, as in EXOSIMS, but they look like {likely}. If they are, give each FITS file "
        f"the card UNITS = '{setting}'; or set the system's input_angle_units to {setting}, and "
        "convert its IWA, OWA and core_area to that unit"
    )


@dataclass(frozen=True)
class _Angles:
    """Converts the units of angle that a system uses to arcseconds. `limit_arcsec` is lambda/D."""

    keys: Keys
    limit_arcsec: float

    def named(self, unit: Any, key: str) -> float:
        """Return the size of `unit` in arcseconds. `key` is the key to name in an error."""
        if unit in (None, "unitless", "LAMBDA/D"):
            return self.limit_arcsec
        try:
            return factor(str(unit), "arcsec")
        except ValueError:
            self.keys.refuse(key, f"'{unit}' is not a unit of angle; use arcsec or LAMBDA/D")

    @property
    def unit(self) -> float:
        given = self.keys.draft.given.get(self.keys.whole("input_angle_units"), "arcsec")
        return self.named(given, "input_angle_units")

    @property
    def pixel_unit(self) -> float:
        return self.named(self.keys.value("core_platescale_units", None), "core_platescale_units")

    def pixel(self) -> float:
        """Return the width, in arcseconds, of the pixel for which the intensity is given."""
        if "core_platescale" not in self.keys:
            self.keys.refuse(
                "core_platescale",
                f"missing; add the width, in lambda/D, of the pixel that {INTENSITY} is given for",
            )
        self.keys.used("core_platescale", "instrument")
        return self.keys.number("core_platescale", positive=True) * self.pixel_unit


def _curve(script: Script, keys: Keys, name: str, angles: _Angles) -> Curve:
    if is_file(keys, name):
        return _curve_from_file(script.files([(keys, name)])[0], keys, name, angles)
    if name == AREA:
        given = keys.number(name) * angles.unit**2 if name in keys else 0
        if not given:
            keys.draft.defaults[keys.whole(name)] = "pi/2 (lambda/D)^2"
        value = given or math.pi / 2 * angles.limit_arcsec**2
    elif name == INTENSITY:
        value = keys.number(name) / angles.pixel() ** 2
    else:
        value = keys.number(name, _DEFAULTS[name], positive=name != CONTRAST)
    return Curve(np.array([[value]]))


def _curve_from_file(path: Path, keys: Keys, name: str, angles: _Angles) -> Curve:
    separation = or_top_level(keys).value("csv_angsep_colname", None) or "r_as"
    column = keys.draft.given.get(f"{keys.prefix}csv_names.{name}", name)
    rows, header = read_rows(path, [str(separation), str(column)], by_column=name == INTENSITY)
    unit = angles.named(header["UNITS"], name) if "UNITS" in header else angles.unit
    arcsec, values = rows[0] * unit, rows[1:]
    bare_unit = None if "UNITS" in header else unit
    if name != INTENSITY:
        return Curve(values * unit**2 if name == AREA else values, arcsec, (0.0,), bare_unit)

    def card(name: str, least: float = 0) -> float:
        if not isinstance(header.get(name), int | float) or header[name] < least:
            raise InputError(f"{shown(path)}: needs an angle in the card {name}; add it")
        return float(header[name])

    if "PIXSCALE" in header:
        pixel = card("PIXSCALE", 1e-30) * (unit if "UNITS" in header else angles.pixel_unit)
        angles.keys.unused("core_platescale", "the card PIXSCALE takes its place")
    else:
        pixel = angles.pixel()
    if len(values) == 1:
        return Curve(values / pixel**2, arcsec, (0.0,), bare_unit)
    diameters = tuple(card(f"DIAM{index:03d}") * unit for index in range(len(values)))
    return Curve(values / pixel**2, arcsec, diameters, bare_unit)


def read_rows(path: Path, columns: list[str], *, by_column: bool = False) -> tuple[Floats, Any]:
    """Return the table in a FITS or CSV file, and its FITS header (empty for CSV).

    The table's first row is the abscissa, in increasing order, and later rows are the values. A CSV
    file must have the named `columns`, or exactly two columns if none is named. With `by_column`, a
    FITS array is always taken to have one row per point, whatever its shape, and may have several
    columns of values.
    """
    header: Any = {}
    if path.suffix.lower() == ".fits":
        array = read_array(path, {})
        rows, header = np.squeeze(array.data).astype(float), array.header
        if by_column or len(np.atleast_1d(rows)) != 2:
            rows = rows.T
    else:
        table = read_table(path, recogniser(columns), {})
        by_name = {column.header.strip(): column for column in table.columns}
        if missing := [name for name in columns if name not in by_name]:
            raise InputError(
                f"{shown(path)}: has no column '{missing[0]}'; add it, or name another"
            )
        chosen = [by_name[name] for name in columns] or table.columns
        rows = np.array([table.complete_numbers(column) for column in chosen])
    if rows.ndim != 2 or min(rows.shape) < 2 or not (by_column or len(rows) == 2):
        raise InputError(
            f"{shown(path)}: has shape {rows.shape}; give two columns of two or more rows"
        )
    return rows[:, np.argsort(rows[0], kind="stable")], header
