"""Progress on stderr: a bar on a terminal, and an occasional plain line elsewhere."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from drmsim.base.progress import watching

# A quick command prints no line, and a long one prints ever fewer, so as not to fill a log.
_FIRST_LINE_S, _LONGEST_GAP_S = 5.0, 60.0


class _Lines:
    def __init__(self) -> None:
        self.gap, self.last = _FIRST_LINE_S, time.monotonic()

    def __call__(self, what: str, done: int, total: int) -> None:
        if time.monotonic() - self.last >= self.gap:
            self.gap, self.last = min(2 * self.gap, _LONGEST_GAP_S), time.monotonic()
            print(f"{done:,} of {total:,} {what} done", file=sys.stderr, flush=True)

    def close(self) -> None:
        pass


class _Bar:
    def __init__(self) -> None:
        self.bar: Any = None

    def __call__(self, what: str, done: int, total: int) -> None:
        from tqdm import tqdm

        if self.bar is None and done < total:
            self.bar = tqdm(
                desc=what, total=total, initial=done, unit="", unit_scale=total > 9999, leave=False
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
    display = _Bar() if sys.stderr.isatty() else _Lines()
    try:
        with watching(display):
            yield
    finally:
        display.close()
