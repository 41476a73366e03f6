"""The values that a varied key takes: lists, and linear and log ranges."""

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
    """Turns numbers in one unit into values of one key."""

    unit: str
    whole: bool

    def value(self, number: float) -> int | float | str:
        if self.whole:
            return round(number)
        return f"{number:.10g} {self.unit}" if self.unit else float(f"{number:.10g}")


def _schema(key: str) -> object:
    try:
        return node_at(tuple(key.split(".")))
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def on_one_scale(key: str, values: Sequence[object]) -> tuple[list[float], Scale] | None:
    """The values as numbers in the first one's unit; None if they are not numbers of one kind."""
    kind = _schema(key)
    parts = [split_quantity(str(value)) for value in values]
    if not isinstance(getattr(kind, "item", kind), Number) or not all(parts):
        return None
    quantities = [part for part in parts if part]
    unit = quantities[0][1]
    try:
        numbers = [x if own == unit else x * factor(own, unit) for x, own in quantities]
    except ValueError:
        return None
    return numbers, Scale(unit, isinstance(kind, Number) and kind.whole)


def range_ends(key: str, low: object, high: object) -> tuple[float, float, Scale]:
    scaled = on_one_scale(key, [low, high])
    if scaled is None or not np.isfinite(scaled[0]).all():
        raise InputError(f"{key}: a range needs a numeric key and two ends of one kind of unit")
    ends, scale = scaled
    return ends[0], ends[1], scale


def axis_values(key: str, given: str | Sequence[object]) -> list[Any]:
    """From a list, "V1,V2,...", "linear(LOW, HIGH, COUNT)" or "log(LOW, HIGH, COUNT)"."""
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
    # Rounding to whole numbers may repeat a value, and each is kept once.
    return list(dict.fromkeys(map(scale.value, numbers.tolist())))


def describe_axis(key: str, values: list[Any]) -> Axis:
    numbers, scale = on_one_scale(key, values) or (None, Scale("", False))
    # To 14 figures, as converting a unit may change the last one.
    if numbers and len({f"{number:.13e}" for number in numbers}) < len(numbers):
        raise InputError(f"{key}: two of the values are the same quantity; give each once")
    return {"key": key, "values": values, "numbers": numbers, "unit": scale.unit}
