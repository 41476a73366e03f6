"""Read a user's table of planets, or grid of occurrence rates, as weighted cells."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from drmsim.base.arrays import Array, Floats
from drmsim.base.errors import InputError
from drmsim.base.units import DAY_S, YEAR_S
from drmsim.kernels.orbits.layout import MAX_ECCENTRICITY
from drmsim.populations.cells import Cells, PlanetClass, axis_of_period_au
from drmsim.populations.classes import UNCLASSIFIED, classified
from drmsim.populations.columns import FIELDS, meaning, recognise, values_of
from drmsim.tables.read import read_table
from drmsim.tables.table import Table

_SOLAR_TEMPERATURE_K = 5772
_MIN_ALBEDO = 1e-6  # replaces an albedo of 0, as fluxes are stored relative to the mean albedo


@dataclass(frozen=True)
class PlanetRows:
    """The planets read from a table, with one cell per usable row.

    `eta` is the number of planets per star that the table implies, or None if its weights are only
    relative. `labels` has the class that the table gives each cell, or is None if it gives no
    classes.
    """

    name: str
    cells: Cells
    eta: float | None
    labels: Array | None
    notes: list[str]

    def classes(self, eta: float) -> list[PlanetClass]:
        """Split the planets into classes, scaled to a total of `eta` planets per star.

        The classes are the table's, in order of first appearance, or else those of Kopparapu et al.
        """
        cells = replace(self.cells, weight=self.cells.weight * eta / self.cells.total)
        if self.labels is None:
            return classified(cells)
        return [
            PlanetClass(name, cells.taken(np.flatnonzero(self.labels == name)))
            for name in dict.fromkeys(self.labels.tolist())
        ]


def read_planets(
    source: str | Table,
    key: str,
    mapping: Mapping[str, str],
    scale_orbits: bool,
    digests: dict[str, str],
) -> PlanetRows:
    """Read a table of planets, or a grid of occurrence rates, from a path or a `Table`.

    `key` is the mission key under which the table is given, for messages. `mapping` is the user's
    mapping of fields to headers. If `scale_orbits` is True and the table describes the host stars,
    each semi-major axis is divided by the square root of its host's luminosity. The hash of the
    file is stored in `digests`.
    """
    named = {text.split("(")[0].strip() for text in mapping.values()} | set(mapping.values())

    def known(header: str) -> bool:
        return header in named or meaning(header) is not None

    table = source if isinstance(source, Table) else read_table(Path(source), known, digests)
    if table.broken:
        row = min(table.broken)
        raise InputError(f"{table.name}, row {row + 1}: {table.broken[row]}")
    return _Reader(table, key, mapping).rows(scale_orbits)


class _Reader:
    """A reader of one table of planets, which records the columns it uses for the notes."""

    def __init__(self, table: Table, key: str, mapping: Mapping[str, str]) -> None:
        self.table, self.key, self.mapping = table, key, mapping
        self.columns = recognise(table, mapping, key)
        self.used: list[str] = []
        self.notes: list[str] = []

    def rows(self, scale_orbits: bool) -> PlanetRows:
        radius, axis = self._edges("radius"), self._axis_au()
        if scale_orbits:
            axis = axis / np.sqrt(self._luminosity())[:, None]
        weight, are_rates = self._weights(is_grid=bool(np.nansum(np.diff(radius) + np.diff(axis))))
        cells = Cells(radius, axis, weight, self._eccentricity(), self._albedo())
        labels = None
        if "class" in self.columns and any(self.columns["class"].text()):
            labels = np.array([text or UNCLASSIFIED for text in self._text("class")])
        complete = np.isfinite(radius.sum(axis=1) + axis.sum(axis=1) + weight)
        kept = np.flatnonzero(complete & (weight > 0))
        if not len(kept):
            raise InputError(
                f"{self.table.name}: no row has a radius, an orbit and a weight above 0; add one"
            )
        if not complete.all():
            self.notes.append(
                f"skipped {(~complete).sum():,} of {len(cells):,} rows, as row "
                f"{complete.argmin() + 1}, for a blank radius, orbit, weight or value of the host"
            )
        cells = cells.taken(kept)
        return PlanetRows(
            self.table.name,
            cells,
            cells.total if are_rates else None,
            None if labels is None else labels[kept],
            [*self._column_notes(), *self.notes],
        )

    def _values(self, field: str) -> Floats:
        self.used.append(field)
        return values_of(self.table, field, self.columns[field], self.key)

    def _text(self, field: str) -> list[str]:
        self.used.append(field)
        return self.columns[field].text()

    def _has_edges(self, field: str) -> bool:
        """Return whether to read `field` as cell edges, from its _min and _max columns.

        If the table also has a central value, those columns are taken for error bars unless the
        rows have rates or weights.
        """
        both = f"{field}_min" in self.columns and f"{field}_max" in self.columns
        weighted = "rate" in self.columns or "weight" in self.columns
        return both and field not in self.mapping and (weighted or field not in self.columns)

    def _edges(self, field: str) -> Floats:
        """Return the lower and upper edges of `field`, with shape (row, 2).

        The two edges are equal if the table gives a single value.
        """
        if self._has_edges(field):
            low, high = self._values(f"{field}_min"), self._values(f"{field}_max")
            if (low > high).any():
                raise InputError(
                    f"{self.table.name}, row {np.argmax(low > high) + 1}: {field}_min is above "
                    f"{field}_max; swap them"
                )
            return np.column_stack([low, high])
        if field not in self.columns:
            wanted = "radius" if field == "radius" else "semi_major_axis or period"
            raise InputError(
                f"{self.table.name}: no column for {wanted} among: {self.table.headers()}. Add it "
                f"(for a grid, {field}_min and {field}_max), or name it with '{field}: HEADER "
                f"(UNIT)' under {self.key}.columns"
            )
        return np.repeat(self._values(field)[:, None], 2, axis=1)

    def _axis_au(self) -> Floats:
        """Return the edges in semi-major axis, in AU, with shape (row, 2).

        They are computed from the period if the user mapped the period but not the semi-major axis,
        or if the table has no semi-major axis.
        """
        orbits = ("semi_major_axis", "period")
        present = [field for field in orbits if field in self.columns or self._has_edges(field)]
        named = [field for field in present if {field, f"{field}_min"} & self.mapping.keys()]
        if (named or present)[:1] != ["period"]:
            return self._edges("semi_major_axis")
        mass: Floats | float = 1.0
        if "star_mass" in self.columns:
            mass = self._values("star_mass")[:, None]
        else:
            self.notes.append(
                "the table has no star_mass, so its periods are taken to be around a star of one "
                "solar mass; add that column to change this"
            )
        return axis_of_period_au(self._edges("period") * DAY_S / YEAR_S, mass)

    def _luminosity(self) -> Floats:
        """Return each host star's luminosity in solar units, or 1 if the table does not give it."""
        if "star_luminosity" in self.columns:
            luminosity = self._values("star_luminosity")
        elif "star_radius" in self.columns and "star_temperature" in self.columns:
            radius, temperature = self._values("star_radius"), self._values("star_temperature")
            luminosity = radius**2 * (temperature / _SOLAR_TEMPERATURE_K) ** 4
        else:
            self.notes.append(
                "the table has no star_luminosity, so its orbits are taken to be the Sun's, and "
                "are scaled to give the same flux at each star; planets.scale_orbits=false keeps "
                "them as they are"
            )
            return np.ones(len(self.table))
        self.notes.append(
            "each planet keeps the flux that its own host gives it; "
            "with planets.scale_orbits=false it keeps its axis"
        )
        return luminosity

    def _weights(self, is_grid: bool) -> tuple[Floats, bool]:
        """Return each row's weight, and whether the weights are rates in planets per star."""
        if "rate" in self.columns and "weight" not in self.mapping:
            return self._values("rate"), True
        if "weight" in self.columns:
            return self._values("weight"), False
        if is_grid:
            raise InputError(
                f"{self.table.name}: a grid needs the planets per star in each cell, but has only: "
                f"{self.table.headers()}. Name the column with 'rate: HEADER' under "
                f"{self.key}.columns"
            )
        if "universe" not in self.columns or "star" not in self.columns:
            if len(self.table) > 1:
                self.notes.append(
                    "the table has no weight or rate, so its rows are equally likely; add either "
                    "column to change this"
                )
            return np.ones(len(self.table)), False
        n_universes, n_stars = (len(set(self._text(field))) for field in ("universe", "star"))
        self.notes.append(
            f"counted {n_universes:,} universes of {n_stars:,} stars; a star or a universe with "
            "no row is not counted, which would raise the table's eta"
        )
        return np.full(len(self.table), 1 / (n_universes * n_stars)), True

    def _optional(self, field: str) -> Floats | None:
        return self._values(field) if field in self.columns else None

    def _eccentricity(self) -> Floats | None:
        values = self._optional("eccentricity")
        if values is None:
            return None
        if n_over := int((values > MAX_ECCENTRICITY).sum()):
            self.notes.append(f"lowered the eccentricity of {n_over:,} rows to {MAX_ECCENTRICITY}")
        return np.minimum(values, MAX_ECCENTRICITY)

    def _albedo(self) -> Floats | None:
        values = self._optional("albedo")
        return None if values is None else np.maximum(values, _MIN_ALBEDO)

    def _column_notes(self) -> list[str]:
        """Return a note of the columns that were and were not read, and of any assumed units."""
        parts = []
        for field in self.used:
            column = self.columns[field]
            assumed = FIELDS[field].unit if not column.unit else ""
            source = "" if column.name == field else f" from '{column.header}'"
            parts.append(f"{field}{source} in {assumed}" if assumed else f"{field}{source}")
        used = {self.columns[field].header for field in self.used}
        note = f"read {', '.join(parts)}"
        if unused := [column for column in self.table.columns if column.header not in used]:
            note += f"; did not use {Table(self.table.name, unused).headers()}"
        return [note]
