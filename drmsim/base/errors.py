"""The errors that drmsim raises on purpose."""

from collections.abc import Iterable


class DrmsimError(Exception):
    """A failure with a message that a user can act on."""


class InputError(DrmsimError, ValueError):
    """The user's input is at fault. The message names the place and the fix."""


class NothingObservableError(InputError):
    """The mission is valid, but no star is left to observe."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return "did you mean ...?" for a near miss, or else list a few of the choices."""
    from difflib import get_close_matches

    by_lowercase = {choice.lower(): choice for choice in choices}
    begun = [choice for choice in by_lowercase if choice.startswith(f"{word.lower()}_")]
    if close := begun or get_close_matches(word.lower(), by_lowercase, n=1):
        return f"did you mean '{by_lowercase[close[0]]}'?"
    names = list(by_lowercase.values())
    return "choose from " + ", ".join(names[:16]) + (", ..." if len(names) > 16 else "")
