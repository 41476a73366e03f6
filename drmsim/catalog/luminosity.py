"""Decide whether a luminosity column is linear or logarithmic."""

import re
from collections.abc import Mapping

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.catalog.derive import distance_modulus, luminosity_from_size
from drmsim.catalog.dwarfs import dwarf
from drmsim.catalog.fields import LINEAR_LUMINOSITY, LOG_LUMINOSITY
from drmsim.tables.table import Column, recogniser

_TOLERANCE_DEX = 0.4  # the dwarfs' bolometric correction is about this far off for a giant
_is_linear_name = recogniser(LINEAR_LUMINOSITY.split())
_is_log_name = recogniser(LOG_LUMINOSITY.split())


def expected_log_l(columns: Mapping[str, Floats]) -> Floats:
    """Return a rough log10(L / Lsun) from V and distance, or else from radius and temperature."""
    distance = np.where(
        np.isnan(columns["distance_pc"]), 1e3 / columns["parallax"], columns["distance_pc"]
    )
    from_light = dwarf("log_l", "m_v", columns["vmag"] - distance_modulus(distance))
    from_size = np.log10(luminosity_from_size(columns["radius"], columns["temperature"]))
    return np.where(np.isnan(from_light), from_size, from_light)


def mismatch_note(columns: Mapping[str, Floats]) -> str | None:
    """Return a note if the luminosities disagree with the other columns, or else None.

    The check catches a wrong unit of distance or parallax, and a wrong choice by the user between
    linear and logarithmic luminosities.
    """
    residuals_dex = np.log10(columns["luminosity"]) - expected_log_l(columns)
    residuals_dex = residuals_dex[np.isfinite(residuals_dex)]
    if len(residuals_dex) and abs(bias_dex := float(np.median(residuals_dex))) > 2 * _TOLERANCE_DEX:
        return (
            f"the luminosities are about {10**bias_dex:.2g} times what the other columns imply; "
            "check the units of distance and luminosity"
        )
    return None


def is_logarithmic(
    table: str, column: Column, log_unit: bool, values: Floats, expected: Floats
) -> bool:
    """Return whether a luminosity column holds log L rather than L.

    The column's unit or name decides, and is checked against `expected`, the rough log10(L / Lsun)
    of each star. If neither decides, the values do. `log_unit` is True if the unit is logarithmic,
    and `table` is the table's name. Raises InputError if the evidence conflicts or there is none.
    """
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
    """Return whether the values look logarithmic (None if unclear), and name the evidence."""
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
