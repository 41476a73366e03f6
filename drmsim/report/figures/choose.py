"""Which figures a summary has."""

from drmsim.report import (
    backend,  # noqa: F401 (it must load Matplotlib first)
    plot_calendar,
    plot_campaign,
    plot_classes,
    plot_found,
    plot_sweep,
    plot_targets,
    plot_yield,
)
from drmsim.report.figures.style import Picture, picture, wide_picture
from drmsim.report.planet_classes import cases_of, class_names
from drmsim.report.tables import distributions
from drmsim.report.types import Summary, SurveySummary


def make_figures(summary: Summary) -> dict[str, Picture]:
    """By name. Each has a Matplotlib `figure`, a `caption` and `to_bytes(format)`."""
    if summary["kind"] == "sweep":
        return plot_sweep.sweep_figures(summary)
    if summary["kind"] == "comparison":
        figures = {
            "distribution": picture(plot_yield.compared, summary, "pdf"),
            "at_least": picture(plot_yield.compared, summary, "at_least"),
        }
        if class_names(cases_of(summary)):
            figures["others"] = wide_picture(plot_classes.compared, summary)
        return figures
    return _survey_figures(summary)


def _survey_figures(summary: SurveySummary) -> dict[str, Picture]:
    """In the order in which the HTML report shows them."""
    figures, calendar = {}, summary["calendar"]
    if calendar and summary["kind"] == "results" and "campaign" in summary:
        figures["stages"] = picture(plot_campaign.side_by_side, summary)
        figures["by_time"] = picture(plot_campaign.by_time, summary, calendar)
    if distributions(summary):
        figures["distribution"] = picture(plot_yield.distribution, summary)
        figures["at_least"] = picture(plot_yield.at_least, summary)
    if any(row["detected"] is not None for row in summary.get("others", [])):
        figures["others"] = wide_picture(plot_classes.detected, summary)
    figures |= plot_found.found_figures(summary)
    figures["by_visit"] = picture(plot_yield.by_visit, summary)
    if calendar and summary["kind"] == "results" and "campaign" not in summary:
        figures["by_time"] = picture(plot_calendar.by_time, calendar)
    if budget := summary["time_budget_s"]:
        figures["time_budget"] = picture(plot_yield.time_budget, budget)
    figures["targets"] = picture(plot_targets.distance_luminosity, summary)
    if any(target["ra_deg"] is not None for target in summary["targets"]):
        figures["sky"] = picture(plot_targets.sky, summary)
    figures["completeness"] = picture(plot_targets.completeness, summary)
    if summary["kind"] == "results":
        if eta := summary["eta"]:
            figures["eta"] = picture(plot_yield.eta_estimates, eta, summary["eta_true"])
        if any(planet["detections"] for planet in summary.get("planets", [])):
            figures["orbits"] = picture(plot_campaign.orbits, summary)
        if calendar and "drm" in summary:
            if calendar["delta_v_m_s"]:
                figures["fuel"] = picture(plot_calendar.fuel, summary, calendar)
            figures["timeline"] = picture(plot_calendar.timeline, summary, calendar)
    return figures
