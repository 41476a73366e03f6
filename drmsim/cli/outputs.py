"""Sending text and pictures to stdout or to files."""

import logging
import sys
from collections.abc import Iterable
from pathlib import Path

from drmsim.base.errors import InputError
from drmsim.base.files import shown
from drmsim.base.version import MARK

log = logging.getLogger("drmsim")

_MARK_WITHIN = 4096  # bytes of the start; a PDF has it near the end
_OTHER_FORMATS = {"pdf", "png", "svg", "html", "xlsx", "fits", "ecsv", "votable", "vot", "h5"}


def chosen_format(form: str | None, output: Path | None, choices: tuple[str, ...]) -> str:
    suffix = output.suffix.lower().lstrip(".") if output else ""
    if form is None and suffix in _OTHER_FORMATS - set(choices):
        raise InputError(f"{output}: .{suffix} cannot be written; choose from {', '.join(choices)}")
    return form or (suffix if suffix in choices else "text")


def _is_stream(output: Path) -> bool:
    return str(output) in {"-", "/dev/stdout"}


def check_destination(output: Path | None, inputs: Iterable[str], force: bool) -> None:
    """What can be checked before the content is known."""
    from drmsim.store.atomic import check_output

    if output and not _is_stream(output):
        check_output(output, inputs, lambda _: True, force)


def emit(
    content: str | bytes, output: Path | None, force: bool, *, same_header: bool = False
) -> None:
    """Replaces only a file with drmsim's mark or this same content, unless forced.

    CSV has no room for a mark, so with `same_header` a file with this first line counts as ours.
    """
    from drmsim.store.atomic import check_output, replacing

    if output is None or _is_stream(output):
        sys.stdout.write(content) if isinstance(content, str) else sys.stdout.buffer.write(content)
        return
    data = content.encode(errors="replace") if isinstance(content, str) else content

    def is_ours(path: Path) -> bool:
        with path.open("rb") as file:
            old = file.read(max(len(data) + 1, 1 << 20))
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
