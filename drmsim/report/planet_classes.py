"""How classes of other planets are named and grouped, alike in text and in figures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from drmsim.report.types import ComparisonSummary, OtherClass, SweepSummary
from drmsim.report.words import setting

# Kopparapu's classes are named zone_size. A test holds these equal to those of `populations`.
ZONES = ("hot", "warm", "cold")
SIZES = {
    "rocky": "Rocky",
    "super_earth": "Super-Earths",
    "sub_neptune": "Sub-Neptunes",
    "neptune": "Neptunes",
    "jupiter": "Jupiters",
}
UNCLASSIFIED = "unclassified"
STANDARD = [*(f"{zone}_{size}" for size in SIZES for zone in ZONES), UNCLASSIFIED]


@dataclass(frozen=True)
class Case:
    """A point of a sweep, or one of the missions compared, with its other planets by class."""

    label: str
    mean_yield: float
    others: dict[str, OtherClass]


def by_name(others: Iterable[OtherClass]) -> dict[str, OtherClass]:
    return {row["class"]: row for row in others}


def cases_of(summary: SweepSummary | ComparisonSummary) -> list[Case]:
    if summary["kind"] == "sweep":
        labels = [", ".join(map(setting, p["settings"].values())) for p in summary["points"]]
    else:
        labels = [mission["label"] for mission in summary["missions"]]
    rows = summary["points"] if summary["kind"] == "sweep" else summary["missions"]
    return [
        Case(label, row["discoveries"]["mean"], by_name(row.get("others", [])))
        for label, row in zip(labels, rows, strict=True)
    ]


def class_names(cases: Sequence[Case]) -> list[str]:
    """Those of any of the cases. Kopparapu's keep their order, even if the first case lacks one."""
    names = list(dict.fromkeys(name for case in cases for name in case.others))
    return sorted(names, key=STANDARD.index) if are_standard(names) else names


def are_standard(names: Iterable[str]) -> bool:
    """Whether they can be laid out by size and zone."""
    classified = set(names) - {UNCLASSIFIED}
    return bool(classified) and classified <= set(STANDARD)


def by_size(names: Sequence[str]) -> dict[str, dict[str, str]]:
    """Standard classes as {size's label: {zone: name}}. The unclassified have the zone ""."""
    groups = {
        label: {zone: f"{zone}_{size}" for zone in ZONES if f"{zone}_{size}" in names}
        for size, label in SIZES.items()
    }
    if UNCLASSIFIED in names:
        groups["Unclassified"] = {"": UNCLASSIFIED}
    return {label: members for label, members in groups.items() if members}


def is_extrapolated(row: OtherClass | None) -> bool:
    return row is not None and row.get("extrapolated", False)
