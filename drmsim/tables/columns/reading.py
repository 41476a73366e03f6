"""Read the values of a table's fields, check them, and keep an account of how each was read."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.tables.columns.fields import Field, Match, TableKind
from drmsim.tables.columns.headers import words
from drmsim.tables.columns.matching import (
    Fits,
    known_headers,
    recognised,
    take_unnamed,
    unclaimed,
    users_matches,
)
from drmsim.tables.columns.units import LINEAR, Unit, converted, parse_unit, spellings
from drmsim.tables.read import read_table
from drmsim.tables.table import Table

TOTALS = {"total", "totals", "grand total", "sum"}  # the labels of a spreadsheet's last row
_STARTS_AS_LOGARITHM = re.compile(r"\W*(?:log|lg|ln)", re.IGNORECASE)


def read_fields(
    source: str | Path | Table,
    kind: TableKind,
    mapping: Mapping[str, str],
    digests: dict[str, str] | None = None,
) -> "Reading":
    """Match the columns of a file or table to a kind's fields, and check that it has those needed.

    `mapping` gives the headers that the user named, by field. A file's hash is added to `digests`.
    A last row of totals is left out. Raises InputError if a row cannot be split into the header's
    columns.
    """
    if not isinstance(source, Table):
        source = read_table(Path(source), known_headers(kind, mapping), digests)
    table = _without_totals(source)
    reading = Reading(table, kind, mapping)
    reading.require()
    if table.broken:
        row = min(table.broken)
        raise InputError(f"{table.name}, row {row + 1}: {table.broken[row]}")
    if len(table) < len(source):
        reading.notes.append(f"skipped row {len(source):,}, which is a spreadsheet's row of totals")
    return reading


def _without_totals(table: Table) -> Table:
    """Return a table without its last row, if the first cell of that row alone says "Total"."""
    first = table.columns[0].cells
    if len(first) < 2 or first[-1].lower().rstrip(":") not in TOTALS or first[-1] in first[:-1]:
        return table
    return replace(table, columns=[replace(x, cells=x.cells[:-1]) for x in table.columns])


class Reading:
    """A table whose columns are matched to the fields of its kind.

    `name in reading` says whether a field has a column. `matches` has each field's columns, best
    first, and `named` has the fields whose columns the user chose. As fields are read, `understood`
    gains a {field, column, unit} dict for each, and `notes` gains remarks for the user.
    """

    def __init__(
        self, table: Table, kind: TableKind, mapping: Mapping[str, str], fits: Fits | None = None
    ) -> None:
        self.table, self.kind = table, kind
        self.named = users_matches(table, kind, mapping)
        self.matches = recognised(unclaimed(table, self.named), kind, fits)
        for name, match in self.named.items():
            self.matches[name].insert(0, match)
        self._unnamed = take_unnamed(table, kind, self.matches)
        self.understood: list[dict[str, str]] = []
        self.notes: list[str] = []
        self._doubts: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return bool(self.matches[name])

    def has_edges(self, name: str) -> bool:
        """Return whether the table has columns for both the lower and the upper edge of a field."""
        return self.kind.fields[name].has_edges and f"{name}_min" in self and f"{name}_max" in self

    def gives(self, name: str) -> bool:
        """Return whether the table has a column for a field, or columns for both of its edges."""
        return name in self or self.has_edges(name)

    def require(self) -> None:
        """Raise InputError, naming them all, if required fields lack columns and stand-ins.

        A tie between the columns of a required field is raised first.
        """
        for name, spec in self.kind.fields.items():
            if spec.required and name in self:
                self._check_quantity(name)
        missing = {
            name: spec
            for name, spec in sorted(self.kind.fields.items())
            if spec.required
            and not any(all(map(self.gives, names.split())) for names in (name, *spec.stand_ins))
        }
        if missing:
            lacks = ", ".join(name + _stand_in_words(spec) for name, spec in missing.items())
            name, spec = next(iter(missing.items()))
            raise InputError(
                f"{self.table.name}: no column for {lacks} among: {self.table.headers()}. Add what "
                "is missing, or name it, as with "
                + self.kind.naming(name, "HEADER (UNIT)" if spec.unit else "HEADER")
            )

    def _check_quantity(self, name: str) -> None:
        """Raise InputError if a field's column holds another quantity, by its name or its unit.

        A column that was taken only because it was left over gets a note.
        """
        spec, match = self.kind.fields[name], self.match(name)
        header, parts = match.column.header, words(match.column.header)
        convert = f"convert it to the {name}, and give it the header '{name}'"
        if spec.wrong_units and re.fullmatch(spec.wrong_units, match.unit, re.IGNORECASE):
            raise InputError(
                f"{self.table.name}: '{header}' is in {match.unit}, but the {name} is a fraction "
                f"or a percentage; {convert}"
            )
        if name not in self._unnamed or {"value", "values"}.issuperset(parts):
            return
        others = "|".join(filter(None, [spec.other_quantities, self.kind.ruled_out]))
        if others and re.search(rf"\b(?:{others})\b", " ".join(parts)):
            raise InputError(
                f"{self.table.name}: '{header}' is the name of another quantity, not of the "
                f"{name}; {convert}. If it is the {name} already, say so with "
                + self.kind.naming(name, header)
            )
        self._note(
            f"'{header}' is assumed to be the {name}, as no column has that name; to confirm it, "
            f"give {self.kind.naming(name, header)}"
        )

    def match(self, name: str) -> Match:
        """Return the best column for a field. Raises InputError if two are equally good."""
        first, *others = rivals = self.matches[name]
        spec, order = self.kind.fields[name], self.kind.order
        if name in self.named or spec.repeats or not others:
            return first
        if order(first, rivals) == order(others[0], rivals):
            one, other = first.column.header, others[0].column.header
            both = f"columns '{one}' and '{other}' could each be the {name}"
            fix = f"choose one with {self.kind.naming(name, 'HEADER')}"
            fix = "rename one" if one == other else fix
            if first.meaning.whole or not self.kind.lenient:
                raise InputError(f"{self.table.name}: {both}; {fix}")
            if spec.unit is not None:
                self._note(f"{both}, and the first is used; {fix}")
        return first

    def advice(self, name: str, unit: str = "UNIT") -> str:
        """Return the words that tell a user how to give the unit of a field's column."""
        return self.kind.naming(name, f"{self.match(name).column.name} ({unit})".strip())

    def unit(self, name: str, text: str | None = None) -> Unit:
        """Return the unit of a field's column, or the unit that `text` gives for that field."""
        spec, match = self.kind.fields[name], self.match(name)
        try:
            unit = parse_unit(spec, match.unit if text is None else text)
        except ValueError as error:
            raise self.unit_error(name, error) from None
        if unit.logarithm == "log" and spec.log_needs_base:
            raise InputError(
                f"{self.table.name}: '{match.column.header}' may be ln or log10; say which, as "
                f"with {self.advice(name, 'ln')}"
            )
        return unit

    def unit_error(self, name: str, error: ValueError) -> InputError:
        """Return the error for a field's column whose unit is not understood."""
        match, unit = self.match(name), self.kind.fields[name].unit
        fix = (
            f"correct the header, or give the unit, as with {self.advice(name, unit or 'fraction')}"
        )
        if unit and _is_physical_unit(match.unit):
            fix = f"convert the values to {unit}, and give them the header '{name} ({unit})'"
        return InputError(f"{self.table.name}: in '{match.column.header}', {error}; {fix}")

    def text(self, name: str) -> list[str]:
        """Return the cells of a field, with "" for blanks."""
        column = self.match(name).column
        self.record(name, column.header, "")
        return column.text()

    def numbers(self, name: str, unit: str | None = None) -> Floats:
        """Return a field's values in its unit. Raises InputError unless every cell is valid.

        `unit`, if given, takes the place of the column's own.
        """
        values, _ = self.cells(name, unit)
        if np.isnan(values).any():
            raise self.cell_error(name, int(np.isnan(values).argmax()), unit)
        return values

    def cells(self, name: str, unit: str | None = None) -> tuple[Floats, dict[int, str]]:
        """Return a field's values in its unit, and the fault of each bad cell by row index.

        Blank and bad cells give NaN. `unit`, if given, takes the place of the column's own.
        """
        spec, text = self.kind.fields[name], self.match(name).unit if unit is None else unit
        values, unreadable = self._as_written(name)
        parsed = self.unit(name, text)
        if spec.guesses is not None and not parsed.name:
            parsed = self._guessed_unit(name, values, parsed)
            text = f"{parsed} (assumed)"
        elif spec.unit == "":
            text = str(parsed) or (text if text.isalpha() else "")  # without any long remark
        self._note_if_named_as_logarithm(name, parsed)
        in_range = self.checked(name, converted(spec, values, parsed), unreadable, text)
        if parsed.name != spec.other_unit or not parsed.name:
            self._note_if_unlikely(name, in_range[0], values)
        return in_range

    def checked(
        self, name: str, values: Floats, unreadable: dict[int, str], unit: str
    ) -> tuple[Floats, dict[int, str]]:
        """Check the range of values that were converted from `unit`, and record their reading.

        The result is that of `cells`. This serves a field with a notation of its own.
        """
        spec, column = self.kind.fields[name], self.match(name).column
        faults = {row: f"'{cell[:40]}' is not a number" for row, cell in unreadable.items()}
        outside = _outside(spec, values)
        faults |= {row: f"{column.cells[row]} is out of range" for row in outside}
        values[outside] = np.nan
        # The name of a field such as exposure_s states its unit.
        stated = spec.unit in {"mag", ""} or (column.name == name and name.endswith("_s"))
        self.record(name, column.header, unit or f"{spec.unit}{'' if stated else ' (assumed)'}")
        return values, {row: f"{column.header}: {fault}" for row, fault in faults.items()}

    def cell_error(self, name: str, row: int, unit: str | None = None) -> InputError:
        """Return the error for a field's blank or bad cell, at the row index `row`."""
        spec, column = self.kind.fields[name], self.match(name).column
        written, place = self._as_written(name)[0], f"{self.table.name}, row {row + 1}"
        if np.isnan(written[row]):
            title = f"'{column.header}'" if column.header else name
            return InputError(
                f"{place}: {title} needs a number; found '{column.cells[row]}'. Correct it, or "
                "remove the row"
            )
        parsed = self.unit(name, unit)
        value = converted(spec, written, parsed)[row]
        span = f"from {spec.low:g} to {spec.high:g} {spec.unit}".strip()
        rule = f"must be {span if spec.high < np.inf else f'{spec.low:g} or more'}"
        why = f", as {spec.why_no_more}" if spec.why_no_more and value > spec.high else ""
        source = f" in '{column.header}'" if column.header not in {name, ""} else ""
        return InputError(
            f"{place}: {name} is {column.cells[row]}{source}, but {rule}{why}; correct it"
            + self._other_unit_advice(name, written)
        )

    def record(self, name: str, header: str, unit: str) -> None:
        """Add to the account that a field was read from the column `header`, in `unit`."""
        if (row := {"field": name, "column": header, "unit": unit}) not in self.understood:
            self.understood.append(row)

    def forget(self, name: str) -> None:
        """Take a field out of the table and its account, as its column has proved unusable."""
        self.matches[name] = []
        self.notes = [note for note in self.notes if note != self._doubts.get(name)]
        self.understood = [row for row in self.understood if row["field"] != name]

    def unused(self) -> list[str]:
        """Return the headers of the columns that have not been read."""
        used = {row["column"] for row in self.understood}
        # A field that was joined from several columns has all their headers, space-separated.
        joined = used - {column.header for column in self.table.columns}
        used |= {part for header in joined for part in header.split()}
        return [column.header for column in self.table.columns if column.header not in used]

    def account(self) -> list[str]:
        """Return a note of how each column was read and which were not, and then the `notes`."""
        parts = []
        for row in self.understood:
            source = f" from '{row['column']}'" if row["column"] not in {row["field"], ""} else ""
            link = "as" if row["unit"] in {"log", "log10", "ln"} else "in"
            parts.append(row["field"] + source + (f" {link} {row['unit']}" if row["unit"] else ""))
        note, unused = f"read {', '.join(parts)}", set(self.unused())
        if columns := [column for column in self.table.columns if column.header in unused]:
            note += f"; did not use {Table(self.table.name, columns).headers()}"
        return [note, *self.notes]

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _as_written(self, name: str) -> tuple[Floats, dict[int, str]]:
        """Return a field's numbers in its column's unit, and its unreadable cells by row index."""
        spec, column = self.kind.fields[name], self.match(name).column
        if spec.answers:
            column = replace(column, cells=[spec.answers.get(x.lower(), x) for x in column.cells])
        values, unreadable = self.table.numbers(column)
        # A spreadsheet saves a cell that is formatted as a percentage with its sign.
        percentages = [row for row, cell in unreadable.items() if cell.endswith("%")]
        if percentages and spec.unit == "" and str(self.unit(name)) in {"", "%"}:
            bare = replace(column, cells=[cell.rstrip("% ") for cell in column.cells])
            values = self.table.numbers(bare)[0]
            values[percentages] /= 1 if self.unit(name).name else 100
            unreadable = {row: x for row, x in unreadable.items() if np.isnan(values[row])}
        return values, unreadable

    def _guessed_unit(self, name: str, written: Floats, given: Unit) -> Unit:
        """Return the only one of a field's `guesses` that suits its values, or raise InputError."""
        spec, header = self.kind.fields[name], self.match(name).column.header
        options = [replace(given, name=unit) for unit in spec.guesses or ()]
        likely = [unit for unit in options if _suits(spec, converted(spec, written, unit))]
        if len(likely) != 1:
            example = str(likely[0]) if likely else spec.other_unit or str(spec.unit)
            could = f", as it could be in {' or '.join(map(str, likely))}" if likely else ""
            raise InputError(
                f"{self.table.name}: '{header}' needs a unit{could}; add it to the header, or give "
                f"it, as with {self.advice(name, example)}"
            )
        self._note(
            f"'{header}' has no unit, and is read in {likely[0]}, the only unit that makes its "
            f"values plausible; state the unit with {self.advice(name, str(likely[0]))}"
        )
        return likely[0]

    def _note_if_named_as_logarithm(self, name: str, unit: Unit) -> None:
        """Note a column that is read as linear though its header starts as a logarithm's does."""
        match = self.match(name)
        is_settled = unit.logarithm or LINEAR.search(match.users_unit or match.column.unit)
        may_be = self.kind.fields[name].may_be_logarithmic
        if may_be and not is_settled and _STARTS_AS_LOGARITHM.match(match.column.header):
            self._note(
                f"'{match.column.header}' is read as linear; if it is a base-10 logarithm, give "
                + self.advice(name, f"log10 {unit}".strip())
            )

    def _note_if_unlikely(self, name: str, values: Floats, written: Floats) -> None:
        spec = self.kind.fields[name]
        if spec.likely and np.isfinite(values).any() and not _is_likely(spec, values):
            low, high = spec.likely
            self._doubts[name] = (
                f"'{self.match(name).column.header}' has a median of "
                f"{f'{np.nanmedian(values):.3g} {spec.unit}'.strip()}, but {low:g} to {high:g} is "
                f"usual for the {name}; check it" + self._other_unit_advice(name, written)
            )
            self._note(self._doubts[name])

    def _other_unit_advice(self, name: str, written: Floats) -> str:
        """Return advice to give a unit that suits a column's values, or "" if no unit does."""
        spec, given = self.kind.fields[name], self.unit(name)
        values = converted(spec, written, given)
        placeholders = [row for row in _outside(spec, values) if written[row] == 0]
        if placeholders and _suits(spec, np.delete(values, placeholders)):
            return ""  # the unit suits the other rows, so the zeros stand for missing values
        names = [x for x in dict.fromkeys(spellings(spec).values()) if x != spec.other_unit]
        options = [replace(given, name=x) for x in names]
        if given.logarithm:
            options.insert(0, Unit(given.name))
        elif spec.may_be_logarithmic:
            options.append(replace(given, logarithm="ln" if spec.log_needs_base else "log10"))
        for unit in options:
            if _suits(spec, converted(spec, written, unit)):
                # The word "linear" overrules a "log" in the column's name.
                text = f"linear {unit}".strip() if given.logarithm > unit.logarithm else str(unit)
                return f", or if its unit is {text}, give {self.advice(name, text)}"
        return ""


def _is_physical_unit(text: str) -> bool:
    """Return whether text is a real unit. One letter is more likely to be shorthand, as R is."""
    from astropy import units

    unit = units.Unit(text, parse_strict="silent")
    return len(text) > 1 and not isinstance(unit, units.UnrecognizedUnit)


def _stand_in_words(spec: Field) -> str:
    listed = ", or ".join(names.replace(" ", " and ") for names in spec.stand_ins)
    return f" (or {spec.stand_in_words or listed})" if spec.stand_ins else ""


def _outside(spec: Field, values: Floats) -> list[int]:
    """Return the indices of the values that are outside a field's valid range."""
    return np.flatnonzero((values < spec.low) | (values > spec.high) | np.isinf(values)).tolist()


def _is_likely(spec: Field, values: Floats) -> bool:
    return spec.likely is None or bool(spec.likely[0] <= np.nanmedian(values) <= spec.likely[1])


def _suits(spec: Field, values: Floats) -> bool:
    """Return whether there are values, all are valid, and their median is likely."""
    has_values = bool(np.isfinite(values).any())
    return has_values and not _outside(spec, values) and _is_likely(spec, values)
