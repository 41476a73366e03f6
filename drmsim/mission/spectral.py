"""Efficiencies that may vary with wavelength."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from drmsim.base.errors import InputError
from drmsim.base.units import factor
from drmsim.mission.values import Kind, Number, found
from drmsim.tables.read import read_table
from drmsim.tables.table import recogniser

SPECTRAL_KEYS = ("throughput", "quantum_efficiency")
_WAVELENGTH = Number(0, 1e-3, "m", "500 nm", above=True)
_WAVELENGTH_NAMES = ("wavelength", "lambda", "lam", "wave", "wl", "λ")
_VALUE_NAMES = {
    "throughput": ("throughput", "transmission", "reflectivity", "Toptical"),
    "quantum_efficiency": ("quantum_efficiency", "QE", "efficiency"),
}


@dataclass(frozen=True)
class SpectralTable:
    """An efficiency tabulated at increasing wavelengths, to be interpolated linearly."""

    wavelength_m: tuple[float, ...]
    values: tuple[float, ...]

    def covers(self, wavelength_m: float) -> bool:
        """Return whether a wavelength is within the table's range, allowing for rounding."""
        rounding = 1 + 1e-9
        return self.wavelength_m[0] / rounding <= wavelength_m <= self.wavelength_m[-1] * rounding


@dataclass(frozen=True)
class Spectral(Kind):
    """An efficiency, written as one number or as a list of [wavelength, number] pairs.

    A mission may also give {path: FILE}, which loading turns into such a list before it is parsed.
    """

    item: Number

    def parse(self, value: Any) -> float | SpectralTable:
        if not isinstance(value, list | tuple | dict):
            return float(self.item.parse(value))
        pairs = isinstance(value, list | tuple) and all(
            isinstance(row, list | tuple) and len(row) == 2 for row in value
        )
        if not pairs or len(value) < 2:
            raise ValueError(f"expected {self.describe()}; found {found(value)}")
        rows = sorted((_WAVELENGTH.parse(at), Number(0, 1).parse(x)) for at, x in value)
        wavelengths, values = zip(*rows, strict=True)
        if len(set(wavelengths)) < len(rows):
            raise ValueError("a wavelength is listed twice; give each once")
        return SpectralTable(wavelengths, values)

    def describe(self) -> str:
        return f"{self.item.describe()}; [[500 nm, 0.3], [1 um, 0.2], ...]; or {{path: FILE}}"

    def write(self, value: Any) -> Any:
        if not isinstance(value, SpectralTable):
            return value
        rows = zip(value.wavelength_m, value.values, strict=True)
        return [[_WAVELENGTH.write(at), x] for at, x in rows]


def table_files(data: Any) -> list[tuple[dict[str, Any], str]]:
    """Return (section, key) for each efficiency in mission data that is given as {path: FILE}."""
    if not isinstance(data, dict):
        return []
    here = [
        (data, key)
        for key in SPECTRAL_KEYS
        if isinstance(data.get(key), dict) and isinstance(data[key].get("path"), str)
    ]
    return here + [place for value in data.values() for place in table_files(value)]


def read_rows(key: str, given: dict[str, Any], digests: dict[str, str]) -> list[list[Any]]:
    """Read an efficiency file into the [wavelength, value] pairs that a mission would list.

    `key` is one of SPECTRAL_KEYS, and `given` is its value, {path: FILE}. The file's hash is added
    to `digests`.
    """
    if unknown := sorted(given.keys() - {"path", "column"}):
        raise InputError(f"{key}: a table has a `path` and may have a `column`, not '{unknown[0]}'")
    names = [str(given["column"])] if given.get("column") else _VALUE_NAMES[key]
    table = read_table(Path(given["path"]), recogniser([*_WAVELENGTH_NAMES, *names]), digests)
    across, column = table.find(*_WAVELENGTH_NAMES), table.find(*names)
    if column is None and len(table.columns) == 2 and not given.get("column"):
        column = next(other for other in table.columns if other is not across)
    if across is None or column is None:
        raise InputError(
            f"{table.name}: needs the columns 'wavelength (nm)' and '{names[0]}', but has: "
            f"{table.headers()}; rename them, or name the second with `column`"
        )
    try:
        nm = table.complete_numbers(across) * factor(across.unit or "?", "nm")
    except ValueError as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{table.name}: '{across.header}' needs a unit of length, as in 'wavelength (nm)'"
        ) from None
    values = table.complete_numbers(column) / (100 if column.unit == "%" else 1)
    outside = np.flatnonzero((values < 0) | (values > 1))
    if len(outside):
        raise InputError(
            f"{table.name}, row {outside[0] + 1}: '{column.header}' is {values[outside[0]]:g}; "
            f"give shares from 0 to 1, or head it '{column.name} (%)'"
        )
    return [[f"{at:.10g} nm", x] for at, x in zip(nm.tolist(), values.tolist(), strict=True)]
