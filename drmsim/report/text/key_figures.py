"""The main numbers of a plan or results as labelled lines, for the text and HTML reports.

Each topic is a function that yields its lines, or nothing if the topic does not apply. `findings`
puts the topics in order.
"""

from collections.abc import Iterator

from drmsim.base.units import DAY_S
from drmsim.products.plan import Worth
from drmsim.report.text.campaign import stage_lines
from drmsim.report.text.found_vs_present import bias_lines
from drmsim.report.types import Distribution, ResultsSummary, Scatter, SurveySummary
from drmsim.report.words import LIMITS, cell, count, with_error

Line = tuple[str, str]  # a label and its text

_SHORT_LIMITS = {"observing_time": "time", "mission_life": "life"}


def findings(summary: SurveySummary) -> list[Line]:
    """Return the labelled lines of every topic that applies to the summary."""
    topics = (
        stage_lines,
        _yield,
        _calendar,
        _time_and_visits,
        _days_spent,
        _fuel,
        _limits,
        _eta,
        bias_lines,
        _targets,
    )
    return [line for topic in topics for line in topic(summary)]


def _yield(summary: SurveySummary) -> Iterator[Line]:
    if summary["kind"] == "results":
        found = summary["discoveries"]
        mean = with_error(found["mean"], found["mean_error"])
        std = with_error(found["std"], found["std_error"])
        p_zero = with_error(found["p_zero"], found["p_zero_error"])
        yield count(summary["n_drm"], "DRM"), f"mean {mean}, sigma {std}, P(0) {p_zero}"
    if exact := summary["exact"]:
        yield "Exact", _moments(exact, decimals=4)
    elif "campaign" not in summary:
        yield "Exact", f"not available: {summary['why_not_exact']}"
    if summary["kind"] == "results" and (single := summary["single_drm"]):
        mean = f"{single['mean']['mean']:.3f} (scatter {cell(single['mean']['std'])})"
        yield "Eq. 16, one DRM", f"mean {mean}, P(0) {cell(single['p_zero']['mean'])}"
    if spread := summary["spread"]:
        known = f"{spread['from_eta']:.2f} from uncertain eta"
        if "from_dust" in spread:
            known += f", {spread['from_dust']:.2f} from dust"
        yield "Spread", f"{known}, {spread['from_chance']:.2f} from chance (in quadrature)"


def _moments(found: Distribution, decimals: int) -> str:
    mean, std = f"{found['mean']:.{decimals}f}", f"{found['std']:.{decimals}f}"
    return f"mean {mean}, sigma {std}, P(0) {cell(found['p_zero'])}"


def _calendar(summary: SurveySummary) -> Iterator[Line]:
    """Yield what the calendar costs against the ranked list, and how the discoveries build up."""
    calendar = summary["calendar"]
    if calendar is None or summary["kind"] == "plan" or "campaign" in summary:
        return
    verb = "costs" if calendar["cost"] >= 0 else "gains"
    change = f"{verb} {abs(calendar['cost']):.2f}"
    ranked, equal = calendar["ranked_mean"], calendar["ranked_at_equal_visits"]
    text = f"{change} against the ranked list's {ranked:.2f} ({equal:.2f} in as many visits)"
    yield "Calendar", text
    curve = calendar["discoveries_by_time"]["discoveries"]
    last = len(curve) - 1
    quarters = ", ".join(f"{curve[last * quarter // 4]:.2f}" for quarter in (1, 2, 3, 4))
    yield "By quarter of life", f"{quarters} discoveries so far"


def _time_and_visits(summary: SurveySummary) -> Iterator[Line]:
    if summary["kind"] == "plan":
        return
    observing, clock = summary["observing_time_s"], summary["clock_time_s"]
    seconds = f"{cell(observing['mean'])} ± {cell(observing['std'])} s"
    if limit := summary["max_observing_time_s"]:
        seconds += f", of {cell(limit)}"
    yield "Observing time", f"{seconds} ({_days(observing)}); clock {_days(clock)}"

    stars = summary["stars_searched"]
    text = (
        f"{stars['mode']} ({stars['min']} to {stars['max']}), with "
        f"{summary['visits_made']['mean']:.1f} visits; median "
        f"{summary['visits_per_star']['median']} a star"
    )
    yield "Stars searched", text

    ends = [(share, LIMITS[name]) for name, share in summary["ended_by"].items() if share > 0]
    if len(ends) > 1:
        ends.sort(reverse=True)
        yield "Ended by", ", ".join(f"{name} {share:.1%}" for share, name in ends)


def _days(seconds: Scatter) -> str:
    return f"{cell(seconds['mean'] / DAY_S)} ± {cell(seconds['std'] / DAY_S)} d"


def _days_spent(summary: SurveySummary) -> Iterator[Line]:
    if budget := summary["time_budget_s"]:
        parts = [f"{activity} {seconds / DAY_S:.1f}" for activity, seconds in budget.items()]
        yield "Days spent", ", ".join(parts)


def _fuel(summary: SurveySummary) -> Iterator[Line]:
    calendar = summary["calendar"]
    if calendar and (used := calendar.get("delta_v_m_s")):
        text = f"{used['mean']:.0f} ± {used['std']:.0f} m/s"
        if budget := calendar["delta_v_budget_m_s"]:
            text += f" of {budget:.0f}"
        yield "Delta-v", text


def _limits(summary: SurveySummary) -> Iterator[Line]:
    """Yield the gain from raising each limit, and the longest follow-up that is worth making."""
    if worth := summary["worth"]:
        yield "Gain from 10% more", ", ".join(map(_gain, worth))
    if limit_s := summary["follow_up_limit_s"]:
        days = cell(limit_s / DAY_S)
        yield "Follow-up", f"a planet counts if it needs under {days} d; longer does not pay"


def _gain(worth: Worth) -> str:
    name = _SHORT_LIMITS.get(worth["limit"], worth["limit"])
    # Visits come in whole numbers, so their limit cannot always be raised by 10%.
    if abs(worth["raised_by"] - 0.1) > 0.005:
        name += f" ({worth['raised_by']:.0%} more)"
    return f"{name} {worth['gain']:+z.2f}"  # z prints -0.00 as +0.00


def _eta(summary: SurveySummary) -> Iterator[Line]:
    if summary["kind"] == "plan":
        return
    if "campaign" in summary and (why := summary["campaign"]["why_no_eq16"]):
        yield "Eq. 16" if summary["eta"] else "Eta and Eq. 16", f"not available: {why}"
    if eta := summary["eta"]:
        text = (
            f"{eta['mean']:.3f}, bias {eta['bias']:+.3f}; scatter {eta['scatter']:.3f}, bound "
            f"{cell(eta['bound'])}; 95% interval covers {eta['coverage']:.1%}"
        )
        yield "Estimate of eta", text


def _targets(summary: SurveySummary) -> Iterator[Line]:
    dropped = sum(group["count"] for group in summary["dropped"])
    yield "Targets", f"{len(summary['targets']):,} qualify, {dropped:,} dropped"


def drm_findings(summary: ResultsSummary) -> list[Line]:
    """Return labelled lines that compare one DRM with the ensemble, as the paper's Table 5 does."""
    drm = summary["drm"]
    outcome = f"{drm['discoveries']} discovered in {count(drm['visits'], 'visit')}"
    if "detected" in drm:
        seen = f"{drm['detected']} detected and {drm['confirmed']} confirmed"
        outcome += f"; of {count(len(summary['planets']), 'planet')}, {seen}"
    lines = [(f"DRM {drm['index']}", f"{outcome}; ended by {LIMITS[drm['limit']]}")]
    if drm["eq16"]:
        lines.append(("Its Eq. 16", _moments(drm["eq16"], decimals=3)))
    lines.append(("The ensemble", _moments(summary["discoveries"], decimals=3)))
    eta = f"true {drm['eta_true']:.3f}"
    if drm["eta_estimate"] is not None:
        eta = f"{drm['eta_estimate']:.3f} ± {cell(drm['eta_sigma'])}, {eta}"
    return [*lines, ("Its eta", eta)]
