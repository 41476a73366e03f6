"""Find the table in nested lists and mappings, such as those of JSON and YAML."""

import logging
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from drmsim.base.errors import InputError
from drmsim.base.units import factor, split_quantity
from drmsim.tables.arrays import numbered_headers
from drmsim.tables.grid import broken_rows, is_unit, table_from_rows
from drmsim.tables.table import (
    NULLS,
    Column,
    Recogniser,
    Table,
    cell_text,
    check_size,
    is_number,
    normalised,
    split_header,
)

log = logging.getLogger("drmsim")

# The keys that describe the columns of the rows under "data". The TAP services of Gaia and the CDS
# use "metadata". Those that run DaCHS, and pandas, use "columns". Table Schema uses "fields".
_DESCRIPTION_KEYS = ("metadata", "columns", "fields")
_UNIT_KEYS = ("unit", "units")
_KEY_OF_UNIT = re.compile(r"(.+?)[-_ .]?units?|units?[-_ .](.+)", re.IGNORECASE)
_VALUE_KEYS = ("value", "values", "data")
_MAX_DEPTH = 4  # how far below the top a table is looked for


class ListWithUnit(list[Any]):
    """A list of values, with the unit that was written beside the list."""

    unit = ""


def table_from_nested(name: str, form: str, data: Any, known: Recogniser) -> Table:
    """Return the table in `data`, which came from a file in the format `form`.

    A table is a list of records, of rows or of values; a mapping of columns or of records; or rows
    under "data" beside a description of their columns. It may lie under other keys. Of several
    tables, the one with the most known headers is read, with a warning.
    """
    finder = _Finder(name, form, known)
    tables = dict(finder.tables(data, ()))
    if not tables:
        raise finder.faults[0] if finder.faults else _no_table(name, form, data)
    n_known = {key: sum(known(c.header) for c in table.columns) for key, table in tables.items()}
    best = [key for key in tables if n_known[key] == max(n_known.values())]
    if finder.faults and not n_known[best[0]]:
        raise finder.faults[0]
    if len(best) > 1:
        places = ", ".join(f"'{key[:40]}'" for key in best[:6])
        raise InputError(
            f"{name}: this {form} is not one table, but has tables under {places}; check the "
            "path, or save the table that you want in a file of its own"
        )
    if len(tables) > 1 or finder.faults:
        log.warning("%s holds several tables; only the one under '%s' is read", name, best[0])
    table = tables[best[0]]
    return replace(table, columns=list(map(_with_unit_from_cells, table.columns)))


def _no_table(name: str, form: str, data: Any) -> InputError:
    keys = ", ".join(key[:40] for key in list(data)[:8]) if isinstance(data, dict) else ""
    return InputError(
        f"{name}: this {form} holds no table{f' (its keys are {keys})' if keys else ''}; give a "
        'list of records, as in [{"a": 1, "b": 2}, ...], or a list per column, as in '
        '{"a": [1, ...], "b": [2, ...]}'
    )


class _Finder:
    """A search for tables. `faults` collects the errors of lists that fail to make a table."""

    def __init__(self, name: str, form: str, known: Recogniser) -> None:
        self.name, self.form, self.known = name, form, known
        self.faults: list[InputError] = []

    def tables(self, data: Any, keys: tuple[str, ...]) -> Iterator[tuple[str, Table]]:
        """Yield each table at or below `data`, with the dotted keys that lead to it."""
        try:
            if isinstance(data, dict) and (described := self._described(data)) is not None:
                yield ".".join(keys), described
                return
            table = self._from_mapping(data) if isinstance(data, dict) else self._from_list(data)
        except InputError as error:
            self.faults.append(error)
            table = None
        if table is not None:
            yield ".".join(keys) or "the top", table
        if isinstance(data, dict) and len(keys) < _MAX_DEPTH:
            for key, value in data.items():
                if _list_of_values(value) is None and not _is_record(value):
                    yield from self.tables(value, (*keys, key))

    def _from_list(self, items: Any) -> Table | None:
        if not isinstance(items, list) or not items:
            return None
        check_size(self.name, len(items))
        if all(isinstance(item, dict) for item in items):
            return self._from_records(items)
        if all(isinstance(item, list) for item in items):
            rows = [list(map(_text, row)) for row in items]
            if not any(is_number(cell) or _quantity(cell) for cell in rows[0]):
                return table_from_rows(self.name, rows, self.known)
            form = f"{self.form} list"
            return self._from_rows(
                numbered_headers(self.name, form, len(rows[0]), self.known), rows
            )
        values = _list_of_values(items)
        return None if values is None else Table(self.name, [_column("", values)])

    def _from_records(self, records: list[dict[str, Any]]) -> Table:
        flat = [dict(_flattened(record)) for record in records]
        headers = dict.fromkeys(key for record in flat for key in record)
        check_size(self.name, len(flat), len(headers))
        return Table(
            self.name, [Column(key, [row.get(key, "") for row in flat]) for key in headers]
        )

    def _from_rows(self, headers: list[str], rows: list[list[str]]) -> Table:
        check_size(self.name, len(rows), len(headers))
        broken = {
            index: f"has {len(rows[index])} values for {len(headers)} columns; give one per column"
            for index in broken_rows(headers, rows)
        }
        columns = [
            Column(
                header, ["" if i in broken else "".join(r[at : at + 1]) for i, r in enumerate(rows)]
            )
            for at, header in enumerate(headers)
        ]
        return Table(self.name, columns, broken)

    def _described(self, data: dict[str, Any]) -> Table | None:
        """Return the table of rows under "data", if a list beside them describes the columns."""
        schema = data["schema"] if isinstance(data.get("schema"), dict) else data
        lists = [schema[key] for key in _DESCRIPTION_KEYS if isinstance(schema.get(key), list)]
        fields = [f if isinstance(f, dict) else {"name": f} for f in (lists[0] if lists else [])]
        rows = data.get("data")
        if not any("name" in field for field in fields) or not isinstance(rows, list):
            return None
        headers = [_text(f.get("name")) or f"column {i + 1}" for i, f in enumerate(fields)]
        if all(isinstance(row, list) for row in rows):
            table = self._from_rows(headers, [list(map(_text, row)) for row in rows])
        elif all(isinstance(row, dict) for row in rows):
            table = self._from_records(rows)
        else:
            return None
        units = dict(zip(headers, map(_unit_in, fields), strict=True))
        columns = [replace(c, stated_unit=units.get(c.header, "")) for c in table.columns]
        return replace(table, columns=columns)

    def _from_mapping(self, data: dict[str, Any]) -> Table | None:
        lists = {key: x for key, v in data.items() if (x := _list_of_values(v)) is not None}
        # A list of words under an unknown key, such as the authors, may be of any length.
        needed = {key: len(x) for key, x in lists.items() if self.known(key) or _has_numbers(x)}
        if needed:
            return self._from_columns(data, lists, needed)
        if data and all(map(_is_record, data.values())):
            return self._from_keyed_records(data)
        if _is_record(data) and sum(map(self.known, data)) > 1:
            return self._from_records([data])
        return None

    def _from_columns(
        self, data: dict[str, Any], lists: dict[str, list[Any]], lengths: dict[str, int]
    ) -> Table:
        """Build a table from the `lists` in `data`. Those in `lengths` must be equally long."""
        n_rows = max(lengths.values())
        if min(lengths.values()) < n_rows:
            counts = ", ".join(f"'{key}' has {n}" for key, n in list(lengths.items())[:8])
            raise InputError(
                f"{self.name}: the {self.form} lists differ in length ({counts}); "
                "give each list one value per row"
            )
        check_size(self.name, n_rows, len(lists))
        columns = []
        for key, value in data.items():
            if key in lists and len(lists[key]) == n_rows:
                columns.append(_column(key, lists[key], _unit_beside(key, data)))
            elif self.known(key) and _has_numbers([value]):  # one value for every row
                columns.append(_column(key, [value] * n_rows, _unit_beside(key, data)))
        if unit := _unit_in(data):
            if len(columns) > 1:
                raise InputError(
                    f"{self.name}: the unit '{unit}' does not say which list it is for; rename its "
                    f"key after that list, as in '{columns[0].name}_unit'"
                )
            columns = [replace(columns[0], stated_unit=unit)]
        return Table(self.name, columns)

    def _from_keyed_records(self, data: dict[str, dict[str, Any]]) -> Table | None:
        """Read {row: {column: value}} or {column: {row: value}}, as the known headers suggest.

        Row keys that are not numbers become the column "name", unless there is one already.
        """
        inner = dict.fromkeys(key for record in data.values() for key in record)
        n_outer, n_inner = sum(map(self.known, data)), sum(map(self.known, inner))
        if not n_outer and not n_inner:
            return None
        if n_outer > n_inner:
            check_size(self.name, len(inner), len(data))
            data = {row: {key: cells.get(row) for key, cells in data.items()} for row in inner}
        if all(key.isdigit() for key in data):
            return self._from_records(list(data.values()))
        return self._from_records([{"name": key} | record for key, record in data.items()])


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, list | dict)


def _is_record(value: Any) -> bool:
    """Return whether a value is a mapping of single values, each with or without a unit."""
    return isinstance(value, dict) and all(_is_scalar(_unwrapped(x)) for x in value.values())


def _unwrapped(value: Any) -> Any:
    """Return the value inside a mapping such as {value: 3, unit: pc}, or else `value` itself."""
    if isinstance(value, dict) and (_unit_in(value) or len(value) == 1):
        return next((value[key] for key in _VALUE_KEYS if key in value), value)
    return value


def _list_of_values(value: Any) -> list[Any] | None:
    """Return the single values in a list or in {values: [...], unit: ...}, or else None."""
    values = _unwrapped(value)
    return values if isinstance(values, list) and values and all(map(_is_scalar, values)) else None


def _has_numbers(values: list[Any]) -> bool:
    return any(is_number(cell) or _quantity(cell) for cell in map(_text, values))


def _unit_in(mapping: dict[str, Any]) -> str:
    return next((_text(mapping[k]) for k in _UNIT_KEYS if isinstance(mapping.get(k), str)), "")


def _unit_beside(key: str, data: dict[str, Any]) -> str:
    """Return the unit of `data[key]`, from the entry itself, KEY_unit, or a mapping of units.

    Case, punctuation and a plural do not matter, so "wavelength_unit" serves "Wavelengths".
    """
    if isinstance(data[key], dict):
        return _unit_in(data[key])
    units: dict[str, Any] = {}
    for other, value in data.items():
        if other.lower() in _UNIT_KEYS and isinstance(value, dict):
            units |= value
        elif named := _KEY_OF_UNIT.fullmatch(other):
            units[named[1] or named[2]] = value
    # A unit whose own key is in the data belongs to that key alone, as with "r" beside "R".
    alike = (x for name, x in units.items() if name not in data and _stem(name) == _stem(key))
    return _text(units.get(key, next(alike, "")))


def _stem(key: str) -> str:
    return normalised(key).removesuffix("s")


def _column(header: str, values: list[Any], unit: str = "") -> Column:
    if isinstance(values, ListWithUnit) and not split_header(header)[1]:
        unit = unit or values.unit
    return Column(header, list(map(_text, values)), unit)


def _text(value: Any) -> str:
    """Return a value as the text of a cell. A value with a unit becomes text such as "3 pc"."""
    if isinstance(value, dict) and _is_scalar(inner := _unwrapped(value)):
        text = cell_text(inner)
        return f"{text} {_unit_in(value)}".strip() if is_number(text) else text
    return cell_text(value)


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Yield a record's headers and cells. The keys of an inner mapping get its key as a prefix."""
    for key, value in record.items():
        if isinstance(_unwrapped(value), dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, _text(value)


def _quantity(cell: str) -> tuple[float, str] | None:
    """Split a cell such as "500 nm", or return None. A name such as "61 Cyg" is not split."""
    parts = split_quantity(cell)
    return parts if parts and re.match(r"[^(\[]", parts[1]) and is_unit(parts[1]) else None


def _with_unit_from_cells(column: Column) -> Column:
    """Move a unit from the cells to the column, if every filled cell is a number with a unit.

    Cells in other units are converted to the unit of the first.
    """
    quantities = {}
    for index, cell in enumerate(column.cells):
        if cell.lower() not in NULLS:
            if (quantity := _quantity(cell)) is None:
                return column
            quantities[index] = quantity
    if not quantities:
        return column
    unit = next(iter(quantities.values()))[1]
    cells = list(column.cells)
    try:
        for index, (value, written) in quantities.items():
            cells[index] = repr(value if written == unit else value * factor(written, unit))
    except ValueError:
        return column
    return Column(column.header, cells, unit)
