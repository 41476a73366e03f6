"""Which figures a summary has."""

from drmsim.report import plot_calendar, plot_sweep, plot_targets, plot_yield
from drmsim.report.statistics import Summary
from drmsim.report.style import Picture, picture
from drmsim.report.tables import distributions


def make_figures(summary: Summary) -> dict[str, Picture]:
    """By name. Each has a Matplotlib `figure`, a `caption` and `to_bytes(format)`."""
    if summary["kind"] == "sweep":
        return plot_sweep.sweep_figures(summary)
    if summary["kind"] == "comparison":
        return {
            "distribution": picture(plot_yield.compared, summary, "pdf"),
            "at_least": picture(plot_yield.compared, summary, "at_least"),
        }
    calendar, has_pdf = summary["calendar"] or {}, distributions(summary)
    dated_drm = calendar and "drm" in summary
    wanted = {
        "distribution": has_pdf and plot_yield.distribution,
        "at_least": has_pdf and plot_yield.at_least,
        "by_visit": plot_yield.by_visit,
        "by_time": "cost" in calendar and plot_calendar.by_time,
        "time_budget": summary["time_budget_s"] and plot_yield.time_budget,
        "targets": plot_targets.distance_luminosity,
        "sky": any(row["ra_deg"] is not None for row in summary["targets"]) and plot_targets.sky,
        "completeness": plot_targets.completeness,
        "eta": "eta" in summary and plot_yield.eta_estimates,
        "fuel": dated_drm and calendar["delta_v_m_s"] and plot_calendar.fuel,
        "timeline": dated_drm and plot_calendar.timeline,
    }
    return {name: picture(draw, summary) for name, draw in wanted.items() if callable(draw)}
