"""Checking where output may go, and sending text and pictures there."""

import logging
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import drmsim
from drmsim.base.errors import InputError
from drmsim.base.files import shown
from drmsim.base.version import MARK
from drmsim.store.atomic import check_output, replacing

if TYPE_CHECKING:
    from drmsim import Mission, Plan

log = logging.getLogger("drmsim")

_MARK_WITHIN = 4096  # bytes of the start; a PDF has it near the end
_LEAST_READ = 2**20  # bytes of an old file, which take in the whole of a PDF figure
_OTHER_FORMATS = {"pdf", "png", "svg", "html", "xlsx", "fits", "ecsv", "votable", "vot", "h5"}


def chosen_format(form: str | None, output: Path | None, choices: tuple[str, ...]) -> str:
    suffix = output.suffix.lower().lstrip(".") if output else ""
    if form is None and suffix in _OTHER_FORMATS - set(choices):
        raise InputError(f"{output}: .{suffix} cannot be written; choose from {', '.join(choices)}")
    if form is not None:
        return form
    return suffix if suffix in choices else "text"


def _is_stream(output: Path) -> bool:
    return str(output) in {"-", "/dev/stdout"}


def input_files(source: str | None, taken: "Plan | Mission") -> list[str]:
    """The files that a command reads, given `source` as its argument."""
    files = list(taken.origin.digests)
    if source:
        files.append(source)
    if not isinstance(taken, drmsim.Plan):
        files += taken.data_files()
    return files


def check_destination(output: Path | None, inputs: Iterable[str], force: bool) -> None:
    """What can be checked before the content is known."""
    if output and not _is_stream(output):
        check_output(output, inputs, lambda _: True, force)


def check_hdf5_destination(
    output: Path, kind: str, source: str | None, taken: "Plan | Mission", force: bool
) -> None:
    """Refuse a bad path for an HDF5 file before the work starts."""
    from drmsim.store.files import check_hdf5_output

    check_hdf5_output(output, kind, input_files(source, taken), force)
    if output.suffix in {".csv", ".json", ".html", ".txt"} and not force:
        raise InputError(
            f"{output}: this writes HDF5, which `drmsim report` converts; end it in .h5"
        )


def emit(
    content: str | bytes, output: Path | None, force: bool, *, same_header: bool = False
) -> None:
    """Replaces only a file with drmsim's mark or this same content, unless forced.

    CSV has no room for a mark, so with `same_header` a file with this first line counts as ours.
    """
    if output is None or _is_stream(output):
        if isinstance(content, str):
            sys.stdout.write(content)
        else:
            sys.stdout.buffer.write(content)
        return
    data = content.encode(errors="replace") if isinstance(content, str) else content

    def is_ours(path: Path) -> bool:
        with path.open("rb") as file:
            old = file.read(max(len(data) + 1, _LEAST_READ))
        top = old if old.startswith(b"%PDF") else old[:_MARK_WITHIN]
        same_start = same_header and old.partition(b"\n")[0] == data.partition(b"\n")[0]
        return old == data or same_start or MARK.encode() in top

    check_output(output, (), is_ours, force)
    with replacing(output) as temporary:
        temporary.write_bytes(data)
    log.info("Wrote %s", shown(output))


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be a folder ({error.strerror}); give another") from None
