"""Parse the values that a varied mission key takes: a list, or a linear or logarithmic range."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from drmsim.base.errors import InputError
from drmsim.base.units import factor, split_quantity
from drmsim.mission.document import parse_value
from drmsim.mission.keys import node_at
from drmsim.mission.load import plain
from drmsim.mission.values import Number
from drmsim.products.sweep import Axis

MAX_POINTS = 10_000
_RANGE = re.compile(r"\s*(linear|log)\s*\((.*)\)\s*")


@dataclass(frozen=True)
class Scale:
    """Converts plain numbers in `unit` to values of a mission key, rounded if `whole` is True."""

    unit: str
    whole: bool

    def value(self, number: float) -> int | float | str:
        """Return the number as a mission file would give it, such as 70 or "85 mas"."""
        if self.whole:
            return round(number)
        return f"{number:.10g} {self.unit}" if self.unit else float(f"{number:.10g}")


def _schema(key: str) -> object:
    try:
        return node_at(tuple(key.split(".")))
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def on_one_scale(key: str, values: Sequence[object]) -> tuple[list[float], Scale] | None:
    """Return a key's values as numbers in the unit of the first, with the Scale for that unit.

    Returns None unless the key is numeric and all the values convert to that unit.
    """
    kind = _schema(key)
    parts = [split_quantity(str(value)) for value in values]
    if not isinstance(getattr(kind, "item", kind), Number) or not all(parts):
        return None
    quantities = [part for part in parts if part]
    unit = quantities[0][1]
    try:
        numbers = [x if x_unit == unit else x * factor(x_unit, unit) for x, x_unit in quantities]
    except ValueError:
        return None
    return numbers, Scale(unit, isinstance(kind, Number) and kind.whole)


def range_ends(key: str, low: object, high: object) -> tuple[float, float, Scale]:
    """Return the ends of a range as numbers in the unit of `low`, with the Scale for that unit."""
    scaled = on_one_scale(key, [low, high])
    if scaled is None or not np.isfinite(scaled[0]).all():
        raise InputError(f"{key}: a range needs a numeric key and two ends of one kind of unit")
    ends, scale = scaled
    return ends[0], ends[1], scale


def axis_values(key: str, given: str | Sequence[object]) -> list[Any]:
    """Return the values that a sweep gives to `key`.

    `given` is a list, or one of the strings "V1,V2,...", "linear(LOW, HIGH, COUNT)" and "log(LOW,
    HIGH, COUNT)".
    """
    if not isinstance(given, str):
        values = [plain(value) for value in given]
    elif match := _RANGE.fullmatch(given):
        values = _spaced(key, match[1], [part.strip() for part in match[2].split(",")])
    else:
        values = parse_value(f"[{given}]", f"the values of {key}")
    distinct = {json.dumps(value) for value in values}
    if not values or len(distinct) < len(values):
        raise InputError(f"{key}: give one or more values to vary over, each once")
    return values


def _spaced(key: str, spacing: str, parts: list[str]) -> list[Any]:
    if len(parts) != 3 or not parts[2].isdecimal() or not 2 <= int(parts[2]) <= MAX_POINTS:
        raise InputError(
            f"{key}: write {spacing}(LOW, HIGH, COUNT), with 2 to {MAX_POINTS:,} points"
        )
    low, high, scale = range_ends(key, parts[0], parts[1])
    if spacing == "log" and min(low, high) <= 0:
        raise InputError(f"{key}: a log range needs both ends above 0")
    spaced = np.geomspace if spacing == "log" else np.linspace
    numbers = spaced(low, high, int(parts[2]))
    # Rounding to whole numbers may repeat a value, so drop the duplicates.
    return list(dict.fromkeys(map(scale.value, numbers.tolist())))


def describe_axis(key: str, values: list[Any]) -> Axis:
    """Return the record of one sweep axis, and refuse values that are the same quantity."""
    numbers, scale = on_one_scale(key, values) or (None, Scale("", False))
    # Compare to 14 significant figures, because converting a unit may change the last digit.
    if numbers and len({f"{number:.13e}" for number in numbers}) < len(numbers):
        raise InputError(f"{key}: two of the values are the same quantity; give each once")
    return {"key": key, "values": values, "numbers": numbers, "unit": scale.unit}
