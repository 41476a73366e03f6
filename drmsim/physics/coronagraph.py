"""How well starlight is suppressed and planet light kept, against separation."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.base.units import factor
from drmsim.mission.schema import Coronagraph
from drmsim.mission.values import is_diffraction_unit
from drmsim.tables.read import read_table
from drmsim.tables.table import recogniser

_COLUMNS = {
    "separation": ("separation", "sep", "angle"),
    "contrast": ("contrast", "raw_contrast"),
    "core_throughput": ("core_throughput", "throughput", "core_thruput"),
    "sky_transmission": ("sky_transmission", "skytrans", "occ_trans"),
    "noise_floor": ("noise_floor",),
}
_is_known = recogniser(name for names in _COLUMNS.values() for name in names)


@dataclass(frozen=True)
class Response:
    """The contrast and the noise floor are flux ratios of a planet at that separation."""

    contrast: Floats
    core_throughput: Floats
    sky_transmission: Floats
    noise_floor: Floats


@dataclass(frozen=True)
class CurveTable:
    """A response at separations that are in lambda/D, or else in arcseconds."""

    separation: Floats
    per_diffraction_limit: bool
    response: Response


def read_curves(path: str, digests: dict[str, str]) -> CurveTable:
    table = read_table(Path(path), _is_known, digests)
    columns = {"noise_floor": np.zeros(len(table))}
    for name, aliases in _COLUMNS.items():
        column = table.find(*aliases)
        if column is None:
            if name in columns:
                continue
            raise InputError(f"{table.name}: no '{name}' column among: {table.headers()}; add one")
        columns[name] = values = np.asarray(table.complete_numbers(column), np.float64)
        for row in np.flatnonzero((values < 0) | ((values > 1) & (name != "separation"))):
            raise InputError(
                f"{table.name}, row {row + 1}: {name} is {values[row]:g}; "
                "give linear values, from 0 to 1 but for the separation"
            )
        if name == "separation":
            unit = column.unit
    try:
        to_arcsec = 1.0 if is_diffraction_unit(unit) else factor(unit or "?", "arcsec")
    except ValueError:
        raise InputError(
            f"{table.name}: the separation needs a unit; head it 'separation (lambda/D)' or "
            "'separation (mas)'"
        ) from None
    separation = columns.pop("separation") * to_arcsec
    order = np.argsort(separation, kind="stable")
    if len(order) < 2 or not np.diff(separation[order]).all():
        raise InputError(f"{table.name}: give two or more rows, each with its own separation")
    ordered = Response(**{name: values[order] for name, values in columns.items()})
    return CurveTable(separation[order], is_diffraction_unit(unit), ordered)


def response_at(
    design: Coronagraph, curves: CurveTable | None, arcsec: Floats, diffraction_limit: Floats
) -> Response:
    """Interpolate the table, or use the parametric form.

    In that form the leaked light is even, so the contrast worsens as the throughput falls.
    """
    if curves is not None:
        at = arcsec / diffraction_limit if curves.per_diffraction_limit else arcsec
        contrast, core, sky, floor = (
            np.interp(at, curves.separation, values) for values in vars(curves.response).values()
        )
    else:
        share = np.ones_like(arcsec)
        if (half := design.half_throughput_angle) is not None:
            half_arcsec = half * diffraction_limit if half.per_diffraction_limit else half
            share = 1 / (1 + np.square(np.square(half_arcsec / arcsec)))
        contrast, floor = design.contrast / share, np.full_like(share, design.noise_floor)
        core, sky = design.core_throughput * share, design.sky_transmission * share
    if design.post_processing_factor is not None:
        floor = contrast / design.post_processing_factor
    return Response(contrast, core, sky, floor)
