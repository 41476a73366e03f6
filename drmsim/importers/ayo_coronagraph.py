"""Import the coronagraph and the noise floor of an AYO input file."""

import io
from pathlib import Path

import numpy as np

from drmsim.base.files import shown
from drmsim.importers.draft import Beside, Keys, quantity
from drmsim.importers.places import find
from drmsim.mission.load import load_mission
from drmsim.optics.curves import CurveTable, Photometry
from drmsim.optics.read import read_design

_TABLE = "instrument.coronagraph.table"
_AYO_CURVE_FILE = "coronagraph1.csv"  # the curve file that AYO writes among its results
_STAND_IN = "hwo_6m"
_SHAPE = ("contrast", "core_throughput", "sky_transmission", "half_throughput_angle")
_MULTIPLIERS = ("coro_contrast_multiplier", "coro_pixscale_multiplier")


def import_coronagraph(keys: Keys, given: Path | None) -> float | None:
    """Import the coronagraph, and return its fractional design bandwidth, or None if unknown.

    `given` is the path that the user gave with --coronagraph, if any.
    """
    path = _design_path(keys, given)
    ratios = sorted(keys.numbers("PSF_trunc_ratio", 0.3, positive=True))
    radius_lod, truncation = (
        keys.number("photap_rad", 0.85, positive=True),
        ratios[len(ratios) // 2],
    )
    curves = None
    if path is None:
        _stand_in(keys)
    else:
        curves = read_design(str(path), {}, Photometry(truncation, radius_lod), {}).curves
        _import_table(keys, path, curves)

    if curves is not None and curves.is_package:
        how = "AYO takes the best of them for each planet, and this is the middle one"
        target = "instrument.coronagraph.truncation"
        keys.put(target, truncation, "PSF_trunc_ratio", how if len(ratios) > 1 else "")
    keys.unused(
        "PSF_trunc_ratio", "it needs a package's images, and this design is already reduced"
    )
    if curves is None or curves.core_area is None:
        how = "the design has no core area, so a circle stands in; AYO's core grows near the mask"
        keys.put("instrument.aperture_radius", quantity(radius_lod, "lambda/D"), "photap_rad", how)
    keys.unused("photap_rad sc_photap_rad", "AYO uses it only for plots and rough estimates")
    if curves is None or curves.obscuration is None:
        why = "no obscuration, as the design does not give it; a package's header would"
        keys.draft.assume("instrument.fill_factor", 1, why)
    _import_floors(keys, has_table=curves is not None)
    _other_coronagraphs(keys)
    return curves.bandwidth if curves else None


def _design_path(keys: Keys, given: Path | None) -> Path | None:
    """Return the path of the coronagraph design, or None if none is named, given or nearby."""
    folder = keys.draft.path.parent
    if "coronagraph1" not in keys:
        beside = folder / _AYO_CURVE_FILE
        return given or (beside if beside.is_file() else None)
    written = keys.text("coronagraph1")
    if given is not None:  # `given` is either the design or a folder that holds it
        inside = find(written, given, given)
        return inside if inside and given.resolve() in inside.resolve().parents else given
    path = find(written, folder)
    if path is None:
        keys.refuse(
            "coronagraph1",
            f"cannot find {written}; give its place with --coronagraph, as a Yield Input Package, "
            f"a folder of EXOSIMS curves, or a curve file such as AYO's {_AYO_CURVE_FILE}",
        )
    return path


def _stand_in(keys: Keys) -> None:
    """Use the illustrative coronagraph of a bundled mission, for an input that names none."""
    design = load_mission(_STAND_IN).resolved()["instrument"]["coronagraph"]
    why = f"the illustrative coronagraph of {_STAND_IN}; give the real one with --coronagraph"
    for name in _SHAPE:
        keys.draft.assume(f"instrument.coronagraph.{name}", design[name], why)
    keys.unused(" ".join(["coronagraph1", *_MULTIPLIERS]), "the input names no coronagraph")


def _import_table(keys: Keys, path: Path, curves: CurveTable) -> None:
    """Point the mission at the design, or at a modified copy if the input changes its curves."""
    if "coronagraph1" in keys:
        keys.put(_TABLE, path, "coronagraph1")
    else:
        why = f"{shown(path)}, as coronagraph1 is blank; --coronagraph gives another"
        keys.draft.assume(_TABLE, path, why)
        keys.unused("coronagraph1", "it is blank")
    contrast, scale = (
        keys.number(name, positive=True) if name in keys else 1 for name in _MULTIPLIERS
    )
    floor = keys.number("noisefloor_contrast") if "noisefloor_contrast" in keys else 0
    if (contrast, scale, floor) == (1, 1, 0):
        keys.used(" ".join([*_MULTIPLIERS, "noisefloor_contrast"]), _TABLE)
        return
    unit, response = "lambda/D" if curves.per_diffraction_limit else "arcsec", curves.response
    columns = {
        f"separation ({unit})": curves.separation * scale,
        "contrast": np.minimum(response.contrast * contrast, 1),
        "core_throughput": response.core_throughput,
        "sky_transmission": response.sky_transmission,
        "noise_floor": np.maximum(response.noise_floor, floor),
    }
    if curves.core_area is not None:
        area_unit = "(lambda/D)^2" if curves.per_diffraction_limit else "arcsec^2"
        columns[f"core_area ({area_unit})"] = curves.core_area * scale**2
    text, rows = io.BytesIO(), np.column_stack(list(columns.values()))
    np.savetxt(text, rows, "%.9g", ",", header=",".join(columns), comments="")
    keys.draft.files["coronagraph.csv"] = text.getvalue()
    how = "the changed curves are written to a file, in which every star leaks as a point would"
    names = [name for name in (*_MULTIPLIERS, "noisefloor_contrast") if name in keys]
    keys.put(_TABLE, Beside("coronagraph.csv"), " ".join(names), how)
    if curves.obscuration is not None:
        keys.put("instrument.fill_factor", 1 - curves.obscuration, "coronagraph1")


def _import_floors(keys: Keys, *, has_table: bool) -> None:
    section = "instrument.coronagraph"
    keys.put(
        f"{section}.contrast_floor", keys.number("raw_contrast_floor", 0), "raw_contrast_floor"
    )
    if "noisefloor_PPF" in keys and keys.value("noisefloor_contrast", None):
        keys.refuse("noisefloor_PPF", "conflicts with noisefloor_contrast; keep one")
    if "noisefloor_PPF" in keys:
        factor = keys.number("noisefloor_PPF", positive=True)
        keys.put(f"{section}.post_processing_factor", factor, "noisefloor_PPF")
        keys.unused("noisefloor_contrast", "it is 0")
    elif "noisefloor_contrast" not in keys:
        keys.draft.assumed["noise floor"] = "none but the design's own"
    elif not has_table:
        keys.put(
            f"{section}.noise_floor", keys.number("noisefloor_contrast"), "noisefloor_contrast"
        )


def _other_coronagraphs(keys: Keys) -> None:
    """Account for AYO's further coronagraphs. A drmsim mission has only one."""
    one = "a mission has one coronagraph"
    for name, default in (("coronagraph1", ""), *((change, 1) for change in _MULTIPLIERS)):
        if f"sc_{name}" in keys:
            same = keys.value(f"sc_{name}") == (keys.value(name) if name in keys else default)
            keys.used(f"sc_{name}", _TABLE, "" if same else f"{one}, so spectra use the searches'")
    keys.unused("sc_coronagraph1", "it is blank, so spectra use the searches' coronagraph")
    for name in (f"{prefix}coronagraph{n}" for prefix in ("", "sc_") for n in (2, 3, 4)):
        why = f"{one}, whereas AYO takes the best for each star" if name in keys else "it is blank"
        keys.unused(name, why)
        keys.unused(name.replace("coronagraph", "nrolls"), one)
