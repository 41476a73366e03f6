"""Which of a table's columns holds each curve, told from the parts of their names."""

import re
from collections.abc import Mapping
from dataclasses import replace

from drmsim.base.errors import InputError, suggestion
from drmsim.base.units import factor, is_diffraction_unit
from drmsim.tables.table import Column, Table, split_header

KEY = "instrument.coronagraph.columns"
# Whole names, in order of preference. They win over names that match only by their parts.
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
_PASSES = rf"(trans\w*|{_THROUGHPUT}|t|tau)"
_DIFFUSE = r"(sky|occ|occulter|background|diffuse|extended|zodi)"
_ANGLE = r"(?:lambda|lam|l|λ) ?(?:over )?d|lod|mas|arcsecs?|arcseconds?|as"
# Searched for in this order among a name's words; the first match decides.
_PARTS = (
    (None, r"err\w*|unc\w*|std|min|max|inner|outer|iwa|owa|star diam\w*"),
    ("noise_floor", r"(noise)?floor"),
    ("core_area", r"(core|psf|aperture) ?(area|omega)|^(area|omega)"),
    ("contrast", r"(raw|core)?contrast"),
    ("sky_transmission", rf"{_DIFFUSE} ?(\w+ )?{_PASSES}|{_PASSES} ?{_DIFFUSE}"),
    ("core_throughput", rf"(core)?({_THROUGHPUT})|(core|planet) ?{_PASSES}|{_PASSES} ?core"),
    ("sky_transmission", r"^trans(mission|mittance)?$"),
    (
        "separation",
        rf"sep\w*|angle|offset|^(r|rho|radius|theta|wa)$|^(r|rho|radius|theta|wa)? ?({_ANGLE})$",
    ),
)


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def field_of(header: str) -> str | None:
    words = _words(split_header(header)[0])
    return next((field for field, parts in _PARTS if re.search(rf"\b({parts})\b", words)), None)


def angle_unit(text: str) -> str | None:
    """The unit of angle that the text names, if any, with lambda/D in one spelling."""
    if is_diffraction_unit(text):
        return "lambda/D"
    unit = "arcsec" if text.lower() == "as" else text
    try:
        factor(unit or "?", "arcsec")
    except ValueError:
        return None
    return unit


def separation_unit(column: Column) -> str | None:
    """From the column's unit, or else the end of its name, as in `rlamD` and `sep_mas`."""
    if column.unit:
        return angle_unit(column.unit)
    ending = re.search(rf"(?:^|^r|^sep| )({_ANGLE})$", _words(column.name))
    return angle_unit(ending[1].replace(" ", "")) if ending else None


def area_unit(column: Column) -> str | None:
    """The unit of angle whose square the column is in: from its unit, or the end of its name."""
    if not column.unit:
        ending = re.search(rf" (?:sq )?({_ANGLE}) ?(?:2|sq)?$", _words(column.name))
        return angle_unit(ending[1].replace(" ", "")) if ending else None
    if column.unit.lower() in {"sr", "steradian"}:
        return "rad"
    side, n_marks = re.subn(r"(?i)^sq(uare)?[. ]*|(\^|\*\*)?[2²]$| ?sq(uared)?$", "", column.unit)
    return angle_unit(side.strip("() ")) if n_marks == 1 else None


def separations(table: Table) -> list[Column]:
    """Those with a unit, with any in lambda/D first: they hold for every telescope and band."""
    found = [c for c in table.columns if field_of(c.header) == "separation" and separation_unit(c)]
    return sorted(found, key=lambda column: separation_unit(column) != "lambda/D")


def curve_columns(table: Table, mapping: Mapping[str, str]) -> dict[str, Column]:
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
