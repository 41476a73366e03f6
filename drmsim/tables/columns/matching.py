"""Find the columns of a table that may hold each field, and put the best first."""

import re
from collections.abc import Callable, Mapping

from drmsim.base.errors import InputError, suggestion
from drmsim.tables.columns.fields import Field, Match, Meaning, TableKind
from drmsim.tables.columns.headers import is_known, meaning, unit_in_name, words
from drmsim.tables.columns.units import LINEAR, is_remark, parse_unit, split_logarithm
from drmsim.tables.table import Column, Recogniser, Table, is_number, recogniser, split_header

# A test of whether a column holds what its header suggests, given the rest of its table.
Fits = Callable[[Match], bool]
_ROW_NUMBER = re.compile(r"(?:sample|draw|row|index|idx|id|i|step|iteration)(?: id| number| no)?")


def known_headers(kind: TableKind, mapping: Mapping[str, str]) -> Recogniser:
    """Return a test of whether a header names a field, or is in the user's `mapping`."""
    is_mapped = recogniser(split_header(text)[0] for text in mapping.values())
    return lambda header: is_known(kind, header) or is_mapped(header)


def users_matches(table: Table, kind: TableKind, mapping: Mapping[str, str]) -> dict[str, Match]:
    """Return the column that the user named for each field, as "HEADER" or "HEADER (UNIT)"."""
    chosen = {}
    for given, text in mapping.items():
        name = kind.short_names.get(given, given)
        if name not in kind.fields:
            hint = suggestion(name, kind.fields)
            raise InputError(f"{kind.key or 'columns'}: no field '{name}'; {hint}")
        # A column with no header is named by its unit alone.
        header, unit = ("", text[1:-1]) if text.startswith("(") else split_header(text)
        exact = [c for c in table.columns if c.header == text]
        exact = exact or [c for c in table.columns if c.header == header == ""]
        column = exact[0] if exact else table.find(header or text)
        if column is None:
            hint = suggestion(header, [column.header for column in table.columns])
            raise InputError(f"{table.name}: no column '{header or text}' for the {given}; {hint}")
        chosen[name] = _taken_for(kind, name, column, unit)
    return chosen


def unclaimed(table: Table, chosen: Mapping[str, Match]) -> Table:
    """Return a table without the `chosen` columns."""
    taken = {id(match.column) for match in chosen.values()}
    return Table(table.name, [column for column in table.columns if id(column) not in taken])


def recognised(table: Table, kind: TableKind, fits: Fits | None = None) -> dict[str, list[Match]]:
    """Return the columns whose headers suggest each field, best first."""
    found: dict[str, list[Match]] = {name: [] for name in kind.fields}
    for column in table.columns:
        if named := meaning(kind, column.header):
            match = _match(kind.fields[named.field], column, named)
            if fits is None or fits(match):
                found[named.field].append(match)
    return {name: _best_first(kind, rivals) for name, rivals in found.items()}


def _best_first(kind: TableKind, rivals: list[Match]) -> list[Match]:
    return sorted(rivals, key=lambda match: kind.order(match, rivals))


def take_unnamed(table: Table, kind: TableKind, found: dict[str, list[Match]]) -> list[str]:
    """Give the only unclaimed column of numbers to any missing field that needs no name.

    A column of row numbers beside it does not count. Returns the fields that were given a column.
    """
    taken = []
    for name, spec in kind.fields.items():
        if found[name] or not spec.needs_no_name:
            continue
        if len(table.columns) == 1:  # a lone column of weights would weigh nothing
            found.update({other: [] for other in found if not kind.fields[other].required})
        claimed = {id(match.column) for matches in found.values() for match in matches}
        left = [column for column in table.columns if id(column) not in claimed]
        if len(table.columns) > 1:
            left = [x for x in left if any(is_number(cell.rstrip("% ")) for cell in x.cells)]
        if len(left) > 1:
            left = [column for column in left if not _numbers_the_rows(column)]
        if len(left) == 1:
            found[name] = [_taken_for(kind, name, left[0])]
            taken.append(name)
    return taken


def _numbers_the_rows(column: Column) -> bool:
    is_named_so = _ROW_NUMBER.fullmatch(" ".join(words(column.header)))
    return bool(is_named_so) and all(cell.isdigit() for cell in column.cells)


def _taken_for(kind: TableKind, name: str, column: Column, users_unit: str = "") -> Match:
    """Return a column as a match for the field `name`, whatever its header means."""
    spec, found = kind.fields[name], meaning(kind, column.header)
    alike = found is not None and kind.fields[found.field].unit == spec.unit
    implied = found.unit if found and alike else unit_in_name(spec, column.header)
    return _match(spec, column, Meaning(name, name, 0, True, implied), users_unit)


def _match(spec: Field, column: Column, found: Meaning, users_unit: str = "") -> Match:
    names = spec.names.split()
    unit = _with_unit_of_name(spec, users_unit or column.unit, found.unit)
    return Match(column, found, unit, users_unit, column.header in names, column.name in names)


def _with_unit_of_name(spec: Field, written: str, implied: str) -> str:
    """Add to a column's `written` unit the logarithm or unit that only its name implies."""
    if not implied or not written:
        return written or implied
    (logarithm, unit), (implied_log, implied_unit) = map(split_logarithm, (written, implied))
    try:
        has_unit = bool(parse_unit(spec, written).name)
    except ValueError:
        has_unit = not is_remark(unit)
    full = (
        logarithm or ("" if LINEAR.search(written) else implied_log),
        unit if has_unit else implied_unit or unit,
    )
    return written if full == (logarithm, unit) else " ".join(full).strip()
