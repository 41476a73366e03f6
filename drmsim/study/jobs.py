"""Define a job: work split into independent pieces that any machine with the same code can do."""

from functools import cache
from typing import Protocol

from drmsim.base.bundled import PACKAGE
from drmsim.base.errors import DrmsimError
from drmsim.base.files import source_digest
from drmsim.base.progress import watching
from drmsim.base.version import __version__
from drmsim.store.pieces import Arrays


class ClusterError(DrmsimError):
    """A Dask cluster failed to return pieces, for a reason unrelated to the job itself."""


class Job(Protocol):
    """Work in numbered pieces. A job can be pickled, and a piece is the same wherever computed."""

    def __len__(self) -> int: ...

    def piece(self, index: int) -> Arrays: ...

    def identity(self) -> object:
        """Return everything that the pieces depend on, other than drmsim's code."""


@cache
def code_version() -> str:
    """Return drmsim's version with a hash of its source and data, which tells builds apart."""
    return f"{__version__}+{source_digest(PACKAGE, '**/*.py', 'data/**/[!.]*')[:12]}"


def quiet_piece(job: Job, index: int) -> Arrays:
    """Compute one piece of a job without reporting progress."""
    with watching(None):
        return job.piece(index)
