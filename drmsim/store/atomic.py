"""Write files atomically, so that none is left half-written, and guard against overwriting."""

import errno
import glob
import os
import secrets
import socket
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from drmsim.base.errors import DrmsimError, InputError
from drmsim.base.files import check_writable, shown

_NO_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
_unfinished: set[Path] = set()


def check_output(
    path: Path, inputs: Iterable[str | Path], is_ours: Callable[[Path], bool], force: bool
) -> None:
    """Raise an InputError if `path` cannot or should not be written. Call this before any work.

    Without `force`, an existing file is refused if it is one of `inputs`, is protected, or is not
    drmsim's output according to `is_ours`.
    """
    name, target = shown(path), Path(os.path.realpath(path))
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{name}: is not an ordinary file; give -o a file name")
        check_writable(target.parent)
    except OSError as error:
        raise InputError(
            f"{name}: cannot write in {shown(target.parent)} ({error.strerror}); "
            "give -o another path"
        ) from None
    if force or not target.exists():
        return
    if any(Path(source).exists() and target.samefile(source) for source in inputs):
        problem = "is an input of this command"
    elif not os.access(target, os.R_OK | os.W_OK):
        problem = "is protected"
    elif not is_ours(target):
        problem = "exists, and is not marked as drmsim's own output"
    else:
        return
    raise InputError(f"{name}: {problem}; give -o another path, or replace it with --force")


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and move it to `path` if the block raises no error.

    With `durable`, the file is flushed to disk first, and temporary files left by killed processes
    are removed. Any OSError from the block is reported as a failure to write, so other work in the
    block must catch the OSErrors that it raises.
    """
    target = Path(os.path.realpath(path))
    stem = f".{target.name[:120]}.{socket.gethostname()}"
    temporary = target.with_name(f"{stem}.{os.getpid()}.{secrets.token_hex(4)}.tmp")
    _unfinished.add(temporary)
    written = False
    try:
        if durable:
            _remove_orphans(target.parent, stem)
        yield temporary
        if durable:
            with temporary.open("r+b") as file:
                os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            temporary.chmod(target.stat().st_mode)
        written = True
        temporary.replace(target)
    except OSError as error:
        raise DrmsimError(f"{shown(path)}: {_failure(error, written)}") from error
    finally:
        with suppress(OSError):
            temporary.unlink()
        _unfinished.discard(temporary)


def _failure(error: OSError, written: bool) -> str:
    """Return the message for a failed write. `written` means that only the renaming failed."""
    cause = os.strerror(error.errno) if error.errno else str(error)
    if written and (isinstance(error, PermissionError) or error.errno == errno.EBUSY):
        return (  # Windows refuses to replace a file that is open
            f"could not be replaced ({cause}), and is unchanged; close it wherever it is open, "
            "check its permissions, or give -o another path"
        )
    fix = "free some space" if error.errno in _NO_ROOM else "check its folder"
    return (
        f"could not be written ({cause}), and any earlier file is unchanged; "
        f"{fix}, or give -o another path"
    )


def remove_unfinished() -> None:
    """Delete this process's temporary files. Call this before an exit that skips `finally`."""
    for path in list(_unfinished):
        with suppress(OSError):
            path.unlink()


def _remove_orphans(folder: Path, stem: str) -> None:
    """Delete the temporary files for this output that killed processes on this machine left."""
    if os.name != "posix":
        return
    for path in folder.glob(f"{glob.escape(stem)}.*.tmp"):
        try:
            process_id = int(path.name.split(".")[-3])
            os.kill(process_id, 0)  # signal 0 only asks whether the process exists
        except ProcessLookupError:
            with suppress(OSError):
                path.unlink()
        except (OSError, ValueError):
            pass
