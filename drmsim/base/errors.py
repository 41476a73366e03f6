"""The errors that drmsim raises on purpose."""

from collections.abc import Iterable

from drmsim.base.controls import without_controls


class DrmsimError(Exception):
    """The base class of the errors that drmsim raises on purpose.

    The message is written for the user, and says what to do. Catch this class to handle all such
    errors, `InputError` included.
    """

    def __str__(self) -> str:
        return without_controls(super().__str__())  # a message may quote a file


class InputError(DrmsimError, ValueError):
    """An error in the user's input, such as a mission key, a table or an argument.

    The message names the file, key or row at fault, and the fix. If there are several faults, it
    may list one per line. This class is also a `ValueError`.

    Examples
    --------
    >>> import drmsim
    >>> try:
    ...     drmsim.load_mission("jwst_starshade", {"instrument.iwa": 60})
    ... except drmsim.InputError as error:
    ...     print(error)
    setting instrument.iwa=60: instrument.iwa: 60 needs a unit, as in '85 mas'
    """


class NothingObservableError(InputError):
    """An `InputError` raised when a mission is valid but leaves no star to observe.

    Catch it to tell a design that can find nothing from a mistake in the input.
    """


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return "did you mean ...?" for a near miss, or else list a few of the choices."""
    from difflib import get_close_matches

    by_lowercase = {choice.lower(): choice for choice in choices}
    begun = [choice for choice in by_lowercase if choice.startswith(f"{word.lower()}_")]
    if close := begun or get_close_matches(word.lower(), by_lowercase, n=1):
        return f"did you mean '{by_lowercase[close[0]]}'?"
    names = list(by_lowercase.values())
    return "choose from " + ", ".join(names[:16]) + (", ..." if len(names) > 16 else "")
