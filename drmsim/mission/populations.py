"""The value of `planets.population` or `planets.others`: a name, or a table."""

from dataclasses import dataclass
from typing import Any

from drmsim.base.errors import suggestion
from drmsim.mission.values import Choice, Kind, Number, Text, found

SOUGHT_NAMES = ("exo_earth",)
OTHERS_NAMES = ("sag13", "dulz2020", "dulz2020_optimistic", "dulz2020_pessimistic")
MAX_ETA = 20  # the most planets of the kind sought per star, on average, if a star may have several
ONE_A_STAR = (
    "a star has at most one planet of the kind sought, unless survey.scheduler is campaign and "
    "planets.multiplicity is poisson (planets.others takes any number)"
)
_ETA = Number(0, 1000, above=True)


@dataclass(frozen=True)
class PlanetTable:
    """A reference to a table of planets.

    `eta`, if given, is the mean number of planets per star. `columns` pairs the name of a field
    with the header of the column that holds it.
    """

    path: str
    eta: float | None = None
    columns: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class NameOrTable(Kind):
    """A population of planets, written as a bundled name or as {path: FILE}.

    `sought` is True for `planets.population`, and False for `planets.others`.
    """

    sought: bool

    @property
    def options(self) -> tuple[str, ...]:
        return SOUGHT_NAMES if self.sought else OTHERS_NAMES

    def parameters(self) -> dict[str, Any]:
        return {"path": Text(), "eta": _ETA, "columns": {"NAME": Text()}}

    def parse(self, value: Any) -> str | PlanetTable:
        if isinstance(value, dict):
            return self._table(value)
        if self.sought and value in OTHERS_NAMES:
            raise ValueError(f"{value} has several planets a star; give it as planets.others")
        if not self.sought and value in SOUGHT_NAMES:
            raise ValueError(f"{value} is a population to seek; give it as planets.population")
        try:
            return Choice(*self.options).parse(value)
        except ValueError as error:
            raise ValueError(f"{error} (for a table, write {{path: FILE}})") from None

    def _table(self, value: dict[str, Any]) -> PlanetTable:
        if unknown := sorted(value.keys() - self.parameters().keys()):
            hint = suggestion(unknown[0], self.parameters())
            raise ValueError(f"a table of planets has no '{unknown[0]}'; {hint}")
        if not isinstance(value.get("path"), str):
            raise ValueError("a table of planets needs a file, as in 'path: planets.csv'")
        try:
            eta = None if value.get("eta") is None else _ETA.parse(value["eta"])
        except ValueError as error:
            raise ValueError(f"eta: {error}") from None
        if self.sought and eta is not None and eta > MAX_ETA:
            raise ValueError(f"eta is {eta:g}, over {MAX_ETA}; planets.others takes any number")
        columns = value.get("columns") or {}
        if not isinstance(columns, dict):
            raise ValueError(f"columns: expected {{radius: HEADER, ...}}; found {found(columns)}")
        pairs = [(field, Text().parse(x)) for field, x in columns.items() if x is not None]
        return PlanetTable(value["path"], eta, tuple(pairs))

    def describe(self) -> str:
        return f"{', '.join(self.options)}; or {{path: FILE}}, which may have `eta` and `columns`"

    def write(self, value: Any) -> Any:
        if isinstance(value, PlanetTable):
            return {"path": value.path, "eta": value.eta, "columns": dict(value.columns)}
        return value
