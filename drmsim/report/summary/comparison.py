"""The summary of missions side by side."""

from collections.abc import Mapping

import numpy as np

from drmsim.base.errors import InputError
from drmsim.products.plan import Plan
from drmsim.products.results import Results
from drmsim.products.saved_mission import with_later_keys
from drmsim.products.sweep import Sweep
from drmsim.report.lookups import flattened
from drmsim.report.summary.headlines import comparison_heading
from drmsim.report.summary.survey import summarize
from drmsim.report.types import (
    ComparedMission,
    ComparisonSummary,
    Difference,
    DifferingSetting,
    Distribution,
    SurveySummary,
)


def compare(products: Mapping[str, Plan | Results | Sweep]) -> ComparisonSummary:
    """Set plans or results, by label, against the first: the settings and yields that differ."""
    if len(products) < 2:
        raise InputError("give two or more different files to compare")
    missions: list[ComparedMission] = []
    compared: list[Plan | Results] = []
    notes: dict[str, list[str]] = {}
    for label, product in products.items():
        if isinstance(product, Sweep):
            raise InputError(f"{label}: a sweep cannot be compared; report it on its own")
        summary = summarize(product)
        mission = _compared_mission(label, summary)
        if missions:
            mission["difference"] = _difference(
                compared[0], product, missions[0]["discoveries"], mission["discoveries"]
            )
        missions.append(mission)
        compared.append(product)
        notes[label] = summary["notes"]
    return {
        **comparison_heading(missions),
        "kind": "comparison",
        "name": " against ".join(products),
        "missions": missions,
        "settings": _differing_settings(compared),
        "notes": _labelled_notes(notes),
    }


def _compared_mission(label: str, summary: SurveySummary) -> ComparedMission:
    if summary["kind"] == "results":
        discoveries = summary["discoveries"]
        n_drm, observing_time_s = summary["n_drm"], summary["observing_time_s"]
    elif summary["exact"]:
        discoveries = summary["exact"]
        n_drm, observing_time_s = None, None
    else:
        raise InputError(
            f"{label}: this plan has no exact yield, as {summary['why_not_exact']}; "
            "compare its results from `drmsim run`"
        )
    return {
        "label": label,
        "discoveries": discoveries,
        "n_targets": len(summary["targets"]),
        "name": summary["name"],
        "limited_by": summary["limited_by"],
        "n_drm": n_drm,
        "observing_time_s": observing_time_s,
        "difference": None,
        "planets_found": summary["planets_found"],
        "others": summary["others"],
    }


def _labelled_notes(notes: dict[str, list[str]]) -> list[str]:
    """Each note once, after the labels of the missions that have it."""
    labels: dict[str, list[str]] = {}
    for label, own in notes.items():
        for note in own:
            labels.setdefault(note, []).append(label)
    return [f"{', '.join(names)}: {note}" for note, names in labels.items()]


def _differing_settings(products: list[Plan | Results]) -> list[DifferingSetting]:
    """A filter that some lack is named once. A catalog may differ under one name, by its hash."""
    filters = [list(product.mission["instrument"]["filters"]) for product in products]
    unshared = {name for own in filters for name in own if not all(name in f for f in filters)}
    hidden = tuple(f"instrument.filters.{name}." for name in unshared)
    settings = [dict(flattened(with_later_keys(product.mission))) for product in products]
    keys = dict.fromkeys(key for own in settings for key in own if not key.startswith(hidden))
    values = {key: [own.get(key) for own in settings] for key in keys}
    values["instrument.filters"] = list(filters)
    paths = values["catalog.path"]
    if len(set(paths)) == 1:
        values["catalog (content)"] = [p.origin.digests.get(str(paths[0])) for p in products]
    return [
        {"key": key, "values": own}
        for key, own in values.items()
        if any(value != own[0] for value in own)
    ]


def _difference(
    first: Plan | Results, second: Plan | Results, a: Distribution, b: Distribution
) -> Difference:
    """The yield `b` of the second less the yield `a` of the first."""
    error = float(np.hypot(a["mean_error"], b["mean_error"]))
    if isinstance(first, Results) and isinstance(second, Results):
        share_luck = first.seed == second.seed and min(first.n_drm, second.n_drm) > 1
        if share_luck:
            covariance = _covariance_of_means(first, second, a["mean"], b["mean"])
            error = max(error**2 - 2 * covariance, 0) ** 0.5
    return {"mean": b["mean"] - a["mean"], "error": error}


def _covariance_of_means(first: Results, second: Results, mean_a: float, mean_b: float) -> float:
    """From the DRMs that both runs have, which are paired by their seed."""
    total = 0.0
    for a, b in zip(first.chunks(["discoveries"]), second.chunks(["discoveries"]), strict=False):
        n = min(len(a["discoveries"]), len(b["discoveries"]))
        total += np.sum((a["discoveries"][:n] - mean_a) * (b["discoveries"][:n] - mean_b))
    return float(total / (first.n_drm * second.n_drm))
