"""The figure of `drmsim completeness --plot`, after Figs. 1 and 2 of Brown & Soummer (2010)."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from drmsim.base.units import DAY_S
from drmsim.report.figures.style import BLUE, GREEN, ORANGE, RED, SKY, log_axis

if TYPE_CHECKING:
    from drmsim.calculators.completeness import Rebound, StarCompleteness


def star_figure(visits: Axes, star: "StarCompleteness") -> str:
    """Plot the completeness of each visit, and its rebound in a new panel below.

    `visits` becomes the upper panel, and `star` must include its rebound. Return the caption.
    """
    assert star.rebound is not None
    figure = visits.figure
    figure.set_size_inches(6, 6)  # type: ignore[union-attr]
    grid = figure.add_gridspec(2, 1)
    visits.set_subplotspec(grid[0])
    _draw_visits(visits, star)
    _draw_rebound(figure.add_subplot(grid[1]), star.rebound)
    return "Completeness at each visit, and its rebound after the last."


def _draw_visits(visits: Axes, star: "StarCompleteness") -> None:
    visits.set_title(f"{star.star}, {star.filter}", loc="left")
    epochs = [epoch / DAY_S for epoch in star.epochs_s]
    visits.vlines(epochs, 0, star.completeness, color=SKY)
    visits.plot(epochs, star.completeness, "o", color=BLUE, label="Each visit")
    visits.step(
        epochs, star.accumulated, "s-", where="post", color=ORANGE, ms=3, label="Accumulated"
    )
    visits.axhline(star.ultimate_completeness, color=GREEN, linestyle="--", label="Ultimate")
    visits.set(xlabel="Epoch (days)", ylabel="Completeness", ylim=(0, 1.2))
    visits.legend(ncols=3, loc="upper left")


def _draw_rebound(after: Axes, rebound: "Rebound") -> None:
    after.plot(rebound.delay_s, rebound.completeness, ".", color=BLUE, markersize=3, label="Eq. 5")
    after.plot(rebound.delay_s, rebound.linear, color=RED, label="Linear")
    after.step(rebound.delay_s, rebound.step, "--", where="post", color=GREEN, label="Step")
    after.plot(
        rebound.best_delay_s, rebound.best_completeness, "*", color=ORANGE, ms=11, label="Best"
    )
    after.set(xlabel="Delay after the last visit (s)", ylabel="Completeness of the next visit")
    after.set(xlim=(rebound.delay_s[0], rebound.delay_s[-1]), ylim=(0, None))
    log_axis(after, "x")
    after.legend(loc="upper left")
