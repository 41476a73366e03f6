"""Find the files that an input names, although its paths may be from another machine."""

import os
import re
from itertools import islice
from pathlib import Path

_MAX_ENTRIES = 20_000  # the most files and folders to examine under a folder that the user gives


def expanded(written: str) -> str:
    """Return a path with $VARIABLES expanded, as EXOSIMS does. Unset variables are kept."""
    return os.path.normpath(os.path.expandvars(written))


def file_name(written: str) -> str:
    """Return the last part of a path written with either POSIX or Windows separators."""
    return re.split(r"[/\\]", written)[-1]


def find(written: str, near: Path, given: Path | None = None) -> Path | None:
    """Return the file or folder that the path `written` refers to, or None if none is found.

    The search tries the user's folder `given`, then the path as written, then the input's folder
    `near`. Within a folder, it takes the longest trailing part of the path that exists there. As a
    last resort it accepts a file of the same name anywhere under `given`, if there is only one.
    """
    whole = expanded(written)
    parts = [part for part in re.split(r"[/\\]", whole) if part]
    tails = [Path(*parts[start:]) for start in range(len(parts))]
    candidates = [given / tail for tail in tails] if given else []
    candidates += [near / whole, Path(whole), *(near / tail for tail in tails)]
    for candidate in candidates:
        if os.path.exists(candidate):  # noqa: PTH110, as Path.exists can raise an OSError
            return candidate
    if given is None or not parts:
        return None
    named = [path for path in islice(given.rglob("*"), _MAX_ENTRIES) if path.name == parts[-1]]
    return named[0] if len(named) == 1 else None
