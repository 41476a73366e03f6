"""How many planets reach each stage of a campaign, as labelled lines of text."""

from collections.abc import Iterator

from drmsim.report.lookups import stages
from drmsim.report.types import SurveySummary

# The words for each reason that a planet does not reach the next stage.
_REASONS = {
    "no_time": "had no date left",
    "no_budget": "lacked time, visits or fuel",
    "lost": "were never seen again",
    "out_of_reach": "were out of reach at every phase",
}


def stage_lines(summary: SurveySummary) -> Iterator[tuple[str, str]]:
    """Yield (label, text) for each stage of a campaign, and nothing for any other mission.

    The text says how many planets reach the stage, and why the rest of the previous stage did not.
    """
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
            if mean >= 0.005  # a smaller mean would be written as 0.00
        ]
        if lost:
            text += f"; of the rest, {', '.join(lost)}"
        yield stage.capitalize().replace("ized", "ised"), text
