"""Work out a column's unit from the text that a header, a file or a user gives for it."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.units import factor, is_diffraction_unit
from drmsim.tables.columns.fields import Field
from drmsim.tables.table import normalised

LAMBDA_D, LAMBDA_D_SQUARED = "lambda/D", "(lambda/D)^2"
_FRACTIONS = {"%": 1e-2, "ppm": 1e-6, "ppb": 1e-9}
_ANGLES = {
    "mas": "mas milliarcsec milliarcsecs milliarcsecond milliarcseconds",
    "arcsec": "arcsec arcsecs arcsecond arcseconds as",
}
_DIFFRACTION = "lambdad lamd λd ld lod lambdaoverd lamoverd λoverd loverd"


def _squares(spellings: str) -> str:
    forms = ("{}2", "{}sq", "{}squared", "sq{}", "square{}")
    return " ".join(form.format(word) for word in spellings.split() for form in forms)


def _of_body(symbol: str, quantities: str, bodies: str) -> str:
    """Spell a unit such as the Earth's radius: "earth", "rearth", "earthradii" and so on."""
    forms = ["{}", f"{symbol}{{}}", *(f"{{}}{word}" for word in ["s", *quantities.split()])]
    return " ".join(form.format(body) for body in bodies.split() for form in forms)


_SUN, _RADII, _MASSES = "sun sol solar", "rad radius radii", "mass masses"
# For each unit of a field: the units that may end a header's name, with their normalised spellings.
# Brackets may hold these too, or any unit that astropy knows.
_SPELLINGS = {
    "": {"%": "percent pct", "ppm": "ppm", "ppb": "ppb"},
    "pc": {"pc": "pc parsec parsecs", "kpc": "kpc", "lyr": "ly lyr lightyear lightyears"},
    "AU": {"AU": "au", "km": "km"},
    "nm": {
        "nm": "nm nanometer nanometers nanometre nanometres",
        "um": "um μm micron microns micrometer micrometers micrometre micrometres",
        "Angstrom": "a aa å ang angstrom angstroms ångström ångströms",
        "m": "m meter meters metre metres",
    },
    "d": {"d": "d day days", "yr": "yr yrs year years"},
    "K": {"K": "k kelvin"},
    "deg": {"deg": "deg degree degrees"},
    "h": {"h": "h hr hrs hour hours hourangle"},
    "mas": _ANGLES,
    "arcsec": _ANGLES,
    "arcsec^2": {f"{unit}^2": _squares(words) for unit, words in _ANGLES.items()},
    LAMBDA_D: {LAMBDA_D: _DIFFRACTION},
    LAMBDA_D_SQUARED: {LAMBDA_D_SQUARED: _squares(_DIFFRACTION)},
    "solLum": {"Lsun": _of_body("l", "lum luminosity luminosities", _SUN)},
    "solMass": {"Msun": _of_body("m", _MASSES, _SUN)},
    "solRad": {"Rsun": _of_body("r", _RADII, _SUN)},
    "earthRad": {
        "earthRad": f"re rgeo {_of_body('r', _RADII, 'earth')}",
        "jupiterRad": f"rj {_of_body('r', _RADII, 'jup jupiter')}",
        "km": "km",
    },
    "earthMass": {
        "earthMass": f"me mgeo {_of_body('m', _MASSES, 'earth')}",
        "jupiterMass": f"mj {_of_body('m', _MASSES, 'jup jupiter')}",
        "kg": "kg",
    },
}
_SYMBOLS = {"⊕": "earth", r"\oplus": "earth", "☉": "sun", "⊙": "sun", r"\odot": "sun"}
_PLAIN = {"", "1", "none", "fraction", "perstar", "planetsperstar", "planetsstar"}
# "Log-normal" and "log spaced" describe how values are spread, not what they are.
NOT_A_LOGARITHM = r"(?!\W?(?:normal|uniform|spac))"
_LOGARITHM = re.compile(
    rf"(?<![a-z])(?:(?P<ln>ln|natural log\w*|log_?e\b)|(?P<log10>log_?10|lg|dex)|"
    rf"log(?:arithm\w*)?{NOT_A_LOGARITHM})",
    re.IGNORECASE,
)
LINEAR = re.compile(r"\blinear\b", re.IGNORECASE)
# A remark beside a unit may not have these words, which change what the numbers mean.
_NOT_A_REMARK = re.compile(
    r"(?:hundred|thousand|million|billion)\w*|kilo|milli|micro|nano|per|times|sq|square\w*|"
    r"inverse|err\w*|unc\w*|sigma|min|max|lower|upper",
    re.IGNORECASE,
)
_REMARK_WORD = re.compile(r"[^\W\d_]{2,}\.?|a|(?:\w+=)?[JB]?(?:19|20)\d\d(?:\.\d+)?|[A-Za-z]{2,}\d")
# A factor such as "x 1e-10", "10^-3" or "per 100 stars" is no remark, but a band's "575" is.
_MULTIPLIER = re.compile(
    r"(?:(?:[x×*/]|per) ?\d|1e|10[-^*]|10+\b)[-+\d.,e^*{} ]*(?:stars)?", re.IGNORECASE
)


@dataclass(frozen=True)
class Unit:
    """A column's unit. `name` is "" if none is given, and `logarithm` is "", log, log10 or ln."""

    name: str = ""
    logarithm: str = ""

    def __str__(self) -> str:
        return f"{self.logarithm} {self.name}".strip()


@cache
def _spellings(unit: str | None, other_unit: str) -> dict[str, str]:
    tables = [_SPELLINGS.get(name, {}) for name in (unit, other_unit or None) if name is not None]
    return {word: name for t in tables for name, words in t.items() for word in words.split()}


def spellings(spec: Field) -> dict[str, str]:
    """Return the units that may end the name of a field's header, keyed by normalised spelling."""
    return _spellings(spec.unit, spec.other_unit)


def spelled_out(text: str) -> str:
    """Replace the symbols of the Earth, the Sun and per cent with words."""
    for symbol, word in (_SYMBOLS | {"%": " percent "}).items():
        text = text.replace(symbol, word)
    return unicodedata.normalize("NFKC", text)


def split_logarithm(text: str) -> tuple[str, str]:
    """Split a unit's text into its logarithm ("" if none) and the rest.

    VizieR writes a base-10 logarithm as [unit].
    """
    text = text.strip()
    if found := _LOGARITHM.search(text):
        logarithm, text = found.lastgroup or "log", f"{text[: found.start()]} {text[found.end() :]}"
    elif text.startswith("["):
        logarithm = "log10"
    else:
        return "", text
    return logarithm, re.sub(r"[()\[\]]", "", text).strip(" _,;")


def is_remark(text: str) -> bool:
    """Return whether words in a header's brackets leave the meaning of its numbers unchanged."""
    words = re.findall(r"[^\s,;]+", text)
    return all(_REMARK_WORD.fullmatch(x) and not _NOT_A_REMARK.fullmatch(x) for x in words)


def parse_unit(spec: Field, text: str) -> Unit:
    """Return the unit that `text` gives for a field, passing over any remark beside it.

    For example, "deg, J2000" gives deg. Raises ValueError if the text has no unit of the field.
    """
    if spec.unit in {None, "mag"}:
        return Unit()
    logarithm, rest = split_logarithm(text) if spec.may_be_logarithmic else ("", text)
    rest = LINEAR.sub("", rest).strip(" ,;")
    if not rest:
        return Unit("", logarithm)
    try:
        return Unit(_one_unit(spec, rest), logarithm)
    except ValueError:
        if name := _unit_among_remarks(spec, rest):
            return Unit(name, logarithm)
        if spec.unit == "" and spec.remarks and not _MULTIPLIER.fullmatch(rest):
            return Unit("", logarithm)
        raise


def _one_unit(spec: Field, text: str) -> str:
    """Return the name of the unit that is the whole of `text`, or raise ValueError."""
    if spec.other_unit == LAMBDA_D and is_diffraction_unit(text):
        return LAMBDA_D
    bare = re.sub(r"^[LMR]\s*/\s*", "", re.sub(r"[()\[\]_]", "", text).strip())  # as in L/Lsun
    for form in (text, bare):
        if name := spellings(spec).get(normalised(spelled_out(form))):
            return name
    if not spec.unit:
        if normalised(text) in _PLAIN:
            return ""
        raise ValueError(f"'{text}' is not a unit of a plain number")
    if bare and not _fault(bare, spec.unit):
        return bare
    if fault := _fault(text, spec.unit):
        raise ValueError(fault)
    return text


@lru_cache(1024)
def _fault(unit: str, target: str) -> str:
    """Return why `unit` does not convert to `target`, or "". Astropy is slow to refuse a unit."""
    try:
        factor(unit, target)
    except ValueError as error:
        return str(error)
    return ""


def _unit_among_remarks(spec: Field, text: str) -> str:
    """Return the only unit among the phrases, or else the words, of `text`; or "" if none is."""
    for by_phrase in (True, False):
        parts, found = re.split(r"\s*[,;]\s*" if by_phrase else r"[\s,;]+", text), {}
        for part in parts:
            with suppress(ValueError):
                if part not in {"a", "as"} and (name := _one_unit(spec, part.removeprefix("in "))):
                    found[part] = name
        # A comma sets a plain number's unit apart from any remark at all, as in "%, 10% band".
        any_remark = by_phrase and not spec.unit and spec.remarks
        others = " ".join(part for part in parts if part not in found)
        if len(found) == 1 and (any_remark or is_remark(others)):
            return next(iter(found.values()))
    return ""


def converted(spec: Field, values: Floats, unit: Unit) -> Floats:
    """Return values in the field's unit, or in its `other_unit` if they are given in that."""
    if unit.logarithm:
        if spec.relative:  # shift the logarithms, to keep them from underflowing
            values = values - np.fmax.reduce(values)
        with np.errstate(over="ignore"):
            values = np.exp(values) if unit.logarithm == "ln" else 10**values
    if unit.name in {"", spec.other_unit}:
        return values
    return values * (factor(unit.name, spec.unit) if spec.unit else _FRACTIONS[unit.name])
