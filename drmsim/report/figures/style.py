"""The look of every figure, and turning one into a file's bytes."""

import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Concatenate, ParamSpec

import matplotlib as mpl
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from drmsim.base.files import printable
from drmsim.base.version import SIGNATURE
from drmsim.report.words import cell

# Okabe and Ito's palette, which stays distinct under every common kind of colour blindness.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
SKY = "#56B4E9"
RED = "#D55E00"
PINK = "#CC79A7"
GREY = "#8C8C8C"
SERIES = (BLUE, ORANGE, GREEN, RED, SKY, PINK)
MARKERS = "os^Dvp"
COLOUR_MAP = "viridis"
# Matplotlib's own defaults, since a user's matplotlibrc can ask for what is not there, such as TeX.
_DEFAULTS = {key: mpl.rcParamsDefault[key] for key in mpl.rcParamsDefault if key != "backend"}
_STYLE: Any = {
    **_DEFAULTS,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "svg.hashsalt": "drmsim",
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,
}
_SIZE_IN, _WIDE_SIZE_IN = (5.0, 3.5), (10.2, 3.7)  # side by side, their text is of one size
_Data = ParamSpec("_Data")
_lock = threading.RLock()  # Matplotlib's settings are global


@contextmanager
def _styled() -> Iterator[None]:
    with _lock, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@contextmanager
def _layout_undone(figure: Figure) -> Iterator[None]:
    """Saving lays the axes out from where they are, so one save would nudge the next."""
    before = [
        (axes, axes.get_position(original=True), axes.get_in_layout()) for axes in figure.axes
    ]
    yield
    for axes, position, in_layout in before:
        axes.set_position(position)
        axes.set_in_layout(in_layout)


@dataclass(frozen=True)
class Picture:
    """A Matplotlib figure and its caption."""

    figure: Figure
    caption: str

    @property
    def is_wide(self) -> bool:
        """Whether it takes the place of two others on a page."""
        return self.figure.get_figwidth() > _SIZE_IN[0]

    def to_bytes(self, format: str) -> bytes:
        """As "png", "svg" or "pdf"."""
        # With no date in it, the same figure always makes the same file.
        metadata: dict[str, dict[str, str | None]] = {
            "png": {"Software": SIGNATURE},
            "svg": {"Creator": SIGNATURE, "Date": None},
            "pdf": {"Creator": SIGNATURE, "CreationDate": None},
        }
        content = io.BytesIO()
        with _styled(), _layout_undone(self.figure):
            self.figure.savefig(content, format=format, dpi=180, metadata=metadata.get(format))
        return content.getvalue()


def picture(
    draw: Callable[Concatenate[Axes, _Data], str], *data: _Data.args, **options: _Data.kwargs
) -> Picture:
    """`draw(axes, *data)` draws on new axes and returns the caption."""
    return _drawn(_SIZE_IN, lambda figure: draw(figure.add_subplot(), *data, **options))


def wide_picture(
    draw: Callable[Concatenate[Figure, _Data], str], *data: _Data.args, **options: _Data.kwargs
) -> Picture:
    """`draw(figure, *data)` adds its own panels to a wide figure, and returns the caption."""
    return _drawn(_WIDE_SIZE_IN, lambda figure: draw(figure, *data, **options))


def _drawn(size_in: tuple[float, float], draw: Callable[[Figure], str]) -> Picture:
    with _styled():
        figure = Figure(figsize=size_in, layout="constrained")
        caption = draw(figure)
        for text in figure.findobj(Text):  # a label may be a file's name
            text.set_text(printable(text.get_text()))
        return Picture(figure, caption)


def legend_above(axes: Axes, *entries: Any, **options: Any) -> None:
    """Where it can hide no data."""
    axes.legend(*entries, loc="lower left", bbox_to_anchor=(0, 1), **options)


def from_zero(highest: float, room: float = 1.08) -> tuple[float, float]:
    """Limits for an axis, with some room past the highest value, even if that is 0."""
    return (0, room * highest) if highest > 0 else (0, 1)


def whole_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(
        ticker.MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
    )


def log_axis(axes: Axes, which: str) -> None:
    """A log scale with plain numbers."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = sorted(axis.get_view_interval())
    if high < 300 * low:  # too few powers of ten to read the scale by
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(ticker.FuncFormatter(lambda x, _: cell(float(x))))
    axis.set_minor_formatter(ticker.NullFormatter())


def short(name: str, most: int = 22) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"
