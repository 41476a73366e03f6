"""Guard stdout and stderr, so that no command prints a control character from a file."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from drmsim.base.controls import without_controls


class _Guarded:
    """A text stream that cleans what it writes.

    It has no `buffer`, to which click would write directly on some consoles.
    """

    def __init__(self, stream: Any) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        self.stream.write(without_controls(text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":
            raise AttributeError(name)
        return getattr(self.stream, name)


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Clean all the text that is written to stdout and stderr within the block."""
    streams = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = (stream and _Guarded(stream) for stream in streams)
    try:
        yield
    finally:
        sys.stdout, sys.stderr = streams


def unguarded(stream: Any) -> Any:
    """Return the stream behind a guarded one, for a progress bar or for binary output."""
    return stream.stream if isinstance(stream, _Guarded) else stream
