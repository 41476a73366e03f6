"""Find which column of a table holds each property of its planets, and in what unit."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError, suggestion
from drmsim.base.units import factor
from drmsim.tables.table import Column, Table, normalised, split_header


@dataclass(frozen=True)
class Field:
    """The headers, unit and valid range of one property of a planet or its host star.

    `names` lists the accepted headers, space-separated and in order of preference. Values are
    converted to `unit`, which is also assumed for a column with no unit, and must lie between `low`
    and `high`. The limits on radius, semi-major axis and albedo match those of the mission's keys.
    """

    names: str
    unit: str = ""
    low: float = 0.0
    high: float = np.inf


FIELDS = {
    "radius": Field("radius rad rade radj prad r", "earthRad", 0.01, 100),
    "semi_major_axis": Field("semimajoraxis semimajor sma orbsmax axis a", "AU", 1e-3, 1e4),
    "period": Field("period orbitalperiod orbper porb per p", "d", 0.01, 1e9),
    "eccentricity": Field("eccentricity ecc eccen orbeccen e", high=1),
    "albedo": Field("albedo geometricalbedo geomalbedo ageomvis ageom ag", high=2),
    "weight": Field("weight weights wt probability prob"),
    "rate": Field("rate occurrencerate occurrence occrate occ planetsperstar", high=1000),
    "class": Field("class category type"),
    "universe": Field("universe nuniverse nmc"),
    "star": Field("star nstar host hostname"),
    "star_mass": Field("starmass stellarmass stmass mstar ms", "solMass", 0.01, 200),
    "star_luminosity": Field("starluminosity stellarluminosity lstar ls", "solLum", 1e-6, 1e7),
    "star_radius": Field("starradius stellarradius strad rstar rs", "solRad", 1e-3, 1e4),
    "star_temperature": Field("startemperature stteff teff ts", "K", 100, 1e6),
}
# A grid may give these fields as cell edges, in columns such as radius_min and radius_max.
GRIDDED = ("radius", "semi_major_axis", "period")
FIELDS |= {f"{name}_{end}": FIELDS[name] for name in GRIDDED for end in ("min", "max")}

_LOWER, _UPPER = "min|minimum|lo|low|lower|left|inner", "max|maximum|hi|high|upper|right|outer"
_UNIT_WORDS = {
    "earthRad": "re|rearth|earth|earths|earthrad|earthradii|earthradius|r⊕",
    "jupiterRad": "rj|rjup|jup|jupiter|jupiterrad|jupiterradii|jupiterradius",
    "km": "km",
    "AU": "au",
    "d": "d|day|days",
    "yr": "yr|yrs|year|years",
}
_LOGARITHM = "log10|log|lg|ln|dex"


@dataclass(frozen=True)
class Meaning:
    """The field that a header names. Of several headers for a field, the lowest `rank` wins."""

    field: str
    rank: int
    unit: str  # the unit or logarithm implied by the name, as in period_yr or log_radius


@lru_cache(4096)
def meaning(header: str) -> Meaning | None:
    """Return the field that a header names, or None if it names no field.

    Besides the field's name, a header may have a word for the planet ("pl"), a cell edge ("min"), a
    unit ("yr") and a logarithm ("log").
    """
    text, ends = normalised(split_header(header)[0]), f"{_LOWER}|{_UPPER}"
    for field, spec in FIELDS.items():
        names = spec.names.split()
        end = ends if field in GRIDDED else ""
        units = "|".join(_UNIT_WORDS.values()) if field in GRIDDED else ""
        form = (
            f"({_LOGARITHM})?({end})?(?:planet|pl)?({'|'.join(names)})(?:planet|pl|p)?"
            f"({end})?(?:in)?({units})?({end})?"
        )
        if match := re.fullmatch(form, text):
            logarithm, before, name, after, unit, last = match.groups("")
            if edge := before or after or last:
                field += "_min" if re.fullmatch(_LOWER, edge) else "_max"
            unit = "jupiterRad" if name == "radj" else unit
            return Meaning(field, names.index(name), f"{logarithm} {unit}".strip())
    return None


def recognise(table: Table, mapping: Mapping[str, str], key: str) -> dict[str, Column]:
    """Return the column that holds each field present in the table.

    `mapping` is the user's mapping of fields to headers, which overrides automatic recognition.
    `key` is the mission key under which the table is given, for messages.
    """
    chosen = {field: _users_column(table, field, text, key) for field, text in mapping.items()}
    taken = {column.header for column in chosen.values()}
    candidates = defaultdict(list)
    for column in table.columns:
        found = meaning(column.header)
        if found and found.field not in chosen and column.header not in taken:
            # P-pop has Rp for the radius, and rp for the distance from the star.
            order = found.rank, column.name != "Rp"
            candidates[found.field].append((order, _with_unit_of_name(column)))
    for field, pairs in candidates.items():
        best = min(order for order, _ in pairs)
        first, *equals = (column for order, column in pairs if order == best)
        if equals:
            raise InputError(
                f"{table.name}: columns '{first.header}' and '{equals[0].header}' could each be "
                f"the {field}; choose one with '{field}: HEADER' under {key}.columns"
            )
        chosen[field] = first
    return chosen


def _with_unit_of_name(column: Column) -> Column:
    """Return a column with any unit or logarithm that only its name gives added to its unit."""
    found = meaning(column.header)
    if found is None or not found.unit:
        return column
    logarithm, unit = _split_unit(found.unit)
    given_log, given_unit = _split_unit(column.unit)
    return replace(column, stated_unit=f"{given_log or logarithm} {given_unit or unit}".strip())


def _users_column(table: Table, field: str, text: str, key: str) -> Column:
    if field not in FIELDS:
        raise InputError(f"{key}.columns: no field '{field}'; {suggestion(field, FIELDS)}")
    if whole := [column for column in table.columns if column.header == text]:
        return _with_unit_of_name(whole[0])
    header, unit = split_header(text)
    column = table.find(header)
    if column is None:
        hint = suggestion(header, [column.header for column in table.columns])
        raise InputError(f"{key}.columns.{field}: {table.name} has no '{header}'; {hint}")
    return _with_unit_of_name(replace(column, stated_unit=unit or column.stated_unit))


def _split_unit(text: str) -> tuple[str, str]:
    """Split a unit into the name of its logarithm ("" if none) and the unit proper.

    VizieR writes a base-10 logarithm as [unit].
    """
    text = re.sub(r"^\[(.*)\]$", r"log10 \1", text.strip())
    match = re.fullmatch(rf"(?i)({_LOGARITHM})?\W*?([\w%/ ⊕$\\{{}}.^*-]*)[)\]]*", text)
    return ((match[1] or "").lower(), match[2].strip()) if match else ("", text)


def _unit_factor(unit: str, target: str) -> float:
    if not target:
        if unit.lower() in {"%", "percent", "per cent"}:
            return 0.01
        if normalised(unit) in {"", "1", "none", "perstar", "planetsperstar", "planetsstar"}:
            return 1.0
        raise ValueError(f"'{unit}' is not a unit of a plain number")
    word = normalised(re.sub(r"⊕|\\oplus", "earth", unit)).replace("rgeo", "rearth")
    spelled = [name for name, words in _UNIT_WORDS.items() if re.fullmatch(words, word)]
    return factor(spelled[0] if spelled else unit or target, target)


def values_of(table: Table, field: str, column: Column, key: str) -> Floats:
    """Return a column's values in the unit of `field`, with NaN for blank cells.

    Raises InputError for an unreadable cell, an unknown unit or a value out of range. `key` is the
    mission key under which the table is given, for messages.
    """
    spec, (logarithm, unit) = FIELDS[field], _split_unit(column.unit)
    values, unreadable = table.numbers(column)
    if unreadable:
        row = min(unreadable)
        raise InputError(
            f"{table.name}, row {row + 1}: '{column.header}' needs a number; "
            f"found '{unreadable[row]}'"
        )
    remedy = f"give its unit with '{field}: {column.name} (UNIT)' under {key}.columns"
    if logarithm == "log" and field in {"weight", "rate"}:
        raise InputError(f"{table.name}: '{column.header}' may be ln or log10; {remedy}")
    try:
        scale = _unit_factor(unit, spec.unit)
    except ValueError as error:
        raise InputError(f"{table.name}: in '{column.header}', {error}; {remedy}") from None
    if logarithm:
        # Only ratios of weights matter, so shift the logarithms to keep them from underflowing.
        if field == "weight":
            values -= np.fmax.reduce(values)
        with np.errstate(over="ignore"):
            values = np.exp(values) if logarithm == "ln" else 10**values
    values = values * scale
    outside = np.flatnonzero((values < spec.low) | (values > spec.high))
    if len(outside):
        span = f"from {spec.low:g} to {spec.high:g} {spec.unit}".strip()
        raise InputError(
            f"{table.name}, row {outside[0] + 1}: '{column.header}' is {column.cells[outside[0]]}, "
            f"but the {field} must be {'0 or more' if spec.high == np.inf else span}; "
            f"correct it, or {remedy}"
        )
    return values
