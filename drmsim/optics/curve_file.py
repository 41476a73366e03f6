"""Reading a coronagraph's curves from a table."""

from pathlib import Path

import numpy as np

from drmsim.base.errors import InputError
from drmsim.base.units import factor, is_diffraction_unit
from drmsim.optics.curves import CurveTable, Response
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
        highest = np.inf if name == "separation" else 1
        outside = np.flatnonzero((values < 0) | (values > highest))
        if len(outside):
            row = outside[0]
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
