"""What holds whenever a library reads a table for us."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from drmsim.base.errors import InputError


@contextmanager
def reading(name: str, form: str, fix: str = "download or save it again") -> Iterator[None]:
    """Libraries raise many kinds of error for a damaged file, and warn of harmless things."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = (str(error).splitlines() or [type(error).__name__])[0][:200]
        raise InputError(f"{name}: cannot be read as {form} ({cause}); {fix}") from error


def points_elsewhere(name: str, what: str) -> InputError:
    return InputError(
        f"{name}: {what}, and drmsim opens no other file or URL for a table; "
        "save the table with its data in the file itself"
    )
