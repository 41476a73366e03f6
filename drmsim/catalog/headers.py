"""The words that the headers of a star catalog may have, and which of two headers is better."""

import re
from collections.abc import Sequence

from drmsim.catalog.fields import FIELDS
from drmsim.tables.columns import headers
from drmsim.tables.columns.fields import Match, Meaning, TableKind, usual_order
from drmsim.tables.table import normalised, split_header

# In a table of planets, these bare headers describe the planet rather than its star.
SHARED_NAMES = {"mass", "radius", "rad", "temperature", "temp"}
_STAR_WORDS = {"st", "star", "stellar", "host", "hoststar"}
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
_ALLOWED_QUALIFIERS |= dict.fromkeys(
    ["g", "gmag", "magg", "fluxg", "bp", "rp"], frozenset({"gaia"})
)
_ALLOWED_QUALIFIERS |= dict.fromkeys(["rmag", "magr", "imag", "type", "l"], frozenset(_STAR_WORDS))
_COORDINATES = re.compile(r"(?:icrs|j2000)?(?:coord(?:inate)?s?\d?|radec|position)(?:icrs|j2000)?")
OTHER_FRAME = re.compile(r"gal|ecl|fk4|b1950", re.IGNORECASE)


def _order(match: Match, rivals: Sequence[Match]) -> tuple[int, ...]:
    """Order columns as usual, but put a bare `mass`, which may be a planet's, after `star_mass`."""
    has_star_header = any(names_the_star(rival.column.header) for rival in rivals)
    may_describe_planet = has_star_header and normalised(match.column.name) in SHARED_NAMES
    return may_describe_planet, *usual_order(match, rivals)


STARS = TableKind(
    FIELDS,
    key="catalog.columns",
    command="catalog",
    short_names={
        "distance": "distance_pc",
        "ra": "ra_deg",
        "dec": "dec_deg",
        "teff": "temperature",
    },
    filler=frozenset(_FILLER_WORDS),
    qualifiers=_ALLOWED_QUALIFIERS,
    confirming="|".join([*_STAR_WORDS, r"\w*star", "trig"]),
    # These names are not a star's. A published logarithm of a time is read only if the user names
    # it, because a star's own times take the place of the exposure calculator.
    ruled_out=r"(pl|planet|companion|file|filter|band|user|author|survey|program\w*) ?name|"
    r"(log|log10|lg|ln) ?(exposure|follow)\w*",
    order=_order,
    lenient=True,
)


def meaning(header: str) -> Meaning | None:
    """Return the catalog field of which a header has a name, or None if it has no such name."""
    found = headers.meaning(STARS, header)
    return found if found and found.name else None


def names_the_star(header: str) -> bool:
    """Return whether a header has a word for the star, such as "st", "host" or "Mstar"."""
    return any(word in _STAR_WORDS or word.endswith("star") for word in headers.words(header))


def holds_both_coordinates(header: str) -> bool:
    """Return whether a header names a column that holds both right ascension and declination."""
    name = normalised(split_header(header)[0])
    return _COORDINATES.fullmatch(name) is not None and not OTHER_FRAME.search(header)
