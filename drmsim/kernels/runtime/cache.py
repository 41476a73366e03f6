"""The folders in which Numba keeps compiled kernels, and a check that their files are whole.

Left to itself, Numba's cache notices an edit only in a kernel's own file, not in the files of the
functions that it calls, and it loads damaged machine code. So the folder is named for the source
of all kernels, and each kernel's files have a checksum.
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba
import numpy as np

from drmsim.base.bundled import PACKAGE
from drmsim.base.files import check_writable, files_digest, source_digest


@cache
def cache_folder() -> Path | None:
    """Return a writable folder for this source and these libraries, or None if there is none."""
    source = source_digest(PACKAGE / "kernels", "**/*.py")
    name = f"{source}-{sys.implementation.cache_tag}-{numba.__version__}-{np.__version__}"
    for root in _cache_roots():
        with suppress(OSError):
            folder = root / name
            folder.mkdir(parents=True, exist_ok=True)
            check_writable(folder)
            return folder
    return None


def _cache_roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR) / "drmsim"
    with suppress(RuntimeError):  # the user has no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "drmsim"
    with suppress(OSError, AttributeError):
        # The cache holds code, so a folder in a shared place must be this user's alone.
        private = Path(tempfile.gettempdir()) / f"drmsim-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private


def is_whole(folder: Path) -> bool:
    """Return whether one kernel's folder holds just the files that `write_checksum` last saw."""
    try:
        return (folder / "checksum").read_bytes() == _checksum(folder)
    except OSError:
        return False


def write_checksum(folder: Path) -> None:
    """Record the files that Numba has written in one kernel's folder."""
    if not is_whole(folder):
        (folder / "checksum").write_bytes(_checksum(folder))


def make_empty(folder: Path) -> None:
    """Leave one kernel's folder empty, or raise OSError."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    check_writable(folder)


def _checksum(folder: Path) -> bytes:
    """Numba writes an index (.nbi), and machine code (.nbc) for each set of argument types."""
    return files_digest(sorted(folder.rglob("*.nb[ic]"))).encode()
