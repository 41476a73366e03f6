"""Show progress on stderr: as a bar on a terminal, and otherwise as occasional plain lines."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from drmsim.base.progress import watching
from drmsim.cli.streams import unguarded

# The first line waits this long, so a quick command prints none. The gap between lines then doubles
# up to the longest gap, so a long command does not fill a log.
_FIRST_LINE_S, _LONGEST_GAP_S = 5.0, 60.0


class _Lines:
    """A display of progress for a log file, which prints a line now and then."""

    def __init__(self) -> None:
        self.gap, self.last = _FIRST_LINE_S, time.monotonic()

    def __call__(self, what: str, done: int, total: int) -> None:
        if time.monotonic() - self.last >= self.gap:
            self.gap, self.last = min(2 * self.gap, _LONGEST_GAP_S), time.monotonic()
            print(f"{done:,} of {total:,} {what} done", file=sys.stderr, flush=True)

    def close(self) -> None:
        pass


class _Bar:
    """A display of progress for a terminal, whose bar disappears when the work is done."""

    def __init__(self) -> None:
        self.bar: Any = None

    def __call__(self, what: str, done: int, total: int) -> None:
        from tqdm import tqdm

        if self.bar is None and done < total:
            self.bar = tqdm(
                desc=what,
                total=total,
                initial=done,
                unit="",
                unit_scale=total > 9999,
                leave=False,
                file=unguarded(sys.stderr),
            )
        elif done >= total:
            self.close()
        else:
            self.bar.total = total
            self.bar.update(done - self.bar.n)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
            self.bar = None


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show on stderr the progress of any drmsim work that is done within the block."""
    display = _Bar() if sys.stderr.isatty() else _Lines()
    try:
        with watching(display):
            yield
    finally:
        display.close()
