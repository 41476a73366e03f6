"""Keep the finished pieces of a long job beside its output file until the output is complete."""

import shutil
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from drmsim.base.arrays import Array
from drmsim.base.errors import DrmsimError
from drmsim.store.atomic import replacing

Arrays = dict[str, Array]


class PieceFolder:
    """The folder OUTPUT.pieces/FINGERPRINT/, which holds one .npz file per finished piece.

    The fingerprint is a hash of the job's inputs, so a different job never reads these pieces.
    """

    def __init__(self, output: Path, fingerprint: str) -> None:
        self.path = output.with_name(output.name + ".pieces") / fingerprint

    def get(self, index: int) -> Arrays | None:
        """Return the arrays of a saved piece, or None if it is missing or fails its checksum."""
        try:
            with (self.path / f"{index}.npz").open("rb") as file, np.load(file) as arrays:
                return dict(arrays)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def put(self, index: int, arrays: Arrays) -> None:
        try:
            with replacing(self.path / f"{index}.npz", durable=False) as temporary:
                self.path.mkdir(parents=True, exist_ok=True)
                with temporary.open("wb") as file:
                    np.savez(file, **arrays)  # type: ignore[arg-type]
        except DrmsimError as error:
            # A missing folder is no error: another job with the same inputs may finish and remove
            # it at any moment.
            if not isinstance(error.__cause__, FileNotFoundError):
                raise

    def clear(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)
        with suppress(OSError):
            self.path.parent.rmdir()
