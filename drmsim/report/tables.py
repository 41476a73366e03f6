"""The tables of a summary, with flat rows, as CSV and the other formats show them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from drmsim.report.planet_rows import PLANET_TITLES, planet_rows
from drmsim.report.types import (
    ComparedMission,
    ComparisonSummary,
    Distribution,
    DrawnPlanet,
    OtherClass,
    PlanetsFound,
    RecordedVisit,
    Summary,
    SurveySummary,
    SweepPoint,
    SweepSummary,
    Target,
)
from drmsim.report.words import LIMITS, setting

_LABELS = {
    "name": "Star",
    "spectral_type": "Type",
    "distance_pc": "d (pc)",
    "luminosity": "L (Lsun)",
    "ecliptic_latitude_deg": "b (deg)",
    "exposure_s": "Exposure (s)",
    "max_time_s": "Max time (s)",
    "window_s": "Window (s)",
    "first_completeness": "c1",
    "ultimate_completeness": "C inf",
    "first_probability": "P1",
    "first_rate": "Z1 (1/s)",
    "visit_chance": "P(visit)",
    "discovery_chance": "P(discovery)",
    "mean_visits": "Visits",
    "planned_visits": "Planned",
    "completeness": "c",
    "accumulated": "C",
    "probability": "P",
    "rate": "Z (1/s)",
    "slew_s": "Slew (s)",
    "delta_v_m_s": "Delta-v so far (m/s)",
    "p_zero": "P(0)",
    "std": "Sigma",
    "mean_error": "Error",
    "n_drm": "DRMs",
    "n_targets": "Targets",
    "eq16": "Eq. 16",
    "at_least": "P(at least m)",
    "observing_time_s": "Observing (s)",
    "eta": "Planets a star",
    "radius_from_earth": "Radius from (Rearth)",
    "radius_to_earth": "to",
    "semi_major_axis_from_au": "Axis from (AU)",
    "semi_major_axis_to_au": "to",
    "separation_from_mas": "Separation from (mas)",
    "separation_to_mas": "to",
    "delta_mag_from": "Delta mag from",
    "delta_mag_to": "to",
    "radius_earth": "R (Rearth)",
    "semi_major_axis_au": "a (AU)",
    "period_d": "Period (d)",
    "eccentricity": "e",
    "inclination_deg": "i (deg)",
    "characterized": "Characterised",
    "exozodi": "Zodis",
}
_CSV_ONLY = {
    "ra_deg",
    "dec_deg",
    "ecliptic_longitude_deg",
    "follow_up_exposure_s",
    "start_s",
    "end_s",
    "periastron_deg",
    "mean_anomaly_deg",
}


Row = Mapping[str, Any]


@dataclass(frozen=True)
class Table:
    """`settings` are the columns that hold values of mission keys."""

    title: str
    columns: list[str]
    rows: Sequence[Row]
    settings: tuple[str, ...] = ()

    def displayed(self) -> dict[str, str]:
        """The columns worth showing to a reader, with their labels."""
        filled = [c for c in self.columns if any(row[c] is not None for row in self.rows)]
        return {c: _label(c) for c in filled if c not in _CSV_ONLY}

    def displayed_rows(self) -> list[Row]:
        """With a mission's settings as text, so that they are not rounded as results are."""
        return [dict(row) | {key: setting(row[key]) for key in self.settings} for row in self.rows]


def _label(column: str) -> str:
    if column in _LABELS:
        return _LABELS[column]
    if "." in column or column == "m":  # a mission key, or a symbol
        return column
    return column.replace("_", " ").capitalize()


def _table(title: str, rows: Sequence[Row], columns: list[str] | None = None) -> Table:
    return Table(title, columns or list(rows[0]), rows)


def flattened(data: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A resolved mission's keys that have values."""
    for key, value in data.items():
        if isinstance(value, dict) and "distribution" not in value:
            yield from flattened(value, f"{prefix}{key}.")
        elif value is not None:
            yield prefix + key, value


def _flat(value: Any) -> Any:
    return setting(value) if isinstance(value, list | dict) else value


def tables_of(summary: Summary) -> dict[str, Table]:
    """By name. The first is what `--format csv` gives by default."""
    if summary["kind"] == "comparison":
        tables = _comparison_tables(summary)
    elif summary["kind"] == "sweep":
        tables = {"points": _points(summary)}
    else:
        tables = _survey_tables(summary)
    tables |= _planet_tables(summary)
    if summary["kind"] != "comparison":
        resolved = flattened(dict(summary["mission"]))
        keys = [{"key": key, "value": _flat(value)} for key, value in resolved]
        tables["mission"] = Table("The resolved mission", ["key", "value"], keys, ("value",))
    tables["notes"] = _table(
        "Notes", [{"note": note} for note in summary.get("notes", [])], ["note"]
    )
    return tables


def _survey_tables(summary: SurveySummary) -> dict[str, Table]:
    tables = {}
    if summary["kind"] == "results" and "drm" in summary:
        drm = summary["drm"]
        title = f"The record of DRM {drm['index']}"
        tables["record"] = _table(title, list(map(_visit_row, summary["record"])), drm["columns"])
        if "planets" in summary:
            rows = [{"planet": k, **planet} for k, planet in enumerate(summary["planets"])]
            columns = ["planet", *DrawnPlanet.__annotations__]
            tables["planets"] = _table(f"The planets of DRM {drm['index']}", rows, columns)
    tables["targets"] = _table("Targets", [_target_row(target) for target in summary["targets"]])
    ranked = [{"rank": rank, **visit} for rank, visit in enumerate(summary["visits"], start=1)]
    tables["visits"] = _table("Ranked visits", ranked)
    dropped = [
        {"reason": group["reason"], "name": name}
        for group in summary["dropped"]
        for name in group["stars"]
    ]
    tables["dropped"] = _table("Dropped stars", dropped, ["reason", "name"])
    if found := distributions(summary):
        if summary["kind"] == "results" and "campaign" in summary:
            found |= {"detected": summary["detected"], "confirmed": summary["confirmed"]}
        tables["distribution"] = _distribution_table(found)
    return tables


def _planet_tables(summary: Summary) -> dict[str, Table]:
    """Those that have rows. Each row starts with its point or file, if there are several."""
    keys = tuple(axis["key"] for axis in summary["axes"]) if summary["kind"] == "sweep" else ()
    parts: list[tuple[Row, list[OtherClass], PlanetsFound | None]]
    if summary["kind"] == "sweep":
        parts = [(_settings(point), point.get("others", []), None) for point in summary["points"]]
    elif summary["kind"] == "comparison":
        parts = [
            ({"file": mission["label"]}, mission.get("others", []), mission.get("planets_found"))
            for mission in summary["missions"]
        ]
    else:
        parts = [({}, summary.get("others", []), summary.get("planets_found"))]
    rows: dict[str, list[Row]] = {name: [] for name in PLANET_TITLES}
    for first_cells, others, found in parts:
        for name, own in planet_rows(others, found).items():
            rows[name] += [{**first_cells, **row} for row in own]
    return {
        name: Table(PLANET_TITLES[name], list(own[0]), own, keys)
        for name, own in rows.items()
        if own
    }


def _visit_row(visit: RecordedVisit) -> Row:
    if "planets" in visit:
        return {**visit, "planets": " ".join(map(str, visit["planets"]))}
    return visit


def _target_row(target: Target) -> Row:
    """The first visit's completeness takes the place of the list."""
    row: dict[str, object] = {}
    for key, value in target.items():
        if key == "completeness":
            row["first_completeness"] = target["completeness"][0]
        else:
            row[key] = value
    return row


def distributions(summary: SurveySummary) -> dict[str, Distribution]:
    """Whichever of the three distributions of m the summary has."""
    found = {}
    if summary["kind"] == "results":
        found["simulated"] = summary["discoveries"]
    if summary["exact"]:
        found["exact"] = summary["exact"]
    if summary["kind"] == "results" and "drm" in summary and summary["drm"]["eq16"]:
        found["eq16"] = summary["drm"]["eq16"]
    return found


def main_distribution(found: dict[str, Distribution]) -> Distribution:
    return found["simulated"] if "simulated" in found else found["exact"]


def _distribution_table(found: dict[str, Distribution]) -> Table:
    columns = {name: distribution["pdf"] for name, distribution in found.items()}
    columns["at_least"] = main_distribution(found)["at_least"]
    rows = []
    for m in range(max(map(len, columns.values()))):
        chances = {name: values[m] if m < len(values) else 0.0 for name, values in columns.items()}
        rows.append({"m": m, **chances})
    return _table("The distribution of discoveries", rows)


def _yield_columns(found: Distribution) -> Row:
    return {
        "mean": found["mean"],
        "mean_error": found["mean_error"],
        "std": found["std"],
        "p_zero": found["p_zero"],
    }


def _points(summary: SweepSummary) -> Table:
    rows = [_point_row(point) for point in summary["points"]]
    keys = tuple(axis["key"] for axis in summary["axes"])
    return Table("Points, with the sensitivities of the yield Y", list(rows[0]), rows, keys)


def _settings(point: SweepPoint) -> Row:
    return {key: _flat(value) for key, value in point["settings"].items()}


def _point_row(point: SweepPoint) -> Row:
    slopes = {f"dlnY/dln({key})": slope for key, slope in point["sensitivity"].items()}
    return {
        **_settings(point),
        **_yield_columns(point["discoveries"]),
        **slopes,
        "n_drm": point["n_drm"] if point["n_drm"] > 0 else None,
        "n_targets": point["n_targets"],
        "reason": point["reason"],
    }


def _comparison_tables(summary: ComparisonSummary) -> dict[str, Table]:
    columns = ["key", *(mission["label"] for mission in summary["missions"])]
    settings = []
    for differing in summary["settings"]:
        cells = [differing["key"], *map(setting, differing["values"])]
        settings.append(dict(zip(columns, cells, strict=True)))
    return {
        "missions": _table("Missions", [_mission_row(row) for row in summary["missions"]]),
        "settings": _table("Settings that differ", settings, columns),
    }


def _mission_row(mission: ComparedMission) -> Row:
    difference, observing = mission["difference"], mission["observing_time_s"]
    return {
        "file": mission["label"],
        **_yield_columns(mission["discoveries"]),
        "difference": difference["mean"] if difference else None,
        "difference_error": difference["error"] if difference else None,
        "observing_time_s": observing["mean"] if observing else None,
        "n_targets": mission["n_targets"],
        "limited_by": LIMITS[mission["limited_by"]] if mission["limited_by"] else None,
    }
