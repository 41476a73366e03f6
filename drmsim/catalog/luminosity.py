"""Deciding whether a luminosity column is linear or logarithmic."""

import re
from collections.abc import Mapping

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.catalog.derive import distance_modulus, luminosity_from_size
from drmsim.catalog.dwarfs import dwarf
from drmsim.catalog.fields import LINEAR_LUMINOSITY, LOG_LUMINOSITY
from drmsim.tables.table import Column, recogniser

_TOLERANCE_DEX = 0.4  # giants lie about this far from the dwarfs' bolometric correction
_is_linear_name = recogniser(LINEAR_LUMINOSITY.split())
_is_log_name = recogniser(LOG_LUMINOSITY.split())


def expected_log_l(columns: Mapping[str, Floats]) -> Floats:
    """A rough log L from V and the distance, or else from the radius and temperature."""
    distance = np.where(
        np.isnan(columns["distance_pc"]), 1e3 / columns["parallax"], columns["distance_pc"]
    )
    from_light = dwarf("log_l", "m_v", columns["vmag"] - distance_modulus(distance))
    from_size = np.log10(luminosity_from_size(columns["radius"], columns["temperature"]))
    return np.where(np.isnan(from_light), from_size, from_light)


def mismatch_note(columns: Mapping[str, Floats]) -> str | None:
    """Catches a wrong unit of distance or parallax, or a wrong scale that the user insisted on."""
    misses = np.log10(columns["luminosity"]) - expected_log_l(columns)
    misses = misses[np.isfinite(misses)]
    if len(misses) and abs(miss := float(np.median(misses))) > 2 * _TOLERANCE_DEX:
        return (
            f"the luminosities are about {10**miss:.2g} times what the other columns imply; check "
            "the units of distance and luminosity"
        )
    return None


def is_logarithmic(
    table: str, column: Column, log_unit: bool, values: Floats, expected: Floats
) -> bool:
    """Go by the unit or a known name, checked against the `expected` log L; ask if unsure."""
    header, unit = column.header, column.unit
    stated: bool | None = None
    if log_unit or re.match(r"log|lg", header, re.IGNORECASE):
        stated = True
    elif unit or _is_linear_name(header):
        stated = False
    elif _is_log_name(header):
        stated = True

    if np.isnan(values).all():
        return bool(stated)

    evident, evidence = _evident_scale(values, expected)
    if stated is None and evident is not None:
        return evident
    if stated is not None and evident in {None, stated}:
        return stated
    scale = {True: "logarithmic", False: "linear"}
    problem = (
        "has no unit, and could be linear or logarithmic"
        if stated is None
        else f"is labelled as {scale[stated]}, but {evidence} say {scale[not stated]} "
        "(unless the distance's unit is wrong)"
    )
    name = header.split("(")[0].strip() or header
    raise InputError(
        f"{table}: the luminosity column '{header}' {problem}. Say which, with "
        f"'luminosity: {name} (Lsun)' or 'luminosity: {name} (log Lsun)' under catalog.columns "
        f"(for `drmsim catalog`: --column 'luminosity={name} (Lsun)')"
    )


def _evident_scale(values: Floats, expected: Floats) -> tuple[bool | None, str]:
    both = np.isfinite(values) & np.isfinite(expected)
    if both.any():
        expected = expected[both]
        as_log = np.median(np.abs(values[both] - expected))
        as_linear = np.median(np.abs(np.log10(np.maximum(values[both], 1e-30)) - expected))
        better, worse = sorted((as_log, as_linear))
        if worse > _TOLERANCE_DEX and better < min(_TOLERANCE_DEX, worse / 2):
            return bool(as_log < as_linear), "the magnitudes or radii"
        return None, ""
    given = values[np.isfinite(values)]
    if (given < 0).sum() > max(1, 0.2 * len(given)):
        return True, "its negative values"
    if (given > 8).sum() > max(1, 0.2 * len(given)):
        return False, "its large values"
    return None, ""
