"""The summary of missions side by side."""

from collections.abc import Mapping

import numpy as np

from drmsim.base.errors import InputError
from drmsim.base.version import SIGNATURE
from drmsim.products.plan import Plan
from drmsim.products.results import Results
from drmsim.products.saved_mission import with_later_keys
from drmsim.products.sweep import Sweep
from drmsim.report.statistics import Summary
from drmsim.report.summary import summarize
from drmsim.report.tables import flattened
from drmsim.report.words import headline


def compare(products: Mapping[str, Plan | Results | Sweep]) -> Summary:
    """Set plans or results, by label, against the first: the settings and yields that differ."""
    if len(products) < 2:
        raise InputError("give two or more different files to compare")
    missions: list[Summary] = []
    compared: list[Plan | Results] = []
    notes: dict[str, list[str]] = {}
    first = next(iter(products.values()))
    for label, product in products.items():
        if isinstance(product, Sweep):
            raise InputError(f"{label}: a sweep cannot be compared; report it on its own")
        summary = summarize(product)
        discoveries = summary.get("discoveries") or summary["exact"]
        if discoveries is None:
            raise InputError(
                f"{label}: this plan has no exact yield, as {summary['why_not_exact']}; "
                "compare its results from `drmsim run`"
            )
        row = {"label": label, "discoveries": discoveries, "n_targets": len(summary["targets"])}
        row |= {
            key: summary.get(key) for key in ("name", "limited_by", "n_drm", "observing_time_s")
        }
        row["difference"] = _difference(first, product, missions[0], row) if missions else None
        missions.append(row)
        compared.append(product)
        notes[label] = summary["notes"]
    body = {
        "kind": "comparison",
        "name": " against ".join(products),
        "missions": missions,
        "settings": _differing_settings(compared),
        "notes": _labelled_notes(notes),
    }
    return {"generator": SIGNATURE, "headline": headline(body)} | body


def _labelled_notes(notes: dict[str, list[str]]) -> list[str]:
    """Each note once, after the labels of the missions that have it."""
    labels: dict[str, list[str]] = {}
    for label, own in notes.items():
        for note in own:
            labels.setdefault(note, []).append(label)
    return [f"{', '.join(names)}: {note}" for note, names in labels.items()]


def _differing_settings(products: list[Plan | Results]) -> list[Summary]:
    """A filter that some lack is named once. A catalog may differ under one name, by its hash."""
    filters = [list(product.mission["instrument"]["filters"]) for product in products]
    unshared = {name for own in filters for name in own if not all(name in f for f in filters)}
    hidden = tuple(f"instrument.filters.{name}." for name in unshared)
    settings = [dict(flattened(with_later_keys(product.mission))) for product in products]
    keys = dict.fromkeys(key for own in settings for key in own if not key.startswith(hidden))
    values = {key: [own.get(key) for own in settings] for key in keys}
    values["instrument.filters"] = list(filters)
    if len(set(paths := values["catalog.path"])) == 1:
        values["catalog (content)"] = [p.origin.digests.get(str(paths[0])) for p in products]
    return [
        {"key": key, "values": own} for key, own in values.items() if own.count(own[0]) < len(own)
    ]


def _difference(first: object, second: object, base: Summary, other: Summary) -> Summary:
    """Runs with one seed share their luck, so the error comes from DRM-by-DRM differences."""
    a, b = base["discoveries"], other["discoveries"]
    mean, error = b["mean"] - a["mean"], float(np.hypot(a["mean_error"], b["mean_error"]))
    if isinstance(first, Results) and isinstance(second, Results) and first.seed == second.seed:
        shared, products = min(first.n_drm, second.n_drm), 0.0
        for x, y in zip(
            first.chunks(["discoveries"]), second.chunks(["discoveries"]), strict=False
        ):
            n = min(len(x["discoveries"]), len(y["discoveries"]))
            products += np.sum(
                (x["discoveries"][:n] - a["mean"]) * (y["discoveries"][:n] - b["mean"])
            )
        if shared > 1:
            error = float(max(error**2 - 2 * products / (first.n_drm * second.n_drm), 0) ** 0.5)
    return {"mean": mean, "error": error}
