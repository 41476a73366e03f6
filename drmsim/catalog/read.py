"""A catalog from a user's table, with an account of how it was read."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from drmsim.base.arrays import Array, Flags
from drmsim.base.bundled import locate, resolve
from drmsim.base.errors import InputError
from drmsim.catalog.blends import blended_magnitudes
from drmsim.catalog.derive import derive
from drmsim.catalog.fields import FIELDS
from drmsim.catalog.interpret import Interpretation, interpret
from drmsim.catalog.luminosity import mismatch_note
from drmsim.catalog.names import make_distinct
from drmsim.catalog.stars import Catalog
from drmsim.tables.read import read_table
from drmsim.tables.table import Table, recogniser, split_header

# Every use of a catalog needs these. Each can also be derived from the fields beside it.
_REQUIRED = {"distance_pc": ("parallax",), "luminosity": ("radius", "temperature")}
# Nothing can stand in for a bad value of these.
_IRREPLACEABLE = (
    "ra_deg",
    "dec_deg",
    "exozodi",
    "exposure_s",
    "follow_up_exposure_s",
    "delta_mag0",
)
_SUMMARY_ROWS = {"total", "totals", "grand total", "sum", "mean", "average", "median"}


@dataclass(frozen=True)
class CatalogReading:
    """`columns` has each {field, column, unit}, and `skipped` each {row, name, reason}.

    Rows count from 1 at the first row of data. `notes` say what was derived or left blank.
    """

    source: str
    stars: Catalog
    columns: list[dict[str, str]]
    unused_columns: list[str]
    skipped: list[dict[str, Any]]
    notes: list[str]
    digests: dict[str, str]


def read_catalog(source: str | Path, columns: Mapping[str, str] | None = None) -> CatalogReading:
    """Read a star table or a bundled catalog. `columns` maps fields to headers, as in a mission."""
    columns = columns or {}
    path = locate(resolve(str(source), Path.cwd(), "catalogs"), "catalogs")
    names = [name for field in FIELDS.values() for name in field.names.split()]
    names += [split_header(text)[0] for text in columns.values()]
    digests: dict[str, str] = {}
    table = read_table(path, recogniser(names), digests)
    found = interpret(table, columns)
    _require_columns(table, found)
    derived = derive(found.values)
    reasons = _unusable_rows(table, found)
    keep = np.ones(len(table), bool)
    keep[list(reasons)] = False
    skipped = [
        {"row": index + 1, "name": found.values["name"][index], "reason": reasons[index]}
        for index in sorted(reasons)
    ]
    if not keep.any():
        raise InputError(f"{table.name}: no row can be used; row 1: {skipped[0]['reason']}")

    kept = {name: values[keep] for name, values in found.values.items()}
    notes = [*_derivation_notes(derived, keep), *_blank_cell_notes(found, keep), *_doubts(kept)]
    if repeated := make_distinct(kept):
        notes.append(
            f"{repeated:,} rows repeat a name, and count as separate stars, each with a letter or "
            "number; remove any that are the same star"
        )
    kept["blended"] = blended_magnitudes(kept)
    stars = Catalog.from_columns(kept)
    unused = _unused_headers(table, found)
    return CatalogReading(table.name, stars, found.understood, unused, skipped, notes, digests)


def _derivation_notes(derived: dict[str, Array], keep: Flags) -> list[str]:
    notes = []
    for label, used in derived.items():
        count = int(used[keep].sum())
        if count:
            noun = "star" if count == 1 else "stars"
            notes.append(f"derived {label} for {count:,} {noun}")
    return notes


def _blank_cell_notes(found: Interpretation, keep: Flags) -> list[str]:
    notes = []
    for cells in found.unusable.values():
        if rows := sorted(index for index in cells if keep[index]):
            notes.append(
                f"{len(rows):,} unusable cells count as blank, as in row {rows[0] + 1} "
                f"({cells[rows[0]]})"
            )
    return notes


def _doubts(columns: dict[str, Array]) -> list[str]:
    """Signs that a column was misread, or not recognised."""
    notes = []
    if mismatch := mismatch_note(columns):
        notes.append(mismatch)
    if np.isfinite(columns["delta_mag0"]).any() and np.isnan(columns["exposure_s"]).all():
        notes.append("there is a delta_mag0 but no exposure_s; name it under catalog.columns")
    return notes


def _unused_headers(table: Table, found: Interpretation) -> list[str]:
    used = {row["column"] for row in found.understood}
    # A coordinate that was joined from several columns has their headers with spaces between.
    used |= {part for header in used for part in header.split()}
    return [column.header for column in table.columns if column.header not in used]


def _require_columns(table: Table, found: Interpretation) -> None:
    present = {row["field"] for row in found.understood}
    for name, sources in _REQUIRED.items():
        if name not in present and not present.issuperset(sources):
            raise InputError(
                f"{table.name}: no {name} column (or {' and '.join(sources)}) among: "
                f"{table.headers()}. Add one, or name it with '{name}: HEADER (UNIT)' under "
                f"catalog.columns (for `drmsim catalog`: --column '{name}=HEADER (UNIT)')"
            )


def _unusable_rows(table: Table, found: Interpretation) -> dict[int, str]:
    """Why each row is skipped, by its index. Of two reasons for a row, the later one stands."""
    reasons: dict[int, str] = {}
    for name in _IRREPLACEABLE:
        reasons |= found.unusable.get(name, {})
    for name, sources in reversed(_REQUIRED.items()):
        for index in np.flatnonzero(np.isnan(found.values[name])).tolist():
            bad_cells = [found.unusable.get(field, {}) for field in (name, *sources)]
            causes = [cells[index] for cells in bad_cells if index in cells]
            reasons[index] = causes[0] if causes else f"no {name.removesuffix('_pc')}"
    for index, name in enumerate(found.values["name"]):
        if name.lower().rstrip(":") in _SUMMARY_ROWS:
            reasons[index] = "a spreadsheet's summary row"
    reasons |= table.broken
    first_row_of_host: dict[str, int] = {}
    for index in np.flatnonzero(found.values["planet"] != "").tolist():
        if index in reasons:
            continue
        first = first_row_of_host.setdefault(found.values["name"][index], index)
        if first < index:
            reasons[index] = f"another planet of the star in row {first + 1}"
    return reasons
