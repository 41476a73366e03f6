"""A campaign's part of a summary, and its lines in a report. Other missions are left alone."""

from collections.abc import Iterator

import numpy as np

from drmsim.kernels.campaign.layout import Stage
from drmsim.products.results import Results
from drmsim.report.summary.headlines import campaign_headline
from drmsim.report.summary.statistics import Ensemble
from drmsim.report.types import (
    Campaign,
    CampaignOutcome,
    Distribution,
    ResultsSummary,
    Spread,
    SurveySummary,
)
from drmsim.simulation.scheduler import scheduler_of

_REASONS = {
    "no_time": "had no date left",
    "no_budget": "lacked time, visits or fuel",
    "lost": "were never seen again",
    "out_of_reach": "were out of reach at every phase",
}


def outcome(results: Results, ensemble: Ensemble) -> CampaignOutcome:
    plan = results.plan
    if plan.campaign is None or plan.calendar is None:
        return {}

    def reasons(prefix: str) -> dict[str, float]:
        names = [name for name in results.columns if name.startswith(prefix)]
        return {name.removeprefix(prefix): ensemble.scatter(name)["mean"] for name in sorted(names)}

    added = np.pad(results.tallies.stages_by_time, ((1, 0), (0, 0)))  # none at the start
    so_far = np.cumsum(added, axis=0) / results.n_drm
    campaign: Campaign = {
        "takes_spectra": bool(plan.calendar.rules["spectra"]),
        "unconfirmed": reasons("unconfirmed_"),
        "uncharacterized": reasons("uncharacterized_"),
        "by_time": {
            "time_s": np.linspace(0, plan.calendar.rules["life"], len(so_far)).tolist(),
            "detected": so_far[:, Stage.DETECTED].tolist(),
            "confirmed": so_far[:, Stage.CONFIRMED].tolist(),
            "characterized": so_far[:, Stage.CHARACTERIZED].tolist(),
        },
        "why_no_eta": scheduler_of(plan).why_no_eta(),
        "why_no_eq16": scheduler_of(plan).why_no_eq16(),
    }
    return {
        "detected": ensemble.distribution("detected"),
        "confirmed": ensemble.distribution("confirmed"),
        "campaign": campaign,
    }


def revise(summary: ResultsSummary, results: Results, ensemble: Ensemble) -> None:
    """The headline, the spread and the time budget, which differ from those of other missions."""
    if results.plan.campaign is None:
        return
    if limit := summary["limited_by"]:
        summary["headline"] = campaign_headline(stages(summary), limit)
    summary["spread"] = _spread(summary, results.plan.campaign.std_from_dust or 0.0)
    summary["time_budget_s"] = {
        activity: ensemble.scatter(f"{activity}_s")["mean"]
        for activity in ("exposing", "aligning", "analysing", "slewing", "idle")
    }


def _spread(summary: ResultsSummary, from_dust: float) -> Spread:
    """The part due to dust, which the plan measured, is taken out of that due to chance."""
    spread = summary["spread"] or {"from_eta": 0.0, "from_chance": summary["discoveries"]["std"]}
    from_dust = min(from_dust, spread["from_chance"])
    return {
        "from_eta": spread["from_eta"],
        "from_dust": from_dust,
        "from_chance": (spread["from_chance"] ** 2 - from_dust**2) ** 0.5,
    }


def stages(summary: ResultsSummary) -> dict[str, Distribution]:
    """Those that a planet passes through, in order."""
    found = {"detected": summary["detected"], "confirmed": summary["confirmed"]}
    if summary["campaign"]["takes_spectra"]:
        found["characterized"] = summary["discoveries"]
    return found


def stage_lines(summary: SurveySummary) -> Iterator[tuple[str, str]]:
    if summary["kind"] != "results" or "campaign" not in summary:
        return
    campaign = summary["campaign"]
    losses = {"confirmed": campaign["unconfirmed"], "characterized": campaign["uncharacterized"]}
    curves = {
        "detected": campaign["by_time"]["detected"],
        "confirmed": campaign["by_time"]["confirmed"],
        "characterized": campaign["by_time"]["characterized"],
    }
    for stage, found in stages(summary).items():
        curve = curves[stage]
        text = (
            f"{found['mean']:.2f} ± {found['std']:.2f} ({curve[len(curve) // 2]:.2f} by mid-life)"
        )
        lost = [
            f"{mean:.2f} {_REASONS[reason]}"
            for reason, mean in losses.get(stage, {}).items()
            if mean >= 0.005
        ]
        if lost:
            text += f"; of the rest, {', '.join(lost)}"
        yield stage.capitalize().replace("ized", "ised"), text
