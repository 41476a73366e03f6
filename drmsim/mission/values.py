"""The kinds of value that a mission file holds, each with its own parser and messages."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Self

from pydantic import GetCoreSchemaHandler
from pydantic_core import core_schema

from drmsim.base.errors import suggestion
from drmsim.base.units import factor, is_diffraction_unit, split_quantity


class Measure(float):
    """A quantity as a float in the schema's unit, which also keeps the text that the user wrote.

    If `per_diffraction_limit` is True, the value is an angle in lambda/D.
    """

    text: str
    per_diffraction_limit: bool

    def __new__(cls, value: float, text: str = "", per_diffraction_limit: bool = False) -> Self:
        measure = super().__new__(cls, value)
        measure.text, measure.per_diffraction_limit = text, per_diffraction_limit
        return measure

    def arcsec(self, diffraction_limit_arcsec: float) -> float:
        """Return this angle in arcsec, converting it from lambda/D if it was given in that unit."""
        return float(self) * (diffraction_limit_arcsec if self.per_diffraction_limit else 1.0)


class Kind:
    """The base class of the annotations that say what kind of value a mission key takes."""

    def parse(self, value: Any) -> Any:
        """Convert a value from YAML, or raise ValueError with a message for the user."""
        raise NotImplementedError

    def describe(self) -> str:
        """Describe the values that are accepted, for error messages and the manual."""
        raise NotImplementedError

    def write(self, value: Any) -> Any:
        """Convert a parsed value back to the form that a mission file would give."""
        return value

    def __get_pydantic_core_schema__(self, _: Any, __: GetCoreSchemaHandler) -> Any:
        writer = core_schema.plain_serializer_function_ser_schema(self.write)
        return core_schema.no_info_plain_validator_function(self.parse, serialization=writer)


@dataclass(frozen=True)
class Number(Kind):
    """A number from `low` to `high`.

    If `unit` is set, the number must be written with a unit, as in `example`, and is converted to
    `unit`. `above` excludes `low` itself, `whole` requires an integer, and `diffraction` also
    allows an angle in lambda/D.
    """

    low: float
    high: float
    unit: str = ""
    example: str = ""
    above: bool = False
    whole: bool = False
    diffraction: bool = False

    def parse(self, value: Any) -> Any:
        parts = split_quantity(str(value)) if isinstance(value, str | int | float) else None
        if parts is None or not math.isfinite(parts[0]) or re.match(r"[^\w°\"]|\d", parts[1]):
            raise ValueError(f"expected {self.describe()}; found {found(value)}")
        number, unit = parts
        if not self.unit:
            if unit:
                raise ValueError(f"expected {self.describe()}, with no unit; found {found(value)}")
            if self.whole:
                if not number.is_integer():
                    raise ValueError(f"expected {self.describe()}; found {found(value)}")
                # An int is kept as it is, since a float would round a large seed.
                number = value if isinstance(value, int) else int(number)
        elif not unit:
            raise ValueError(f"{value} needs a unit, as in '{self.example}'")
        elif self.diffraction and is_diffraction_unit(unit):
            number = Measure(number, value.strip(), per_diffraction_limit=True)
        else:
            try:
                number = Measure(number * factor(unit, self.unit), value.strip())
            except ValueError as error:
                raise ValueError(f"{error}; write it as in '{self.example}'") from None
        if not self.low <= number <= self.high or (self.above and number == self.low):
            raise ValueError(f"must be {self._bounds()}; found {value}")
        return number

    def _bounds(self) -> str:
        low, high = (f"{x:,.0f}" if self.whole else f"{x:g}" for x in (self.low, self.high))
        span = f"above {low}, up to {high}" if self.above else f"from {low} to {high}"
        return f"{span} {self.unit}".strip()

    def describe(self) -> str:
        if self.unit and self.diffraction:
            return f"a quantity such as {self.example} (or in lambda/D)"
        if self.unit:
            return f"a quantity such as {self.example}"
        noun = "a whole number" if self.whole else "a number"
        return f"{noun} {self._bounds()}"

    def write(self, value: Any) -> Any:
        return value.text if isinstance(value, Measure) else value


@dataclass(frozen=True)
class Pair(Kind):
    """A range of two numbers, written as [low, high]."""

    item: Number

    def parse(self, value: Any) -> tuple[Any, Any]:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError(f"expected {self.describe()}; found {found(value)}")
        low, high = map(self.item.parse, value)
        if low > high:
            raise ValueError(f"the range is reversed; write [{value[1]}, {value[0]}]")
        return low, high

    def describe(self) -> str:
        return f"[low, high], each {self.item.describe()}"

    def write(self, value: Any) -> Any:
        return [self.item.write(end) for end in value]


@dataclass(frozen=True)
class OrWord(Kind):
    """A number, or one word in its place."""

    item: Number
    word: str

    def parse(self, value: Any) -> Any:
        if value == self.word:
            return self.word
        try:
            return self.item.parse(value)
        except ValueError as error:
            raise ValueError(f"{error} (or write {self.word})") from None

    def describe(self) -> str:
        return f"{self.item.describe()}; or {self.word}"

    def write(self, value: Any) -> Any:
        return self.item.write(value)


@dataclass(frozen=True)
class Text(Kind):
    def parse(self, value: Any) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int | float) or value == "":
            raise ValueError(f"expected text; found {found(value)}")
        return str(value)

    def describe(self) -> str:
        return "text"


class Choice(Kind):
    def __init__(self, *options: str) -> None:
        self.options = options

    def parse(self, value: Any) -> str:
        if value not in self.options:
            hint = suggestion(str(value), self.options)
            raise ValueError(f"{found(value)} is not an option; {hint}")
        return str(value)

    def describe(self) -> str:
        return " or ".join(self.options)


@dataclass(frozen=True)
class ListOf(Kind):
    item: Kind

    def parse(self, value: Any) -> tuple[Any, ...]:
        return tuple(map(self.item.parse, value if isinstance(value, list | tuple) else [value]))

    def describe(self) -> str:
        return f"a list of {self.item.describe()}"

    def write(self, value: Any) -> Any:
        return list(value)


@dataclass(frozen=True)
class Flag(Kind):
    def parse(self, value: Any) -> bool:
        words = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
        if str(value).lower() not in words:
            raise ValueError(f"expected true or false; found {found(value)}")
        return words[str(value).lower()]

    def describe(self) -> str:
        return "true or false"


@dataclass(frozen=True)
class Date(Kind):
    """A UTC date from 1990 to 2099, the years for which the Sun's position was checked."""

    def parse(self, value: Any) -> datetime:
        try:
            date = datetime.fromisoformat(str(value))
        except ValueError:
            date = None
        if date is None or not re.match(r"(199|20\d)\d-", str(value)):
            raise ValueError(f"expected {self.describe()}; found {found(value)}")
        return date.astimezone(UTC) if date.tzinfo else date.replace(tzinfo=UTC)

    def describe(self) -> str:
        return "a UTC date from 1990 to 2099, as in 2030-01-01"

    def write(self, value: Any) -> Any:
        return value.replace(tzinfo=None).isoformat().removesuffix("T00:00:00")


def found(value: Any) -> str:
    """Return a short description of an invalid value, for an error message."""
    if value is None:
        return "nothing"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
