"""Find the stars whose luminosity is far from what their spectral type allows.

The usual cause is a spurious parallax, which puts a distant star nearby and makes it too faint.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from drmsim.base.arrays import Flags, Floats
from drmsim.catalog.derive import WHITE_DWARF_RADIUS, luminosity_from_size
from drmsim.catalog.dwarfs import dwarf, luminosity_class, subclass, white_dwarf_temperature
from drmsim.catalog.stars import Catalog, lists

# A luminosity is far from its type if it is over a factor of 10 (2.5 mag) outside the typical
# values. Age, metallicity and an unresolved twin each move a star by a factor of 2 to 3, and cool
# subdwarfs lie up to 2 mag below the main sequence.
_TOLERANCE_DEX = 1.0
# A type may be wrong by this many subclasses, which among M dwarfs is itself a factor of 5 or more.
_TYPE_ERROR = 2
# A star within a factor of 3 of a dwarf's luminosity is taken to be on the main sequence.
_MAIN_SEQUENCE_DEX = 0.5
# Round, typical values of log10(L / Lsun) for evolved stars, at B0, A0, F0, G0, K0, K5, M0 and M9.
# No M star has yet left the main sequence as a subgiant, so class IV there means a young star.
_SUBCLASSES = (10, 20, 30, 40, 50, 55, 60, 69)
_EVOLVED_LOG_L = {
    "IV": (4.8, 1.8, 1.2, 1.0, 1.0, 1.0, -0.5, -1.5),
    "III": (5.0, 2.0, 1.3, 1.5, 1.7, 2.3, 2.6, 3.5),
    "II": (5.2, 3.3, 3.0, 2.9, 3.0, 3.2, 3.4, 4.0),
}
_SUPERGIANT_LOG_L = (3.5, 5.7)  # from class Ib to Ia, at any temperature
_HOT_SUBDWARF_LOG_L = (1.0, 3.0)  # from sdB to sdO
_O_STAR_LOG_L = 6.0  # the brightest O stars, which are beyond the table of dwarfs
_WHITE_DWARF_K = (3000.0, 100_000.0)  # the range of temperature, if the type gives none
_CLASSES = ("V", "IV", "III", "II", "I")
_N_NAMED = 5  # the most stars that a note lists by name

Span = tuple[float, float]  # the lowest and highest log10(L / Lsun)


@dataclass(frozen=True)
class Misfits:
    """Which stars have a luminosity that is far from their type. Each array has shape (star,).

    `far` marks all such stars. `unexplained` leaves out those that are ordinary stars with a wrong
    type, so it marks the stars whose distance or luminosity cannot be trusted.
    """

    far: Flags
    unexplained: Flags


def find_misfits(stars: Catalog) -> Misfits:
    """Compare each star's luminosity with its spectral type. A star with no type always fits.

    A wrong type explains a misfit in two cases. The star may be on or above the main sequence and
    fit another luminosity class, as 82 Eri does, a dwarf that is listed as G8 III. Or every one of
    its colours may be that of a dwarf of its luminosity.
    """
    log_l = np.log10(stars.luminosity)
    far, unexplained = np.zeros((2, len(stars)), bool)
    dwarf_by_colour = _has_colours_of_dwarf(stars, log_l)
    for star, (text, value) in enumerate(zip(stars.spectral_type, log_l.tolist(), strict=True)):
        if (spans := _allowed(text)) and not _within(value, spans):
            far[star] = True
            unexplained[star] = not (dwarf_by_colour[star] or _fits_another_class(text, value))
    return Misfits(far, unexplained)


def misfit_rows(stars: Catalog) -> list[dict[str, str | float]]:
    """Return the name, type, luminosity and likely fault of each misfit, the unexplained first."""
    found = find_misfits(stars)
    return [
        {
            "name": stars.name[star],
            "spectral_type": stars.spectral_type[star],
            "luminosity": float(stars.luminosity[star]),
            "suspect": "distance or luminosity" if found.unexplained[star] else "spectral type",
        }
        for star in _in_order(stars, found)
    ]


def misfit_notes(stars: Catalog) -> list[str]:
    """Return a note that names the stars whose luminosity is far from their type, if any."""
    if not (misfits := _in_order(stars, find_misfits(stars))):
        return []
    listing = " (`drmsim catalog` lists them all)" if len(misfits) > _N_NAMED else ""
    return [
        f"the luminosity is far from the spectral class for {listed(stars, misfits)}{listing}; "
        "check the distance and the type, or drop such a star with catalog.exclude"
    ]


def listed(stars: Catalog, indices: Sequence[int]) -> str:
    """Name the first few of these stars, with their types and luminosities, and count the rest."""
    named = [
        f"{stars.name[i]} ({stars.spectral_type[i]}, {stars.luminosity[i]:.2g} Lsun)"
        for i in indices[:_N_NAMED]
    ]
    more = f" and {len(indices) - _N_NAMED:,} more" if len(indices) > _N_NAMED else ""
    return ", ".join(named) + more


def allowed_in_words(spectral_type: str) -> str:
    """Describe the luminosities that a type allows, as in "0.1 to 12 or 300 to 50,000"."""

    def number(log_l: float) -> str:
        value = float(f"{10**log_l:.2g}")
        return f"{value:,.0f}" if value >= 10 else f"{value:g}"

    return " or ".join(
        f"{number(low)} to {number(high)}" if high < np.inf else f"over {number(low)}"
        for low, high in _allowed(spectral_type)
    )


def _in_order(stars: Catalog, found: Misfits) -> list[int]:
    """Return the indices of the misfits: the unexplained first, and then by distance."""
    order = np.lexsort((stars.distance_pc, ~found.unexplained))
    return [int(star) for star in order[found.far[order]]]


@lru_cache(4096)
def _allowed(spectral_type: str) -> tuple[Span, ...]:
    """Return the separate ranges of luminosity that a type allows; none if it cannot be read.

    A type allows each luminosity class that it names, or every class if it names none. A composite
    type has no upper limit, because the brighter star may be the second.
    """
    first_class = luminosity_class(spectral_type)
    if re.match(r"D(?![a-z])", spectral_type):
        stated_k = white_dwarf_temperature(spectral_type)
        range_k = np.array(_WHITE_DWARF_K if np.isnan(stated_k) else [stated_k] * 2)
        spans = [tuple(np.log10(luminosity_from_size(np.array(WHITE_DWARF_RADIUS), range_k)))]
    elif subclasses := _subclass_range(spectral_type):
        named = {first_class, *re.findall("VI|IV|V|III|II|I", spectral_type)}
        classes = _CLASSES if first_class == "unknown" else named
        spans = [_typical(name, subclasses) for name in classes]
    else:
        return ()
    composite = "+" in spectral_type or "comp" in spectral_type
    merged: list[Span] = []
    for low, high in sorted(_widened(span) for span in spans):
        if merged and low <= merged[-1][1]:
            low, high = merged[-1][0], max(high, merged.pop()[1])
        merged.append((low, np.inf if composite else high))
    return tuple(merged)


def _subclass_range(spectral_type: str) -> tuple[float, float] | None:
    """Return the earliest and latest subclass, counted from O0, that a type may stand for."""
    if np.isfinite(stated := subclass(spectral_type)):
        return stated - _TYPE_ERROR, stated + _TYPE_ERROR
    # A letter alone, as in "Fp" or "sdB", stands for all its subclasses. A word is not a type.
    if match := re.match(r"(?:sd|d)?([OBAFGKM])(?:[pmne]?(?![A-Za-z])|[IV])", spectral_type):
        first = subclass(f"{match[1]}0")
        return first, first + 9
    return None


def _typical(name: str, subclasses: tuple[float, float]) -> Span:
    """Return the range of typical luminosities for the class `name` across a range of subclass."""
    ends = np.array(subclasses)
    dwarfs = dwarf("log_l", "type", ends)
    if name == "I":
        return _SUPERGIANT_LOG_L
    if name == "VI" and subclasses[0] < subclass("B8"):
        return _HOT_SUBDWARF_LOG_L
    values = dwarfs
    if name in _EVOLVED_LOG_L:
        values = np.interp(ends, _SUBCLASSES, _EVOLVED_LOG_L[name])
    if name == "IV":  # subgiants start at the main sequence
        values = np.concatenate([values, dwarfs])
    if name == "VI":  # subdwarfs are typically a factor of 3 below it
        values = np.concatenate([dwarfs - _MAIN_SEQUENCE_DEX, dwarfs])
    is_o_star = subclasses[0] < subclass("B0")
    return float(values.min()), _O_STAR_LOG_L if is_o_star else float(values.max())


def _widened(span: tuple[float, ...]) -> Span:
    return span[0] - _TOLERANCE_DEX, span[1] + _TOLERANCE_DEX


def _within(log_l: float, spans: Sequence[Span]) -> bool:
    return any(low <= log_l <= high for low, high in spans)


def _fits_another_class(spectral_type: str, log_l: float) -> bool:
    """Return whether a star is on or above the main sequence, and fits some luminosity class."""
    if not (subclasses := _subclass_range(spectral_type)):
        return False
    faintest = dwarf("log_l", "type", np.array(sum(subclasses) / 2)) - _MAIN_SEQUENCE_DEX
    spans = [_widened(_typical(name, subclasses)) for name in _CLASSES]
    return bool(log_l >= faintest) and _within(log_l, spans)


def _has_colours_of_dwarf(stars: Catalog, log_l: Floats) -> Flags:
    """Return whether each star has a measured colour, and all of them suit a dwarf of its L."""
    estimated = lists(stars.derived, ["vmag", "kmag"])
    b_v = np.where(estimated[:, 0], np.nan, stars.bmag - stars.vmag)
    v_k = np.where(estimated.any(axis=1), np.nan, stars.vmag - stars.kmag)
    offsets = np.abs([log_l - dwarf("log_l", "b_v", b_v), log_l - dwarf("log_l", "v_k", v_k)])
    return np.asarray(np.fmax(*offsets) <= _MAIN_SEQUENCE_DEX)
