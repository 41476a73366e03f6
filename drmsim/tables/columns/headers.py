"""Work out which field a header means, from the whole header or from its words."""

import re
from collections import defaultdict
from functools import lru_cache
from itertools import groupby

from drmsim.tables.columns.fields import Field, Meaning, TableKind
from drmsim.tables.columns.units import NOT_A_LOGARITHM, spelled_out, spellings, split_logarithm
from drmsim.tables.table import normalised, split_header

_WORD = re.compile(r"[^\W_]+")
_CAPITAL_IN_WORD = re.compile(r"(?<=[a-z])(?=[A-Z])")
_STAR_SYMBOL = r"[*★⋆\u2217]"
_LOWER, _UPPER = "min|minimum|lo|low|lower|left|inner", "max|maximum|hi|high|upper|right|outer"
_LOGARITHM = "log10|log|lg|ln|dex"
# A logarithm may be joined to a name, as in "logz". These words only look like that, or have a
# base other than 10.
_LOOKS_JOINED = r"log(?:i[cnst]|ge[dr]|ging|book|norm|unif|spac|e |(?!10)\d)"
_JOINED_LOGARITHM = rf"\b(?!{_LOOKS_JOINED})(log10|log|lg|ln)(?!10\b)(?=\w)"
# The "%" of "%T" is a unit, but that of "10% band" is not.
_PER_CENT = r"(?<!\d )\b(?:percent|percentage|pct)\b"
_LONGEST_UNIT = 4  # in words, as in "lambda over D squared"
_LAST_RANK = 1000  # of a match by a symbol, and one more for a match by a pattern


def words(header: str) -> list[str]:
    """Split a header, without its unit, into lower-case words. A star symbol becomes "star"."""
    name = re.sub(rf"(?<=\w){_STAR_SYMBOL}(?![*\d])", " star ", split_header(header)[0])
    return _WORD.findall(_CAPITAL_IN_WORD.sub(" ", spelled_out(name)).lower())


@lru_cache(8192)
def meaning(kind: TableKind, header: str) -> Meaning | None:
    """Return the field that a header names in a kind of table, or None if it names no field.

    The whole header is tried first. Then filler words are dropped, and the rest may be a name with
    a logarithm, an edge and a unit, as in log_radius_min_km. The fields' patterns are tried last.
    """
    name, parts = split_header(header)[0], words(header)
    is_of_star = re.fullmatch(rf"[LMRT]_?{_STAR_SYMBOL}", name)  # R* is not the name R
    for text in ["".join(parts)] if is_of_star else [name, header]:
        if listed := _listed(kind, text):
            field, known, rank = listed
            return Meaning(field, known, rank, True, _unit_of(kind.fields[field], known, header))
    sentence = " ".join(parts)
    if kind.ruled_out and re.search(rf"\b(?:{kind.ruled_out})\b", sentence):
        return None
    if found := _meaning_of_parts(kind, header, parts):
        return found
    for field, spec in kind.fields.items():
        if spec.pattern and re.search(rf"\b(?:{spec.pattern})\b", sentence):
            return Meaning(field, "", _LAST_RANK + 1, unit=unit_in_name(spec, header))
    return None


def is_known(kind: TableKind, header: str) -> bool:
    """Return whether a header is likely to name a field of a kind of table."""
    found = meaning(kind, header)
    return found is not None and (not found.needs_unit or bool(split_header(header)[1]))


def unit_in_name(spec: Field, header: str) -> str:
    """Return the logarithm among a header's words and the unit that ends them, or "" if neither."""
    parts, known = words(header), spellings(spec)
    sentence = " ".join(parts)
    logarithm = re.search(rf"\b({_LOGARITHM})\b{NOT_A_LOGARITHM}", sentence)
    logarithm = logarithm or re.search(_JOINED_LOGARITHM, sentence)
    endings = ["".join(parts[-n:]) for n in range(_LONGEST_UNIT, 0, -1)]
    if spec.unit and spec.unit.endswith("^2"):  # the name of an area may give the unit of its side
        endings += [f"{ending}2" for ending in endings]
    unit = next((known[ending] for ending in endings if ending in known), "")
    if not unit and spec.unit == "" and re.search(_PER_CENT, sentence):
        unit = "%"
    return f"{logarithm[1] if logarithm and spec.may_be_logarithmic else ''} {unit}".strip()


def _unit_of(spec: Field, name: str, header: str) -> str:
    return spec.units_of_names.get(name) or unit_in_name(spec, header)


@lru_cache(64)
def _names(kind: TableKind) -> dict[str, list[tuple[str, str, int]]]:
    """Return (field, name, rank) for each of a kind's names, keyed by the normalised name."""
    listed: dict[str, list[tuple[str, str, int]]] = defaultdict(list)
    for field, spec in kind.fields.items():
        for rank, name in enumerate(spec.names.split()):
            if all(other != field for other, _, _ in listed[normalised(name)]):
                listed[normalised(name)].append((field, name, rank))
    return dict(listed)


def _listed(kind: TableKind, text: str) -> tuple[str, str, int] | None:
    """Return the (field, name, rank) of a name. Case decides between two fields, as for c and C."""
    options = _names(kind).get(normalised(text), [])
    return next(iter([option for option in options if option[1] == text] or options), None)


@lru_cache(64)
def _forms(kind: TableKind) -> dict[str, re.Pattern[str]]:
    """Return, for each field, the pattern of its names with all that may be joined to them."""
    forms, (prefix, suffix) = {}, kind.glued
    for field, spec in kind.fields.items():
        names = "|".join(map(normalised, f"{spec.names} {spec.symbols}".split()))
        log = _LOGARITHM if spec.may_be_logarithmic else ""
        edge = f"{_LOWER}|{_UPPER}" if spec.has_edges else ""
        units = "|".join(spellings(spec)) or "(?!)"
        if names:
            forms[field] = re.compile(
                f"({log})?({edge})?(?:{prefix})?({names})(?:{suffix})?({edge})?"
                f"(?:(?:in)?({units}))?({edge})?({log})?"
            )
    return forms


def _meaning_of_parts(kind: TableKind, header: str, parts: list[str]) -> Meaning | None:
    kept = [kind.synonyms.get(word, word) for word in parts if word not in kind.filler]
    # "host star" may have become "star star".
    stem = "".join(word for word, _ in groupby(kept))
    listed = _listed(kind, stem)
    for field, form in _forms(kind).items():
        if (listed and field != listed[0]) or not (match := form.fullmatch(stem)):
            continue
        spec = kind.fields[field]
        log, before, name, after, unit, last, final_log = match.groups("")
        if listed:
            log, before, name, after, unit, last, final_log = "", "", stem, "", "", "", ""
        if not unit and kind.qualifiers.get(name, frozenset(parts)).isdisjoint(parts):
            return None
        names = spec.names.split()
        rank = next((i for i, known in enumerate(names) if normalised(known) == name), _LAST_RANK)
        is_symbol = rank == _LAST_RANK
        known = name if is_symbol else names[rank]
        own_log, own_unit = split_logarithm(_unit_of(spec, known, header if listed else ""))
        implied = f"{log or final_log or own_log} {spellings(spec).get(unit, own_unit)}".strip()
        confirmed = unit or any(re.fullmatch(kind.confirming, word) for word in parts)
        if edge := before or after or last:
            field += "_min" if re.fullmatch(_LOWER, edge) else "_max"
        return Meaning(field, known, rank, False, implied, is_symbol and not confirmed)
    return None
