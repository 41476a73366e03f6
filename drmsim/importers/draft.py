"""A mission while it is being imported, and what has become of each key of the input."""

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

REQUIRED: Any = object()  # in place of a default


class Fate(IntEnum):
    """A key that is put to several uses has the highest of their fates."""

    UNUSED = 0
    CARRIED = 1
    APPROXIMATED = 2


@dataclass(frozen=True)
class Beside:
    """The path of a file or folder that is written beside the mission."""

    name: str


@dataclass
class Draft:
    """`given` has every key of the input, by its whole name. `values` has the mission's keys."""

    path: Path
    given: dict[str, Any]
    any_case: bool = False  # whether the input's names may be in either case
    values: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    sources: dict[str, list[str]] = field(default_factory=dict)  # for each of the mission's keys
    fates: dict[str, list[tuple[Fate, str]]] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict)  # of the input's code, where taken
    assumed: dict[str, str] = field(default_factory=dict)

    def assume(self, target: str, value: Any, why: str) -> None:
        """Set a key of the mission that the input says nothing about."""
        self.values[target], self.assumed[target] = value, why

    def leave(self, key: str, why: str) -> None:
        """Say why a key of the input is not used, unless it is, or has a reason already."""
        self.fates.setdefault(key, []).append((Fate.UNUSED, why))

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{shown(self.path)}: {problem}")


@dataclass(frozen=True)
class Keys:
    """The keys of the input that have this prefix. With `inherits`, bare names stand in for them.

    `names` are always separated by spaces.
    """

    draft: Draft
    prefix: str = ""
    inherits: bool = False

    def __contains__(self, name: str) -> bool:
        return self.draft.given.get(self.whole(name)) not in (None, "")

    def whole(self, name: str) -> str:
        own, given = self.prefix + name, self.draft.given
        if self.draft.any_case:
            return next((key for key in given if key.lower() == own.lower()), own)
        return name if self.inherits and own not in given and name in given else own

    def value(self, name: str, default: Any = REQUIRED) -> Any:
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
        """A list, or one number as a list of one."""
        value = self.value(name, default)
        values = value if isinstance(value, list) and value else [value]
        return [self.checked(name, item, positive=positive) for item in values]

    def span(
        self, name: str, default: list[float], *, positive: bool = False
    ) -> tuple[float, float]:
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
        """Every number of either code is 0 or more. EXOSIMS takes one in quotes too."""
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
        """Set a key of the mission from these. `how` says in what way that is approximate."""
        self.draft.values[target] = value
        self.used(names, target, how)

    def used(self, names: str, target: str, how: str = "") -> None:
        fate = (Fate.APPROXIMATED, f"{target}; {how}") if how else (Fate.CARRIED, target)
        for name in names.split():
            self.draft.fates.setdefault(self.whole(name), []).append(fate)
            if name in self:
                self.draft.sources.setdefault(target, []).append(name)

    def unused(self, names: str, why: str) -> None:
        for name in names.split():
            self.draft.leave(self.whole(name), why)


def quantity(value: float, unit: str) -> str:
    return f"{value:.7g} {unit}"
