"""The tables of a summary, with flat rows, as CSV and the other formats show them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from drmsim.report.statistics import Summary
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
}
_CSV_ONLY = {
    "ra_deg",
    "dec_deg",
    "ecliptic_longitude_deg",
    "follow_up_exposure_s",
    "start_s",
    "end_s",
}


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[dict[str, Any]]
    settings: tuple[str, ...] = ()

    def displayed(self) -> dict[str, str]:
        """The columns worth showing to a reader, with their labels."""
        filled = [c for c in self.columns if any(row[c] is not None for row in self.rows)]
        return {c: _label(c) for c in filled if c not in _CSV_ONLY}

    def displayed_rows(self) -> list[dict[str, Any]]:
        """With a mission's settings as text, so that they are not rounded as results are."""
        return [row | {key: setting(row[key]) for key in self.settings} for row in self.rows]


def _label(column: str) -> str:
    verbatim = "." in column or column == "m"
    return _LABELS.get(column, column if verbatim else column.replace("_", " ").capitalize())


def _table(title: str, rows: list[dict[str, Any]], columns: list[str] | None = None) -> Table:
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
    notes = _table("Notes", [{"note": note} for note in summary.get("notes", [])], ["note"])
    if summary["kind"] == "comparison":
        return _comparison_tables(summary) | {"notes": notes}
    tables = {"points": _points(summary)} if summary["kind"] == "sweep" else _survey_tables(summary)
    keys = [{"key": key, "value": _flat(value)} for key, value in flattened(summary["mission"])]
    mission = Table("The resolved mission", ["key", "value"], keys, ("value",))
    return tables | {"mission": mission, "notes": notes}


def _yield(found: Summary) -> dict[str, Any]:
    return {key: found[key] for key in ("mean", "mean_error", "std", "p_zero")}


def _survey_tables(summary: Summary) -> dict[str, Table]:
    tables = {}
    if drm := summary.get("drm"):
        tables["record"] = _table(
            f"The record of DRM {drm['index']}", summary["record"], drm["columns"]
        )
    targets = [
        dict(
            ("first_completeness", x[0]) if k == "completeness" else (k, x) for k, x in row.items()
        )
        for row in summary["targets"]
    ]
    tables["targets"] = _table("Targets", targets)
    ranked = [{"rank": rank} | visit for rank, visit in enumerate(summary["visits"], start=1)]
    tables["visits"] = _table("Ranked visits", ranked)
    dropped = [{"reason": g["reason"], "name": n} for g in summary["dropped"] for n in g["stars"]]
    tables["dropped"] = _table("Dropped stars", dropped, ["reason", "name"])
    if pdfs := distributions(summary):
        main = next(iter(pdfs.values()))
        lists = {name: found["pdf"] for name, found in pdfs.items()} | {
            "at_least": main["at_least"]
        }
        rows = [
            {"m": m}
            | {name: values[m] if m < len(values) else 0.0 for name, values in lists.items()}
            for m in range(max(map(len, lists.values())))
        ]
        tables["distribution"] = _table("The distribution of discoveries", rows)
    return tables


def distributions(summary: Summary) -> dict[str, Summary]:
    """Whichever of the three distributions of m the summary has."""
    eq16 = summary.get("drm", {}).get("eq16")
    found = {"simulated": summary.get("discoveries"), "exact": summary["exact"], "eq16": eq16}
    return {name: value for name, value in found.items() if value}


def _points(summary: Summary) -> Table:
    rows = [
        {key: _flat(value) for key, value in point["settings"].items()}
        | _yield(point["discoveries"])
        | {f"dlnY/dln({key})": slope for key, slope in point["sensitivity"].items()}
        | {
            "n_drm": point["n_drm"] or None,
            "n_targets": point["n_targets"],
            "reason": point["reason"],
        }
        for point in summary["points"]
    ]
    keys = tuple(axis["key"] for axis in summary["axes"])
    return Table("Points, with the sensitivities of the yield Y", list(rows[0]), rows, keys)


def _comparison_tables(summary: Summary) -> dict[str, Table]:
    missions = [
        {"file": row["label"]}
        | _yield(row["discoveries"])
        | {
            "difference": row["difference"] and row["difference"]["mean"],
            "difference_error": row["difference"] and row["difference"]["error"],
            "observing_time_s": row["observing_time_s"] and row["observing_time_s"]["mean"],
            "n_targets": row["n_targets"],
            "limited_by": LIMITS.get(row["limited_by"]),
        }
        for row in summary["missions"]
    ]
    columns = ["key", *(row["label"] for row in summary["missions"])]
    settings = [
        dict(zip(columns, (row["key"], *map(setting, row["values"])), strict=True))
        for row in summary["settings"]
    ]
    return {
        "missions": _table("Missions", missions),
        "settings": _table("Settings that differ", settings, columns),
    }
