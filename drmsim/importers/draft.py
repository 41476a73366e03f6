"""Build up a mission during an import, and record what is done with each key of the input."""

import math
import re
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import Any, NoReturn

from drmsim.base.errors import InputError
from drmsim.base.files import shown
from drmsim.base.units import NUMBER
from drmsim.mission.values import found

REQUIRED: Any = object()  # pass as `default` to refuse an input that lacks the key


class Fate(IntEnum):
    """What an import did with an input key. A key with several uses takes the highest value."""

    UNUSED = 0
    CARRIED = 1
    APPROXIMATED = 2


@dataclass(frozen=True)
class Beside:
    """The name of a file or folder that the import writes in the folder beside the mission."""

    name: str


@dataclass
class Draft:
    """A mission under construction, with a record of where each of its values came from.

    `path` is the input file, and `given` holds all its keys by full name. `values` holds the
    mission's keys by dotted name, and `files` the tables to write beside the mission. `fates` lists
    every use of each input key. `assumed` explains each value that drmsim had to assume.
    """

    path: Path
    given: dict[str, Any]
    any_case: bool = False  # True if the input's key names are case-insensitive
    values: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    # Tables that an earlier import may have left beside the mission, and that would be read in
    # place of this one's.
    superseded: list[str] = field(default_factory=list)
    # The input keys from which each mission key was set.
    sources: dict[str, list[str]] = field(default_factory=dict)
    fates: dict[str, list[tuple[Fate, str]]] = field(default_factory=dict)
    # The other code's defaults that were used for keys missing from the input.
    defaults: dict[str, Any] = field(default_factory=dict)
    assumed: dict[str, str] = field(default_factory=dict)

    def assume(self, target: str, value: Any, why: str) -> None:
        """Set a mission key that the input says nothing about, and record the reason."""
        self.values[target], self.assumed[target] = value, why

    def leave(self, key: str, why: str) -> None:
        """Record why an input key is not used.

        The reason is shown only if the key has no other use and no earlier reason.
        """
        self.fates.setdefault(key, []).append((Fate.UNUSED, why))

    def refuse(self, problem: str) -> NoReturn:
        """Raise an InputError that names the input file and the problem."""
        raise InputError(f"{shown(self.path)}: {problem}")


@dataclass(frozen=True)
class Keys:
    """A reader for the input keys that start with `prefix`, which also records their use.

    With `inherits`, a missing key falls back on the top-level key of the same name. Every `names`
    argument is a string of key names separated by spaces.
    """

    draft: Draft
    prefix: str = ""
    inherits: bool = False

    def __contains__(self, name: str) -> bool:
        return self.draft.given.get(self.whole(name)) not in (None, "")

    def whole(self, name: str) -> str:
        """Return the full name that a key has in the input, or would have if it were given."""
        prefixed, given = self.prefix + name, self.draft.given
        if self.draft.any_case:
            return next((key for key in given if key.lower() == prefixed.lower()), prefixed)
        return name if self.inherits and prefixed not in given and name in given else prefixed

    def value(self, name: str, default: Any = REQUIRED) -> Any:
        """Return a key's value. If it is missing or blank, record and return `default`."""
        if name in self:
            return self.draft.given[self.whole(name)]
        if default is REQUIRED:
            self.refuse(name, "missing; add it")
        if default is not None:
            self.draft.defaults[self.whole(name)] = default
        return default

    def number(self, name: str, default: Any = REQUIRED, *, positive: bool = False) -> float:
        return self.checked(name, self.value(name, default), positive=positive)

    def numbers(self, name: str, default: Any = REQUIRED, *, positive: bool = False) -> list[float]:
        """Return a key's list of numbers. A single number becomes a list of one."""
        value = self.value(name, default)
        values = value if isinstance(value, list) and value else [value]
        return [self.checked(name, item, positive=positive) for item in values]

    def span(
        self, name: str, default: list[float], *, positive: bool = False
    ) -> tuple[float, float]:
        """Return the two ends of a key that is written as [low, high]."""
        values = self.numbers(name, default, positive=positive)
        if len(values) != 2 or values[0] > values[1]:
            self.refuse(name, f"expected [low, high]; found {values}")
        return values[0], values[1]

    def text(self, name: str, default: Any = REQUIRED) -> str:
        value = self.value(name, default)
        if not isinstance(value, str):
            self.refuse(name, f"expected text in quotes; found {found(value)}")
        return value

    def switch(self, name: str, default: bool) -> bool:
        value = self.value(name, default)
        if value not in (True, False):
            self.refuse(name, f"expected true or false; found {found(value)}")
        return bool(value)

    def checked(self, name: str, value: Any, *, positive: bool = False) -> float:
        """Return `value` as a float, or refuse it if it is not a number in range.

        The EXOSIMS and AYO numbers read here are never negative. EXOSIMS also accepts a number in
        quotes.
        """
        if isinstance(value, str) and re.fullmatch(NUMBER, value.strip()):
            value = float(value)
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if not (is_number and 0 <= value < 1e30) or (positive and value < 1e-30):
            wanted = "a number above 0" if positive else "a number of 0 or more"
            self.refuse(name, f"expected {wanted}; found {found(value)}")
        return float(value)

    def is_infinite(self, name: str) -> bool:
        return name in self and bool(self.value(name) == math.inf)

    def refuse(self, name: str, problem: str) -> NoReturn:
        self.draft.refuse(f"{self.whole(name)}: {problem}")

    def put(self, target: str, value: Any, names: str, how: str = "") -> None:
        """Set the mission key `target` from the input keys `names`.

        If the conversion is approximate, `how` says in what way.
        """
        self.draft.values[target] = value
        self.used(names, target, how)

    def used(self, names: str, target: str, how: str = "") -> None:
        """Record that the input keys `names` went into `target`, approximately if `how` is set."""
        fate = (Fate.APPROXIMATED, f"{target}; {how}") if how else (Fate.CARRIED, target)
        for name in names.split():
            self.draft.fates.setdefault(self.whole(name), []).append(fate)
            if name in self:
                self.draft.sources.setdefault(target, []).append(name)

    def unused(self, names: str, why: str) -> None:
        """Record why the input keys `names` are not used, in case nothing else uses them."""
        for name in names.split():
            self.draft.leave(self.whole(name), why)


def quantity(value: float, unit: str) -> str:
    """Format a number and its unit as a mission file writes them, such as "6.5 m"."""
    return f"{value:.7g} {unit}"
