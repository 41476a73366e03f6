"""Text for the answers that are not files: a catalog, one star, an eta, a solution."""

from collections import Counter
from typing import TYPE_CHECKING, Any

from drmsim.base.arrays import as_rows
from drmsim.base.units import DAY_S
from drmsim.catalog.stars import Catalog
from drmsim.report.text import aligned, labelled, page, paragraph
from drmsim.report.words import cell, count
from drmsim.tables.write import to_csv

if TYPE_CHECKING:
    from drmsim.catalog.read import CatalogReading
    from drmsim.inference.eta import EtaEstimate
    from drmsim.planning.one_star import StarCompleteness
    from drmsim.study.solve import Solution

CATALOG_COLUMNS = [
    "name",
    "distance_pc",
    "luminosity",
    "mass",
    "ra_deg",
    "dec_deg",
    "vmag",
    "jmag",
    "hmag",
    "kmag",
]
_SHOWN_STARS = 5


def catalog_text(reading: "CatalogReading") -> str:
    stars, skipped = reading.stars.rows(), reading.skipped
    reasons = Counter(row["reason"] for row in skipped).most_common(3)
    outcome = f"{count(len(stars), 'star')} read, {count(len(skipped), 'row')} skipped"
    outcome += "".join(f"; {n:,}: {reason}" for reason, n in reasons) + "."
    return page(
        reading.source,
        paragraph(outcome),
        aligned({"field": "Field", "column": "Read from", "unit": "Unit"}, reading.columns),
        paragraph(f"Not used: {', '.join(reading.unused_columns)}" * bool(reading.unused_columns)),
        [f"Note: {note}" for note in reading.notes],
        aligned({name: name for name in CATALOG_COLUMNS}, stars[:_SHOWN_STARS])
        + ["..."] * (len(stars) > _SHOWN_STARS),
        aligned({"row": "Skipped row", "name": "Star", "reason": "Reason"}, skipped)
        if skipped
        else [],
    )


def catalog_csv(stars: Catalog) -> str:
    """The standard columns, and those of the others that hold anything. Ten figures are kept."""
    rows = [
        {name: float(f"{x:.10g}") if isinstance(x, float) else x for name, x in row.items()}
        for row in stars.rows()
    ]
    used = [c for c in rows[0] if c in CATALOG_COLUMNS or any(r[c] is not None for r in rows)]
    return to_csv(used, rows)


def _epoch_rows(star: "StarCompleteness") -> list[dict[str, Any]]:
    names = ["completeness", "completeness_error", "accumulated", "accumulated_error"]
    return as_rows({"epoch_s": star.epochs_s} | {name: getattr(star, name) for name in names})


def _rebound_rows(star: "StarCompleteness") -> list[dict[str, Any]]:
    names = ["delay_s", "completeness", "linear", "step"]
    return as_rows({name: getattr(star.rebound, name) for name in names})


def completeness_csv(star: "StarCompleteness") -> str:
    """The rebound curve if there is one, and else the visits."""
    rows = _rebound_rows(star) if star.rebound else _epoch_rows(star)
    return to_csv(list(rows[0]), rows)


def completeness_text(star: "StarCompleteness") -> str:
    depth = f"{cell(star.exposure_s)} s" if star.exposure_s else "to delta_mag0"
    facts = [
        ("Search", f"{star.filter}, {depth}; {star.n_planets:,} planets"),
        (
            "Virgin completeness",
            f"{star.virgin_completeness:.4f} ± {star.completeness_error[0]:.4f}",
        ),
        ("Ultimate completeness", f"{star.ultimate_completeness:.4f} ± {star.ultimate_error:.4f}"),
    ]
    labels = {"epoch_s": "Epoch (s)", "completeness": "Dynamic", "completeness_error": "Error"}
    labels |= {"accumulated": "Accumulated", "accumulated_error": "Error"}
    blocks = [labelled(facts), aligned(labels, _epoch_rows(star))]
    if rebound := star.rebound:
        best = f"{cell(rebound.best_delay_s)} s ({cell(rebound.best_delay_s / DAY_S)} d)"
        next_visit = [
            (
                "Best delay of the next visit",
                f"{best}, for {rebound.best_completeness:.4f}"
                if rebound.best_completeness
                else "none",
            ),
            ("Asymptote", f"{rebound.asymptote:.4f}"),
            (
                "Breaktime",
                f"{cell(rebound.breaktime_s)} s linear, {cell(rebound.step_breaktime_s)} s step",
            ),
        ]
        labels = {
            "delay_s": "Delay (s)",
            "completeness": "Eq. 5",
            "linear": "Linear",
            "step": "Step",
        }
        blocks += [labelled(next_visit), aligned(labels, _rebound_rows(star)[::10])]
    return page(star.star, *blocks)


def eta_text(estimate: "EtaEstimate") -> str:
    low, high = estimate.interval
    record = f"{estimate.discoveries} discovered in {count(estimate.visits, 'visit')}"
    if estimate.flag == "upper_limit":
        return f"eta < {high:.4f} ({estimate.confidence * 100:g}% upper limit): {record}.\n"
    sigma = "" if estimate.sigma is None else f" ± {estimate.sigma:.4f} (minimum variance bound)"
    lines = [
        f"eta = {estimate.eta:.4f}{sigma}: {record}.",
        f"{estimate.confidence * 100:g}% likelihood-ratio interval: {low:.4f} to {high:.4f}",
    ]
    if estimate.flag == "at_one":
        lines.append("The maximum is at the boundary, eta = 1: go by the interval, not the bound.")
    return "\n".join(lines) + "\n"


def solution_text(solution: "Solution", at_least: int | None) -> str:
    figures = f"a mean of {solution.mean:.3f} discoveries"
    if solution.probability is not None:
        figures = f"P(at least {at_least}) = {solution.probability:.4f} and {figures}"
    method = f"from {solution.n_drm:,} DRMs" if solution.n_drm else "exact"
    answer = f"{solution.key} = {solution.best_value} gives {figures} ({method})."
    if not solution.reached:
        return f"The goal is out of reach in this range. The best of the values tried:\n{answer}\n"
    if solution.at_range_end:
        answer += "\nThat is the easy end of the range, so a less demanding value may do too."
    return answer + "\n"
