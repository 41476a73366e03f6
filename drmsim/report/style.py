"""The look of every figure, and turning one into a file's bytes."""

import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drmsim.base.version import SIGNATURE
from drmsim.report.words import cell

# Okabe and Ito's palette, which stays distinct under every common kind of colour blindness.
BLUE, ORANGE, GREEN, SKY, RED, PINK, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#56B4E9",
    "#D55E00",
    "#CC79A7",
    "#8C8C8C",
)
SERIES = (BLUE, ORANGE, GREEN, RED, SKY, PINK)
MARKERS = "os^Dvp"
COLOUR_MAP = "viridis"
_STYLE: Any = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "svg.hashsalt": "drmsim",
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,
}
_lock = threading.RLock()  # Matplotlib's settings are global


@contextmanager
def _styled() -> Iterator[None]:
    with _lock, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@dataclass(frozen=True)
class Picture:
    """A Matplotlib figure and its caption."""

    figure: Figure
    caption: str

    def to_bytes(self, format: str) -> bytes:
        """As "png", "svg" or "pdf"."""
        metadata: dict[str, Any] = {"Software" if format == "png" else "Creator": SIGNATURE}
        metadata |= {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format, {})
        content = io.BytesIO()
        with _styled():
            self.figure.savefig(content, format=format, dpi=180, metadata=metadata)
        return content.getvalue()


def picture(draw: Callable[..., str], *data: Any) -> Picture:
    """`draw(axes, *data)` draws on new axes and returns the caption."""
    with _styled():
        figure = Figure(figsize=(5.0, 3.5), layout="constrained")
        return Picture(figure, draw(figure.add_subplot(), *data))


def legend_above(axes: Axes, *entries: Any, **options: Any) -> None:
    """Where it can hide no data."""
    axes.legend(*entries, loc="lower left", bbox_to_anchor=(0, 1), **options)


def whole_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(
        ticker.MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
    )


def log_axis(axes: Axes, which: str) -> None:
    """A log scale with plain numbers."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = sorted(axis.get_view_interval())
    if high < 300 * low:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(ticker.FuncFormatter(lambda x, _: cell(float(x))))
    axis.set_minor_formatter(ticker.NullFormatter())


def short(name: str, most: int = 22) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"
