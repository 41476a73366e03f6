"""Efficiencies that may vary with wavelength."""

from dataclasses import dataclass
from typing import Any

from drmsim.mission.values import Kind, Number, found

SPECTRAL_KEYS = ("throughput", "quantum_efficiency")
_WAVELENGTH = Number(0, 1e-3, "m", "500 nm", above=True)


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

    A mission may also give {path: FILE}, or a list of wavelengths and a list of values. Loading
    turns either into pairs before it is parsed.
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
    return [(at, key) for at, key in _mappings(data) if isinstance(at[key].get("path"), str)]


def named_lists(data: Any) -> list[tuple[dict[str, Any], str]]:
    """Return (section, key) for each efficiency given as {wavelength: [...], values: [...]}."""
    return [
        (at, key)
        for at, key in _mappings(data)
        if "path" not in at[key] and any(isinstance(value, list) for value in at[key].values())
    ]


def _mappings(data: Any) -> list[tuple[dict[str, Any], str]]:
    if not isinstance(data, dict):
        return []
    here = [(data, key) for key in SPECTRAL_KEYS if isinstance(data.get(key), dict)]
    return here + [place for value in data.values() for place in _mappings(value)]
