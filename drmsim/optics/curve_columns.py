"""Recognising from its header which coronagraph curve a table's column holds."""

import re
from collections.abc import Mapping
from dataclasses import replace

from drmsim.base.errors import InputError, suggestion
from drmsim.base.units import factor, is_diffraction_unit
from drmsim.tables.table import Column, Table, split_header

KEY = "instrument.coronagraph.columns"
# Exact column names for each field, in order of preference. They win over _FIELD_PATTERNS.
_NAMES = {
    "separation": ("separation", "sep", "angle"),
    "contrast": ("contrast", "raw_contrast"),
    "core_throughput": ("core_throughput", "throughput", "core_thruput"),
    "sky_transmission": ("sky_transmission", "skytrans", "occ_trans"),
    "noise_floor": ("noise_floor",),
    "core_area": ("core_area",),
}
_OPTIONAL = ("noise_floor", "core_area")
_THROUGHPUT = r"throughput|thruput|thrput|thput|tput"
_TRANSMISSION = rf"(trans\w*|{_THROUGHPUT}|t|tau)"
_DIFFUSE = r"(sky|occ|occulter|background|diffuse|extended|zodi)"
_ANGLE = r"(?:lambda|lam|l|λ) ?(?:over )?d|lod|mas|arcsecs?|arcseconds?|as"
# These patterns are searched for, in order, among the words of a header, and the first match gives
# the field. None marks columns to ignore, such as uncertainties.
_FIELD_PATTERNS = (
    (None, r"err\w*|unc\w*|std|min|max|inner|outer|iwa|owa|star diam\w*"),
    ("noise_floor", r"(noise)?floor"),
    ("core_area", r"(core|psf|aperture) ?(area|omega)|^(area|omega)"),
    ("contrast", r"(raw|core)?contrast"),
    ("sky_transmission", rf"{_DIFFUSE} ?(\w+ )?{_TRANSMISSION}|{_TRANSMISSION} ?{_DIFFUSE}"),
    (
        "core_throughput",
        rf"(core)?({_THROUGHPUT})|(core|planet) ?{_TRANSMISSION}|{_TRANSMISSION} ?core",
    ),
    ("sky_transmission", r"^trans(mission|mittance)?$"),
    (
        "separation",
        rf"sep\w*|angle|offset|^(r|rho|radius|theta|wa)$|^(r|rho|radius|theta|wa)? ?({_ANGLE})$",
    ),
)


def _words(name: str) -> str:
    """Return a name as lower-case words separated by spaces, splitting any camelCase."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def field_of(header: str) -> str | None:
    """Return the field that a header's words suggest, such as "contrast", or None."""
    words = _words(split_header(header)[0])
    return next(
        (field for field, parts in _FIELD_PATTERNS if re.search(rf"\b({parts})\b", words)), None
    )


def angle_unit(text: str) -> str | None:
    """Return the unit of angle that the text names, or None.

    Every spelling of lambda/D is returned as "lambda/D".
    """
    if is_diffraction_unit(text):
        return "lambda/D"
    unit = "arcsec" if text.lower() == "as" else text
    try:
        factor(unit or "?", "arcsec")
    except ValueError:
        return None
    return unit


def separation_unit(column: Column) -> str | None:
    """Return a column's unit of angle, or None if it has none.

    The unit is the stated one, or else comes from the end of the name, as in `rlamD` or `sep_mas`.
    """
    if column.unit:
        return angle_unit(column.unit)
    ending = re.search(rf"(?:^|^r|^sep| )({_ANGLE})$", _words(column.name))
    return angle_unit(ending[1].replace(" ", "")) if ending else None


def area_unit(column: Column) -> str | None:
    """Return the unit of angle whose square is the column's unit, or None.

    The unit is the stated one, or else comes from the end of the column's name.
    """
    if not column.unit:
        ending = re.search(rf" (?:sq )?({_ANGLE}) ?(?:2|sq)?$", _words(column.name))
        return angle_unit(ending[1].replace(" ", "")) if ending else None
    if column.unit.lower() in {"sr", "steradian"}:
        return "rad"
    side, n_marks = re.subn(r"(?i)^sq(uare)?[. ]*|(\^|\*\*)?[2²]$| ?sq(uared)?$", "", column.unit)
    return angle_unit(side.strip("() ")) if n_marks == 1 else None


def separations(table: Table) -> list[Column]:
    """Return the table's separation columns that have a unit.

    Columns in lambda/D come first, because they hold for every telescope and band.
    """
    found = [c for c in table.columns if field_of(c.header) == "separation" and separation_unit(c)]
    return sorted(found, key=lambda column: separation_unit(column) != "lambda/D")


def curve_columns(table: Table, mapping: Mapping[str, str]) -> dict[str, Column]:
    """Return the column for each field, or raise InputError if a required one is missing.

    `mapping` gives the headers that the user named, by field. Other fields are recognised by name.
    """
    chosen = {field: _users_column(table, field, text) for field, text in mapping.items()}
    taken = {column.header for column in chosen.values()}
    rest = Table(table.name, [column for column in table.columns if column.header not in taken])
    for field in _NAMES:
        if field not in chosen and (column := _recognised(rest, field)):
            chosen[field] = column
    if missing := [field for field in _NAMES if field not in {*chosen, *_OPTIONAL}]:
        raise InputError(
            f"{table.name}: no column for {', '.join(missing)} among: {table.headers()}. Add each, "
            f"or name it with '{missing[0]}: HEADER (UNIT)' under {KEY}"
        )
    return chosen


def _users_column(table: Table, field: str, text: str) -> Column:
    """Return the column that the user named for a field, as "HEADER" or "HEADER (UNIT)"."""
    if field not in _NAMES:
        raise InputError(f"{KEY}: no field '{field}'; {suggestion(field, _NAMES)}")
    if whole := [column for column in table.columns if column.header == text]:
        return whole[0]
    header, unit = split_header(text)
    column = table.find(header)
    if column is None:
        hint = suggestion(header, [column.header for column in table.columns])
        raise InputError(f"{KEY}.{field}: {table.name} has no '{header}'; {hint}")
    return replace(column, stated_unit=unit or column.stated_unit)


def _recognised(table: Table, field: str) -> Column | None:
    """Return the column whose header suggests the field, or None. Raise if it is ambiguous."""
    candidates = [column for column in table.columns if field_of(column.header) == field]
    if field == "separation" and (usable := separations(table)):
        whole = [column for column in usable if column.name.lower() in _NAMES[field]]
        candidates = whole or usable
        unit = separation_unit(candidates[0])
        candidates = [column for column in candidates if separation_unit(column) == unit]
    exact = Table(table.name, candidates if field == "separation" else table.columns)
    if column := exact.find(*_NAMES[field]):
        return column
    if len(candidates) > 1:
        headers = " and ".join(f"'{column.header}'" for column in candidates)
        raise InputError(
            f"{table.name}: columns {headers} could each be the {field}; choose one with "
            f"'{field}: HEADER' under {KEY}"
        )
    return candidates[0] if candidates else None
