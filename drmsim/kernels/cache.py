"""Compiled kernels on disk. Whatever goes wrong with them costs a recompile and nothing more.

Numba's own cache raises an error on a full disk, loads damaged machine code, and notices a change
only in a kernel's own file, not in its helpers or options.
"""

import logging
import os
import pickle
import secrets
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from drmsim.base.files import check_writable, digest, source_digest

log = logging.getLogger("drmsim")
made_elsewhere: dict[str, subprocess.Popen[bytes]] = {}  # by kernel; see `ahead`
_COMPILING = "Compiling kernels for this machine (first use only)"


class KernelCache(NullCache):  # type: ignore[misc]
    """One file for each set of argument types: a line with a checksum, and then the code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None makes Numba compile."""
        # Machine code needs only this runtime. Numba's own cache loads the whole compiler here,
        # which is a third of a short command's time.
        rtsys.initialize(context)
        if process := made_elsewhere.get(self._name):
            _say_once(logging.INFO, _COMPILING)
            process.wait()
        if path := self._path(signature, context):
            with suppress(Exception):  # even whole code may not load, if a library has changed
                checksum, _, code = path.read_bytes().partition(b"\n")
                if checksum == _checksum(path, code):
                    return CompileResult._rebuild(context, *pickle.loads(code))
        _say_once(logging.INFO, _COMPILING)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path = self._path(signature, compiled.target_context)
        if path is None or compiled.library.has_dynamic_globals:  # addresses in this process
            return
        code = dumps(compiled._reduce())
        temporary = path.with_suffix(f".{secrets.token_hex(4)}.tmp")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)  # it is safe to delete at any time
            temporary.write_bytes(_checksum(path, code) + b"\n" + code)
            temporary.replace(path)
        except OSError as error:
            with suppress(OSError):
                temporary.unlink()
            _say_once(
                logging.WARNING,
                f"compiled kernels cannot be kept in {path.parent} ({error.strerror}), so the "
                "next run will compile again; set NUMBA_CACHE_DIR to a folder with room",
            )

    def _path(self, signature: Any, context: Any) -> Path | None:
        folder = cache_folder()
        if folder is None:
            return None
        processor = context.codegen().magic_tuple()
        made_for = (signature, processor, numba.__version__, sys.implementation.cache_tag)
        return folder / f"{self._name}-{digest(repr(made_for).encode())}.bin"


def is_missing(name: str) -> bool:
    """Whether this kernel could be kept, and never has been."""
    folder = cache_folder()
    return folder is not None and not any(folder.glob(f"{name}-*.bin"))


def _checksum(path: Path, code: bytes) -> bytes:
    return digest(path.name.encode(), code).encode()


@cache
def _say_once(level: int, message: str) -> None:
    log.log(level, "%s", message)


@cache
def cache_folder() -> Path | None:
    """A writable folder named for all kernel sources, or None if there is nowhere to write."""
    name = source_digest(Path(__file__).parent, "*.py")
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
    with suppress(RuntimeError):
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "drmsim"
    with suppress(OSError, AttributeError):
        # The cache holds code, so a folder in a shared place must be this user's alone.
        private = Path(tempfile.gettempdir()) / f"drmsim-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private
