"""Tell apart bands that share a letter: Sloan g, r and i, Gaia G, and Cousins R and I."""

import re

import numpy as np

from drmsim.catalog.headers import meaning
from drmsim.tables.table import Column, Table, normalised

# Matches the header of a magnitude whose band is one letter: Vmag, r'mag, sy_gmag, Mag R, FLUX_r.
_BAND = re.compile(
    r"(?i:(?:s[ty]_|star_|host_)?(?:mag|flux)?)[\W_]*([A-Za-z])(['′]?)[\W_]*(?i:mag(?:nitude)?)?"
)
_SLOAN_UNIT = re.compile(r"\bab|sdss|sloan", re.IGNORECASE)
_USUAL_B_V = (-0.5, 2.5)


def sloan_columns(table: Table) -> list[Column]:
    """Return the columns of g, r and i magnitudes that are, or may well be, in Sloan bands."""
    bands = [(c, match) for c in table.columns if (match := _BAND.fullmatch(c.name))]
    fields = [(c, found.field) for c in table.columns if (found := meaning(c.header))]
    gaia_colour = any(
        field in {"bp_rp", "gaia_bp", "gaia_rp"} and not is_bare_rp(c) for c, field in fields
    )
    # A bare letter, such as z, may mean anything. Only V counts as a band without the word "mag".
    letters = {match[1] for c, match in bands if len(c.name) > 1 or c.name == "V"}
    n_g = sum(field == "gaia_g" for _, field in fields)
    found_columns = []
    for column, match in bands:
        letter = match[1]
        if letter.lower() not in "gri" or not any(column is other for other, _ in fields):
            continue
        if len(column.name) == 1 and letter.lower() != "g":
            continue
        if match[2] or column.name.lower().startswith("sy_") or _SLOAN_UNIT.search(column.unit):
            sloan = True
        elif letter == "g":
            sloan = not gaia_colour or n_g > 1 or bool(letters & set("riz"))
        elif letter.islower():
            sloan = bool(letters & set("gzBVGJHK"))
        elif column.name.isupper() and column.name.endswith("MAG"):  # case is no guide here
            sloan = letters >= set("GR") and bool(letters & set("IZ"))
        else:
            sloan = False
        if sloan:
            found_columns.append(column)
    return found_columns


def is_bare_rp(column: Column) -> bool:
    """Return whether a column is headed just "RP", which may also be a planet's radius."""
    return normalised(column.name) == "rp"


def bare_rp_is_a_magnitude(table: Table, column: Column) -> bool:
    """Return whether a column headed just "RP" is a magnitude, as it is beside Gaia's BP.

    "Rp" is the usual symbol of a planet's radius, so that spelling counts only beside "Bp".
    """
    if column.name in {"Rp", "R_p"}:
        return any(other.name == "Bp" for other in table.columns)
    return any((found := meaning(c.header)) and found.field == "gaia_bp" for c in table.columns)


def bare_b_is_a_magnitude(table: Table, column: Column) -> bool:
    """Return whether a column headed just "B" is a magnitude.

    B may also be a galactic latitude or an impact parameter, so it counts as a magnitude only if
    the table has a column "V" and the median B - V is plausible for a star.
    """
    beside = [other for other in table.columns if other.name == "V"]
    if column.name != "B" or not beside:
        return False
    colours = table.numbers(column)[0] - table.numbers(beside[0])[0]
    colours = colours[np.isfinite(colours)]
    return len(colours) > 0 and _USUAL_B_V[0] < float(np.median(colours)) < _USUAL_B_V[1]
