"""Finding the files that an input names, which may have been on someone else's machine."""

import os
import re
from itertools import islice
from pathlib import Path

_MOST_ENTRIES = 20_000  # searched under a folder that the user gives


def expanded(written: str) -> str:
    """With $VARIABLES replaced, as EXOSIMS does. One that is not set stays as it is."""
    return os.path.normpath(os.path.expandvars(written))


def file_name(written: str) -> str:
    """The last part of a path, from any system."""
    return re.split(r"[/\\]", written)[-1]


def find(written: str, near: Path, given: Path | None = None) -> Path | None:
    """Look in the `given` folder, then where it says, and then `near` the input.

    In a folder, the longest end of the written path that exists there is taken. Failing that, one
    file of its name anywhere under the given folder will do.
    """
    whole = expanded(written)
    parts = [part for part in re.split(r"[/\\]", whole) if part]
    ends = [Path(*parts[start:]) for start in range(len(parts))]
    candidates = [given / end for end in ends] if given else []
    candidates += [near / whole, Path(whole), *(near / end for end in ends)]
    for candidate in candidates:
        if os.path.exists(candidate):  # noqa: PTH110, as this never raises an error
            return candidate
    if given is None or not parts:
        return None
    named = [path for path in islice(given.rglob("*"), _MOST_ENTRIES) if path.name == parts[-1]]
    return named[0] if len(named) == 1 else None
