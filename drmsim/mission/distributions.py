"""Values that may be one number, a range, or a named distribution."""

from dataclasses import dataclass
from typing import Any

from drmsim.base.errors import suggestion
from drmsim.mission.values import Choice, Kind, Number, OrWord, Pair, Text, found

MAX_ZODIS = 1e6
ZODIS = Number(0, MAX_ZODIS)
_DUST_FACTOR = Number(0, 1e6)
HOSTS = "hosts"
_PARAMETERS = {
    "uniform": ("range",),
    "log_uniform": ("range",),
    "power_law": ("range", "exponent"),
    "beta": ("alpha", "beta"),
    "rayleigh": ("sigma",),
    "log_normal": ("median", "sigma"),
    "samples": ("path", "column", "columns"),
}


@dataclass(frozen=True)
class Distribution:
    """The distribution of a quantity, as a mission file gives it.

    `name` is "constant", or the distribution's name in the file. `_PARAMETERS` lists the fields
    that each name uses. A power law has dN/dx proportional to x^exponent.
    """

    name: str
    range: tuple[float, float] = (0.0, 1.0)
    exponent: float = 0.0
    alpha: float = 1.0
    beta: float = 1.0
    sigma: float = 1.0
    median: float = 1.0
    path: str = ""
    column: str | None = None
    columns: tuple[tuple[str, str], ...] = ()


def column_pairs(value: Any) -> tuple[tuple[str, str], ...]:
    """Parse the `columns` beside a table's path into pairs of a field and its column's header."""
    if not isinstance(value or {}, dict):
        raise ValueError(f"columns: expected {{FIELD: HEADER, ...}}; found {found(value)}")
    return tuple((name, Text().parse(x)) for name, x in (value or {}).items() if x is not None)


@dataclass(frozen=True)
class Distributed(Kind):
    """A value written as a constant, as [low, high] for uniform, or as {distribution: NAME}.

    `item` parses one number, and `names` lists the distributions that are allowed.
    """

    item: Number
    names: tuple[str, ...] = ("uniform", "log_uniform", "power_law")

    def parameters(self) -> dict[str, Any]:
        """Return the parser of each parameter that a distribution may have."""
        shape = Number(0.01, 1e6)
        kinds: dict[str, Any] = {"range": Pair(self.item), "exponent": Number(-20, 20)}
        kinds |= {"alpha": shape, "beta": shape, "sigma": Number(1e-6, 1)}
        return kinds | {"path": Text(), "column": Text(), "columns": {"NAME": Text()}}

    def parse(self, value: Any) -> Distribution:
        if isinstance(value, list | tuple):
            return Distribution("uniform", Pair(self.item).parse(value))
        if not isinstance(value, dict):
            return Distribution("constant", (self.item.parse(value),) * 2)
        if "distribution" not in value:
            raise ValueError(f"add 'distribution: NAME', where NAME is {' or '.join(self.names)}")
        name = Choice(*self.names).parse(value["distribution"])
        wanted, parsed = _PARAMETERS[name], dict[str, Any]()
        if unknown := value.keys() - {"distribution", *wanted}:
            key = min(unknown)
            raise ValueError(f"a {name} distribution has no '{key}'; {suggestion(key, wanted)}")
        for key in wanted:
            if key == "columns":
                parsed[key] = column_pairs(value.get(key))
            elif key != "column" or value.get(key) is not None:
                try:
                    parsed[key] = self.parameters()[key].parse(value.get(key))
                except ValueError as error:
                    raise ValueError(f"{key}: {error}") from None
        if name == "log_uniform":
            parsed["exponent"] = -1.0
        if name in {"beta", "rayleigh"}:
            parsed["range"] = (0.0, min(float(self.item.high), 1.0))
        if name == "log_normal":
            parsed["range"] = (0.0, float(self.item.high))
        distribution = Distribution(name, **parsed)
        if distribution.exponent <= -1 and distribution.range[0] == 0:
            raise ValueError("this distribution diverges at 0; start its range above 0")
        return distribution

    def describe(self) -> str:
        return f"{self.item.describe()}; [low, high]; or a distribution ({', '.join(self.names)})"

    def write(self, value: Distribution) -> Any:
        if value.name == "constant":
            return self.item.write(value.range[0])
        kinds = self.parameters()
        keys = [key for key in _PARAMETERS[value.name] if key != "columns"]
        written = {key: kinds[key].write(getattr(value, key)) for key in keys}
        if value.columns:
            written["columns"] = dict(value.columns)
        if value.name == "uniform":
            return written["range"]
        return {"distribution": value.name} | written


@dataclass(frozen=True)
class Dust(Distributed):
    """An exozodi level: a number (kept as a float), the word "hosts", or a distribution."""

    item: Number = ZODIS
    names: tuple[str, ...] = ("uniform", "log_uniform", "power_law", "log_normal", "samples")

    def parameters(self) -> dict[str, Any]:
        """Add the log-normal's parameters. Its sigma is that of the natural logarithm."""
        dust_kinds = {"median": Number(0, MAX_ZODIS, above=True), "sigma": Number(0, 10)}
        return super().parameters() | dust_kinds

    def parse(self, value: Any) -> Any:
        if isinstance(value, list | tuple | dict):
            return super().parse(value)
        return OrWord(self.item, HOSTS).parse(value)

    def describe(self) -> str:
        return f"{super().describe()}; or {HOSTS}"

    def write(self, value: Any) -> Any:
        return super().write(value) if isinstance(value, Distribution) else value


@dataclass(frozen=True)
class DustScale(Dust):
    """A factor on exozodi levels: a number (kept as a float), or a distribution."""

    item: Number = _DUST_FACTOR
    names: tuple[str, ...] = ("uniform", "log_uniform", "power_law", "log_normal")

    def parse(self, value: Any) -> Any:
        if isinstance(value, list | tuple | dict):
            return super().parse(value)
        return self.item.parse(value)

    def describe(self) -> str:
        return Distributed.describe(self)
