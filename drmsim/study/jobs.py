"""A job: work in independent pieces, which any machine with the same code can do."""

from functools import cache
from typing import Protocol

from drmsim.base.bundled import PACKAGE
from drmsim.base.errors import DrmsimError
from drmsim.base.files import source_digest
from drmsim.base.progress import watching
from drmsim.base.version import __version__
from drmsim.store.pieces import Arrays


class ClusterError(DrmsimError):
    """A cluster stopped giving pieces, through no fault of the job."""


class Job(Protocol):
    """Can be pickled, and gives the same piece wherever and whenever it is asked."""

    def __len__(self) -> int: ...

    def piece(self, index: int) -> Arrays: ...

    def identity(self) -> object:
        """Everything that the pieces depend on, but for the code."""


@cache
def code_version() -> str:
    """The version, and a hash of the source and data that tells two builds of it apart."""
    return f"{__version__}+{source_digest(PACKAGE, '**/*.py', 'data/**/[!.]*')[:12]}"


def quiet_piece(job: Job, index: int) -> Arrays:
    with watching(None):
        return job.piece(index)
