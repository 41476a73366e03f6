"""Work out which catalog field a header means, from the whole header or from its words."""

import re
from dataclasses import dataclass
from functools import lru_cache

from drmsim.catalog.fields import FIELDS
from drmsim.tables.table import normalised, split_header

_STAR_WORDS = {"st", "star", "stellar", "host"}
# Words that do not change what a column holds. A header with any other extra word, such as "err",
# "flag", "ref" or "pl", means no field.
_FILLER_WORDS = _STAR_WORDS | {
    "sy",
    "sys",
    "system",
    "target",
    "value",
    "val",
    "adopted",
    "best",
    "trig",
}
_FILLER_WORDS |= {"coo", "coord", "coords", "skycoord", "icrs", "fk5", "j2000", "2000", "j2016"}
_FILLER_WORDS |= {"str", "string", "sexagesimal", "hms", "dms"}
_FILLER_WORDS |= {"sim", "simbad", "mod", "gaia", "tic", "2mass", "johnson", "app", "apparent"}
# These short names are too ambiguous to accept with just any filler word: V_sys is a velocity, and
# tic_rmag is a Sloan magnitude. Each maps to the words of which its header must have one.
_ALLOWED_QUALIFIERS = dict.fromkeys(
    "vjhkb", frozenset({"st", "2mass", "johnson", "app", "apparent"})
)
_ALLOWED_QUALIFIERS |= dict.fromkeys(["g", "gmag", "magg", "fluxg", "bp"], frozenset({"gaia"}))
_ALLOWED_QUALIFIERS |= dict.fromkeys(["rmag", "magr", "imag", "type", "l"], frozenset(_STAR_WORDS))
_UNIT_WORDS = {
    "distance_pc": {"pc": "pc", "parsec": "pc", "parsecs": "pc", "kpc": "kpc", "ly": "lyr"},
    "parallax": {"mas": "mas", "arcsec": "arcsec"},
    "luminosity": {"lsun": "Lsun", "lsol": "Lsun", "solar": "Lsun", "sun": "Lsun"},
    "mass": {"msun": "Msun", "msol": "Msun", "solar": "Msun", "sun": "Msun"},
    "radius": {"rsun": "Rsun", "rsol": "Rsun", "solar": "Rsun", "sun": "Rsun"},
    "temperature": {"k": "K", "kelvin": "K"},
    "ra_deg": {"deg": "deg", "degrees": "deg"} | dict.fromkeys(["h", "hr", "hrs", "hours"], "h"),
    "dec_deg": {"deg": "deg", "degrees": "deg"},
}
# These symbols name a field only when the header also has a unit, a word for the star (M_star) or
# the word "trig" (pi_trig).
_SYMBOLS = {"m": "mass", "r": "radius", "t": "temperature", "pi": "parallax"}
_WORD = re.compile(r"[^\W_]+")
_CAPITAL_IN_WORD = re.compile(r"(?<=[a-z])(?=[A-Z])")
_COORDINATES = re.compile(r"(?:icrs|j2000)?(?:coord(?:inate)?s?\d?|radec|position)(?:icrs|j2000)?")
_OTHER_FRAME = re.compile(r"gal|ecl|fk4|b1950", re.IGNORECASE)

_FIELD_AND_RANK: dict[str, tuple[str, int]] = {
    normalised(name): (field, rank)
    for field, spec in FIELDS.items()
    for rank, name in reversed(list(enumerate(spec.names.split())))
}


@dataclass(frozen=True)
class Meaning:
    """The catalog field that a header names, and how good the match is.

    `whole` is True if the whole header is one of the field's names, with no words dropped. `rank`
    is the position of the matching name in the field's list. If several columns match one field, a
    whole match is preferred, and then the lowest rank.
    """

    field: str
    whole: bool
    rank: int
    unit: str = ""  # the unit implied by the name, as in dist_ly
    # True for a bare symbol, such as M, which counts only if the column has a unit.
    needs_unit: bool = False


def words(header: str) -> list[str]:
    """Split a header, without its unit, into lower-case words. A star symbol becomes "star"."""
    name = re.sub(r"(?<=\w)[*★⋆\u2217]", " star ", split_header(header)[0])
    return _WORD.findall(_CAPITAL_IN_WORD.sub(" ", name).lower())


def names_the_star(header: str) -> bool:
    """Return whether a header has a word for the star, such as "st", "host" or "Mstar"."""
    return any(word in _STAR_WORDS or word.endswith("star") for word in words(header))


def holds_both_coordinates(header: str) -> bool:
    """Return whether a header names a column that holds both right ascension and declination."""
    name = normalised(split_header(header)[0])
    return _COORDINATES.fullmatch(name) is not None and not _OTHER_FRAME.search(header)


def is_known(header: str) -> bool:
    """Return whether the catalog reader recognises a header."""
    found = meaning(header)
    if found and found.needs_unit:
        return bool(split_header(header)[1])
    return found is not None or holds_both_coordinates(header)


@lru_cache(4096)
def meaning(header: str) -> Meaning | None:
    """Return the field that a header names, or None if it names no field.

    The whole header is tried first, then the header without filler words, and then the header
    without a final unit word either.
    """
    parts = words(header)
    for text in (split_header(header)[0], header):
        if known := _FIELD_AND_RANK.get(normalised(text)):
            field, rank = known
            in_name = _UNIT_WORDS.get(field, {}).get(parts[-1], "") if len(parts) > 1 else ""
            return Meaning(field, True, rank, FIELDS[field].implied_unit(text) or in_name)
    kept = [word for word in parts if word not in _FILLER_WORDS]
    stem = "".join(kept)
    if stem in _ALLOWED_QUALIFIERS and _ALLOWED_QUALIFIERS[stem].isdisjoint(parts):
        return None
    if found := _meaning_of_stem(stem, "", names_the_star(header) or "trig" in parts):
        return found
    for field, units in _UNIT_WORDS.items():
        if len(kept) > 1 and kept[-1] in units:
            found = _meaning_of_stem("".join(kept[:-1]), units[kept[-1]], qualified=True)
            if found and found.field == field:
                return found
    return None


def _meaning_of_stem(stem: str, unit: str, qualified: bool) -> Meaning | None:
    """Return the meaning of a header's stem: its words joined, without filler or unit words.

    `qualified` is True if the rest of the header confirms that a bare symbol names a field.
    """
    if stem in _SYMBOLS:
        return Meaning(_SYMBOLS[stem], False, len(_FIELD_AND_RANK), unit, needs_unit=not qualified)
    if stem not in _FIELD_AND_RANK:
        return None
    field, rank = _FIELD_AND_RANK[stem]
    if field == "luminosity" and stem.startswith(("log", "luminosity")):
        unit = "log Lsun" if stem.startswith("log") else "Lsun"
    return Meaning(field, False, rank, unit or FIELDS[field].implied_unit(stem))
