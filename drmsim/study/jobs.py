"""Work in independent pieces: done here or on a cluster, and kept so that a job can resume."""

import json
import logging
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from drmsim.base.bundled import PACKAGE
from drmsim.base.files import digest, files_digest
from drmsim.base.origin import Origin
from drmsim.base.progress import watching
from drmsim.base.version import __version__
from drmsim.store.pieces import Arrays, PieceFolder

log = logging.getLogger("drmsim")


class Job(Protocol):
    """Can be pickled, and gives the same piece wherever and whenever it is asked."""

    def __len__(self) -> int: ...

    def piece(self, index: int) -> Arrays: ...

    def identity(self) -> object:
        """Everything that the pieces depend on, but for the code."""


@cache
def code_version() -> str:
    """The version, and a hash of the source that tells two builds of it apart."""
    return f"{__version__}+{files_digest(sorted(PACKAGE.rglob('*.py')))[:12]}"


def _content(value: Any) -> Iterator[bytes]:
    if isinstance(value, np.ndarray) and value.dtype != object:
        yield value.tobytes()
    elif isinstance(value, list | tuple | np.ndarray):
        yield str(len(value)).encode()
        for item in value:
            yield from _content(item)
    elif is_dataclass(value):
        if not isinstance(value, Origin):
            yield from _content([getattr(value, field.name) for field in fields(value)])
    else:
        yield json.dumps(value).encode()


@contextmanager
def working_on(
    job: Job, output: Path | None, cluster: str | None
) -> Iterator[Iterator[tuple[int, Arrays]]]:
    """The job's pieces in any order. With an `output`, they are kept until the block ends well."""
    folder = None
    if output is not None:
        folder = PieceFolder(output, digest(*_content([code_version(), job.identity()])))
    pieces = _pieces(job, folder, cluster)
    try:
        yield pieces
    finally:
        pieces.close()
    if folder:
        folder.clear()


def _pieces(
    job: Job, folder: PieceFolder | None, cluster: str | None
) -> Generator[tuple[int, Arrays], None, None]:
    missing = []
    for index in range(len(job)):
        if folder and (arrays := folder.get(index)):
            yield index, arrays
        else:
            missing.append(index)
    if len(missing) < len(job):
        log.info("Resuming: %d of %d pieces were already done", len(job) - len(missing), len(job))
    if cluster is None:
        computed: Iterator[tuple[int, Arrays]] = ((i, quiet_piece(job, i)) for i in missing)
    else:
        from drmsim.study.cluster import pieces_on_cluster

        computed = pieces_on_cluster(job, missing, cluster)
    for index, arrays in computed:
        if folder:
            folder.put(index, arrays)
        yield index, arrays


def quiet_piece(job: Job, index: int) -> Arrays:
    with watching(None):
        return job.piece(index)
