"""Deciding whether a luminosity column is linear or logarithmic."""

import re

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.catalog.dwarfs import dwarf
from drmsim.catalog.fields import LINEAR_LUMINOSITY, LOG_LUMINOSITY, is_among

LOG_UNIT = "log Lsun"
_TOLERANCE_DEX = 0.4  # giants lie about this far from the dwarfs' bolometric correction


def is_logarithmic(
    table: str, header: str, unit: str, values: Floats, absolute_v: Floats, by_user: bool
) -> bool:
    """Go by the unit or a known name, checked against the absolute magnitudes; ask if unsure.

    A unit that the user gave in `catalog.columns` is final.
    """
    log_unit = re.search(r"log|dex|^\[|^lg", unit, re.IGNORECASE) is not None
    if by_user:
        return log_unit
    stated: bool | None = None
    if log_unit or re.match(r"log|lg", header, re.IGNORECASE):
        stated = True
    elif unit or is_among(header, LINEAR_LUMINOSITY):
        stated = False
    elif is_among(header, LOG_LUMINOSITY):
        stated = True

    evident, evidence = _evident_scale(values, absolute_v)
    if stated is None and evident is not None:
        return evident
    if stated is not None and evident in {None, stated}:
        return stated
    scale = {True: "logarithmic", False: "linear"}
    problem = (
        "has no unit, and could be linear or logarithmic"
        if stated is None
        else f"is labelled as {scale[stated]}, but {evidence} say {scale[not stated]}"
    )
    name = header.split("(")[0].strip() or header
    raise InputError(
        f"{table}: the luminosity column '{header}' {problem}. Say which, with "
        f"'luminosity: {name} (Lsun)' or 'luminosity: {name} ({LOG_UNIT})' under catalog.columns "
        f"(for `drmsim catalog`: --column 'luminosity={name} (Lsun)')"
    )


def _evident_scale(values: Floats, absolute_v: Floats) -> tuple[bool | None, str]:
    both = np.isfinite(values) & np.isfinite(absolute_v)
    if both.any():
        expected = dwarf("log_l", "m_v", absolute_v[both])
        as_log = np.median(np.abs(values[both] - expected))
        as_linear = np.median(np.abs(np.log10(np.maximum(values[both], 1e-30)) - expected))
        better, worse = sorted((as_log, as_linear))
        if worse > _TOLERANCE_DEX and better < min(_TOLERANCE_DEX, worse / 2):
            return bool(as_log < as_linear), "the magnitudes and distances"
        return None, ""
    given = values[np.isfinite(values)]
    if (given < 0).sum() > max(1, 0.2 * len(given)):
        return True, "its negative values"
    if (given > 8).sum() > max(1, 0.2 * len(given)):
        return False, "its large values"
    return None, ""
