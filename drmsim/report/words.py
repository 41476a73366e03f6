"""Numbers and findings in words, shared by the text and HTML reports."""

import json
import math
from typing import Any

from drmsim.base.units import DAY_S
from drmsim.report.statistics import Summary

LIMITS = {
    "visits": "the number of visits",
    "observing_time": "telescope time",
    "stars": "the supply of stars",
    "mission_life": "the mission's life",
    "fuel": "fuel",
}


def cell(value: Any) -> str:
    """A table cell, to about three figures."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if 100 <= abs(value) < 1e5:
            return f"{value:.0f}"
        return f"{value:.3g}".replace("e+0", "e").replace("e-0", "e-").replace("e+", "e")
    return str(value)


def setting(value: Any) -> str:
    """A mission value, in full."""
    return (
        value if isinstance(value, str) else json.dumps(value, ensure_ascii=False).replace('"', "")
    )


def count(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'s' * (n != 1)}"


def with_error(value: float, error: float) -> str:
    """To the first figure of the error."""
    if error == 0:
        return f"{value:.4g}"
    digits = min(6, max(0, -math.floor(math.log10(error))))
    return f"{value:.{digits}f} ± {error:.{digits}f}"


def _days(spread: Summary) -> str:
    return f"{cell(spread['mean'] / DAY_S)} ± {cell(spread['std'] / DAY_S)} d"


def _more_or_fewer(mean: float, error: float) -> str:
    return f"{with_error(abs(mean), error)} {'fewer' if mean < 0 else 'more'}"


def headline(summary: Summary) -> str:
    if summary["kind"] == "sweep":
        means = [point["discoveries"]["mean"] for point in summary["points"]]
        best = summary["points"][means.index(max(means))]
        if min(means) == max(means):
            return f"At every point, the mean number of discoveries is {means[0]:.4g}."
        where = ", ".join(f"{key} = {setting(value)}" for key, value in best["settings"].items())
        most = with_error(max(means), best["discoveries"]["mean_error"])
        return (
            f"Over {count(len(means), 'point')}, the mean number of discoveries runs from "
            f"{min(means):.4g} to {most}, the highest at {where}."
        )
    if summary["kind"] == "comparison":
        base, *others = summary["missions"]
        changes = "; ".join(
            f"{row['label']} finds {_more_or_fewer(**row['difference'])}" for row in others
        )
        mean = with_error(base["discoveries"]["mean"], base["discoveries"]["mean_error"])
        return f"{base['label']} finds {mean} planets on average; {changes}."
    found = summary.get("discoveries") or summary["exact"]
    if found is None:
        return f"{count(len(summary['targets']), 'star')} qualify; `drmsim run` gives the yield."
    low, high = found["range_90"]
    return (
        f"The mission discovers {found['mean']:.2f} ± {found['std']:.2f} planets (90% of the time, "
        f"{low} to {high}), and is limited by {LIMITS[summary['limited_by']]}."
    )


def _worth(row: Summary) -> str:
    name = str({"observing_time": "time", "mission_life": "life"}.get(row["limit"], row["limit"]))
    if abs(row["raised_by"] - 0.1) > 0.005:  # visits are whole
        name += f" ({row['raised_by']:.0%} more)"
    return f"{name} {round(row['gain'], 2) + 0.0:+.2f}"


def findings(summary: Summary) -> list[tuple[str, str]]:
    """The main figures of a plan or results, as labelled lines."""
    lines = [*_yield_findings(summary), *_cost_findings(summary)]
    if worth := summary["worth"]:
        lines.append(("Gain from 10% more", ", ".join(map(_worth, worth))))
    if limit_s := summary["follow_up_limit_s"]:
        text = f"a planet counts if it needs under {cell(limit_s / DAY_S)} d; longer does not pay"
        lines.append(("Follow-up", text))
    if eta := summary.get("eta"):
        lines.append(
            (
                "Estimate of eta",
                f"{eta['mean']:.3f}, bias {eta['bias']:+.3f}; scatter {eta['scatter']:.3f}, bound "
                f"{cell(eta['bound'])}; 95% interval covers {eta['coverage']:.1%}",
            )
        )
    dropped = sum(group["count"] for group in summary["dropped"])
    lines.append(("Targets", f"{len(summary['targets']):,} qualify, {dropped:,} dropped"))
    return lines


def _yield_findings(summary: Summary) -> list[tuple[str, str]]:
    lines, exact = [], summary["exact"]
    if found := summary.get("discoveries"):
        mean, std, none = (
            with_error(found[k], found[f"{k}_error"]) for k in ("mean", "std", "p_zero")
        )
        lines.append((count(summary["n_drm"], "DRM"), f"mean {mean}, sigma {std}, P(0) {none}"))
    if exact:
        text = f"mean {exact['mean']:.4f}, sigma {exact['std']:.4f}, P(0) {cell(exact['p_zero'])}"
    lines.append(("Exact", text if exact else f"not available: {summary['why_not_exact']}"))
    if single := summary.get("single_drm"):
        mean = f"{single['mean']['mean']:.3f} (scatter {cell(single['mean']['std'])})"
        lines.append(("Eq. 16, one DRM", f"mean {mean}, P(0) {cell(single['p_zero']['mean'])}"))
    if spread := summary["spread"]:
        text = (
            f"{spread['from_eta']:.2f} from uncertain eta, {spread['from_chance']:.2f} from chance"
        )
        lines.append(("Spread", f"{text} (in quadrature)"))
    if (calendar := summary["calendar"]) and "cost" in calendar:
        curve = calendar["discoveries_by_time"]["discoveries"]
        quarters = ", ".join(f"{curve[(len(curve) - 1) * q // 4]:.2f}" for q in (1, 2, 3, 4))
        change = f"{'costs' if calendar['cost'] >= 0 else 'gains'} {abs(calendar['cost']):.2f}"
        text = f"{change} against the ranked list's {calendar['ranked_mean']:.2f}"
        text += f" ({calendar['ranked_at_equal_visits']:.2f} in as many visits)"
        lines += [("Calendar", text), ("By quarter of life", f"{quarters} discoveries so far")]
    return lines


def _cost_findings(summary: Summary) -> list[tuple[str, str]]:
    lines = []
    if "n_drm" in summary:
        observing, stars = summary["observing_time_s"], summary["stars_searched"]
        seconds = f"{cell(observing['mean'])} ± {cell(observing['std'])} s"
        if limit := summary["max_observing_time_s"]:
            seconds += f", of {cell(limit)}"
        ends = [(share, LIMITS[name]) for name, share in summary["ended_by"].items() if share]
        lines += [
            (
                "Observing time",
                f"{seconds} ({_days(observing)}); clock {_days(summary['clock_time_s'])}",
            ),
            (
                "Stars searched",
                f"{stars['mode']} ({stars['min']} to {stars['max']}), with "
                f"{summary['visits_made']['mean']:.1f} visits; median "
                f"{summary['visits_per_star']['median']} a star",
            ),
        ]
        if len(ends) > 1:
            lines.append(("Ended by", ", ".join(f"{n} {s:.1%}" for s, n in sorted(ends)[::-1])))
    if budget := summary["time_budget_s"]:
        lines.append(("Days spent", ", ".join(f"{k} {s / DAY_S:.1f}" for k, s in budget.items())))
    if used := (summary["calendar"] or {}).get("delta_v_m_s"):
        limit = summary["calendar"]["delta_v_budget_m_s"]
        text = f"{used['mean']:.0f} ± {used['std']:.0f} m/s" + (f" of {limit:.0f}" if limit else "")
        lines.append(("Delta-v", text))
    return lines


def drm_findings(summary: Summary) -> list[tuple[str, str]]:
    """One DRM's Eq. 16 against the ensemble, as in Table 5."""
    drm = summary["drm"]

    def figures(of: Summary) -> str:
        return f"mean {of['mean']:.3f}, sigma {of['std']:.3f}, P(0) {cell(of['p_zero'])}"

    outcome = f"{drm['discoveries']} discovered in {count(drm['visits'], 'visit')}"
    return [
        (f"DRM {drm['index']}", f"{outcome}; ended by {LIMITS[drm['limit']]}"),
        ("Its Eq. 16", figures(drm["eq16"])),
        ("The ensemble", figures(summary["discoveries"])),
        (
            "Its eta",
            f"{drm['eta_estimate']:.3f} ± {cell(drm['eta_sigma'])}, true {drm['eta_true']:.3f}",
        ),
    ]
