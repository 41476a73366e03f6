"""What a header means, from its whole name or from its parts."""

import re
from dataclasses import dataclass
from functools import lru_cache

from drmsim.catalog.fields import FIELDS
from drmsim.tables.table import normalised, split_header

_STAR = {"st", "star", "stellar", "host"}
# Words that do not change what a column holds. A header with any other extra word, such as "err",
# "flag", "ref" or "pl", means no field.
_IDLE = _STAR | {"sy", "sys", "system", "target", "value", "val", "adopted", "best", "trig"}
_IDLE |= {"coo", "coord", "coords", "skycoord", "icrs", "fk5", "j2000", "2000", "j2016"}
_IDLE |= {"str", "string", "sexagesimal", "hms", "dms"}
_IDLE |= {"sim", "simbad", "mod", "gaia", "tic", "2mass", "johnson", "app", "apparent"}
# These are too loose for any idle word to go with them: V_sys is a velocity, tic_rmag is Sloan's.
_ONLY_WITH = dict.fromkeys("vjhkb", frozenset({"st", "2mass", "johnson", "app", "apparent"}))
_ONLY_WITH |= dict.fromkeys(["g", "gmag", "magg", "fluxg", "bp"], frozenset({"gaia"}))
_ONLY_WITH |= dict.fromkeys(["rmag", "magr", "imag", "type", "l"], frozenset(_STAR))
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
# One letter is a name only with a word for the star or with its unit; pi needs the unit or "trig".
_SYMBOLS = {"m": "mass", "r": "radius", "t": "temperature", "pi": "parallax"}
_WORD = re.compile(r"[^\W_]+")
_CAPITAL_IN_WORD = re.compile(r"(?<=[a-z])(?=[A-Z])")
_COORDINATES = re.compile(r"(?:icrs|j2000)?(?:coord(?:inate)?s?\d?|radec|position)(?:icrs|j2000)?")
_OTHER_FRAME = re.compile(r"gal|ecl|fk4|b1950", re.IGNORECASE)

_NAMES: dict[str, tuple[str, int]] = {
    normalised(name): (field, rank)
    for field, spec in FIELDS.items()
    for rank, name in reversed(list(enumerate(spec.names.split())))
}


@dataclass(frozen=True)
class Meaning:
    """Of several columns for a field, a whole name is preferred, and then the lowest rank."""

    field: str
    whole: bool
    rank: int
    unit: str = ""  # one that the name gives, as in dist_ly
    needs_unit: bool = False


def words(header: str) -> list[str]:
    """The parts of a name, in lower case. A star symbol is the word "star"."""
    name = re.sub(r"(?<=\w)[*★⋆\u2217]", " star ", split_header(header)[0])
    return _WORD.findall(_CAPITAL_IN_WORD.sub(" ", name).lower())


def names_the_star(header: str) -> bool:
    return any(word in _STAR or word.endswith("star") for word in words(header))


def holds_both_coordinates(header: str) -> bool:
    name = normalised(split_header(header)[0])
    return _COORDINATES.fullmatch(name) is not None and not _OTHER_FRAME.search(header)


def is_known(header: str) -> bool:
    """Whether a catalog's reader can make anything of this header."""
    found = meaning(header)
    if found and found.needs_unit:
        return bool(split_header(header)[1])
    return found is not None or holds_both_coordinates(header)


@lru_cache(4096)
def meaning(header: str) -> Meaning | None:
    parts = words(header)
    for text in (split_header(header)[0], header):
        if known := _NAMES.get(normalised(text)):
            field, rank = known
            in_name = _UNIT_WORDS.get(field, {}).get(parts[-1], "") if len(parts) > 1 else ""
            return Meaning(field, True, rank, FIELDS[field].implied_unit(text) or in_name)
    kept = [word for word in parts if word not in _IDLE]
    stem = "".join(kept)
    if stem in _ONLY_WITH and _ONLY_WITH[stem].isdisjoint(parts):
        return None
    if found := _of_stem(stem, "", names_the_star(header) or "trig" in parts):
        return found
    for field, units in _UNIT_WORDS.items():
        if len(kept) > 1 and kept[-1] in units:
            found = _of_stem("".join(kept[:-1]), units[kept[-1]], marked=True)
            if found and found.field == field:
                return found
    return None


def _of_stem(stem: str, unit: str, marked: bool) -> Meaning | None:
    if stem in _SYMBOLS:
        return Meaning(_SYMBOLS[stem], False, len(_NAMES), unit, needs_unit=not marked)
    if stem not in _NAMES:
        return None
    field, rank = _NAMES[stem]
    if field == "luminosity" and stem.startswith(("log", "luminosity")):
        unit = "log Lsun" if stem.startswith("log") else "Lsun"
    return Meaning(field, False, rank, unit or FIELDS[field].implied_unit(stem))
