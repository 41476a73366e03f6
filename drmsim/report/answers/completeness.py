"""The output of `drmsim completeness`: one star's completeness, as text and CSV.

The "rebound" is the recovery of the next visit's completeness as the delay before it grows, and
planets that were hidden move into view.
"""

from typing import TYPE_CHECKING, Any

from drmsim.base.arrays import as_rows
from drmsim.base.units import DAY_S
from drmsim.report.text.page import aligned, labelled, page
from drmsim.report.words import cell
from drmsim.tables.write import to_csv

if TYPE_CHECKING:
    from drmsim.calculators.completeness import Rebound, StarCompleteness

_EPOCH_LABELS = {
    "epoch_s": "Epoch (s)",
    "completeness": "Dynamic",
    "completeness_error": "Error",
    "accumulated": "Accumulated",
    "accumulated_error": "Error",
}
_REBOUND_LABELS = {
    "delay_s": "Delay (s)",
    "completeness": "Eq. 5",
    "linear": "Linear",
    "step": "Step",
}
_DELAYS_PER_ROW = 10  # the text shows every tenth delay, which is four rows per decade


def _epoch_rows(star: "StarCompleteness") -> list[dict[str, Any]]:
    names = ["completeness", "completeness_error", "accumulated", "accumulated_error"]
    return as_rows({"epoch_s": star.epochs_s} | {name: getattr(star, name) for name in names})


def _rebound_rows(rebound: "Rebound") -> list[dict[str, Any]]:
    names = ["delay_s", "completeness", "linear", "step"]
    return as_rows({name: getattr(rebound, name) for name in names})


def completeness_csv(star: "StarCompleteness") -> str:
    """Return the rebound curve as CSV if it was computed, and otherwise one row per visit."""
    rows = _rebound_rows(star.rebound) if star.rebound else _epoch_rows(star)
    return to_csv(list(rows[0]), rows)


def completeness_text(star: "StarCompleteness") -> str:
    """Return a page with the completeness of each visit, and the rebound if it was computed."""
    depth = f"{cell(star.exposure_s)} s" if star.exposure_s else "to delta_mag0"
    facts = [
        ("Search", f"{star.filter}, {depth}; {star.n_planets:,} planets"),
        (
            "Virgin completeness",
            f"{star.virgin_completeness:.4f} ± {star.completeness_error[0]:.4f}",
        ),
        ("Ultimate completeness", f"{star.ultimate_completeness:.4f} ± {star.ultimate_error:.4f}"),
    ]
    blocks = [labelled(facts), aligned(_EPOCH_LABELS, _epoch_rows(star))]
    if star.rebound:
        blocks.append(labelled(_rebound_facts(star.rebound)))
        blocks.append(aligned(_REBOUND_LABELS, _rebound_rows(star.rebound)[::_DELAYS_PER_ROW]))
    return page(star.star, *blocks)


def _rebound_facts(rebound: "Rebound") -> list[tuple[str, str]]:
    best = "none"
    if rebound.best_completeness:
        delay = f"{cell(rebound.best_delay_s)} s ({cell(rebound.best_delay_s / DAY_S)} d)"
        best = f"{delay}, for {rebound.best_completeness:.4f}"
    breaktimes = f"{cell(rebound.breaktime_s)} s linear, {cell(rebound.step_breaktime_s)} s step"
    return [
        ("Best delay of the next visit", best),
        ("Asymptote", f"{rebound.asymptote:.4f}"),
        ("Breaktime", breaktimes),
    ]
