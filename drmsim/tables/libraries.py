"""Error handling shared by the table readers that rely on other libraries."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from drmsim.base.errors import InputError


@contextmanager
def reading(name: str, form: str, fix: str = "download or save it again") -> Iterator[None]:
    """Silence a library's warnings, and turn its errors into one InputError.

    Libraries raise many kinds of error for a damaged file, and warn of harmless things. The message
    gives the table's `name`, the format `form`, and the remedy `fix`.
    """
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
    """Return the error for a table that refers to another file or URL, as `what` describes."""
    return InputError(
        f"{name}: {what}, and drmsim opens no other file or URL for a table; "
        "save the table with its data in the file itself"
    )
