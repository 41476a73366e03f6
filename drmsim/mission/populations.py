"""The value of `planets.population` or `planets.others`: a name, with any changes, or a table."""

from dataclasses import dataclass
from typing import Any

from drmsim.base.errors import suggestion
from drmsim.kernels.orbits.layout import MAX_ECCENTRICITY
from drmsim.mission.distributions import Distributed, Distribution, column_pairs
from drmsim.mission.values import Choice, Kind, Number, Text

SOUGHT_NAMES = ("exo_earth",)
OTHERS_NAMES = ("sag13", "dulz2020", "dulz2020_optimistic", "dulz2020_pessimistic")
MAX_ETA = 20  # the most planets of the kind sought per star, on average, if a star may have several
ONE_A_STAR = (
    "a star has at most one planet of the kind sought, unless survey.scheduler is campaign and "
    "planets.multiplicity is poisson (planets.others takes any number)"
)
ECCENTRICITY = Distributed(
    Number(0, MAX_ECCENTRICITY), ("uniform", "log_uniform", "power_law", "beta", "rayleigh")
)
ALBEDO = Distributed(Number(0, 2, above=True))
# The properties that a mission may change in a named population, and that a table may lack.
CHANGES = {"eccentricity": ECCENTRICITY, "albedo": ALBEDO}
_ETA = Number(0, 1000, above=True)
_NAMED_KEYS, _TABLE_KEYS = ("name", *CHANGES), ("path", "eta", "columns")


@dataclass(frozen=True)
class NamedPopulation:
    """A bundled population with changes. A property that is None keeps its usual values."""

    name: str
    eccentricity: Distribution | None = None
    albedo: Distribution | None = None


@dataclass(frozen=True)
class PlanetTable:
    """A reference to a table of planets.

    `eta`, if given, is the mean number of planets per star. `columns` pairs the name of a field
    with the header of the column that holds it.
    """

    path: str
    eta: float | None = None
    columns: tuple[tuple[str, str], ...] = ()


def name_in(value: Any) -> str | None:
    """Return the name in a population as a mission file gives it, or None if it has no name."""
    name = value.get("name") if isinstance(value, dict) else value
    return name if isinstance(name, str) else None


def ready_to_merge(earlier: Any, later: Any) -> Any:
    """Return an inherited population in the form into which a `later` value can be merged.

    Both are as mission files give them. A bare name becomes {name: NAME} if `later` changes one of
    its properties. A later path replaces a named population, and a later name replaces a table.
    """
    if not isinstance(later, dict):
        return earlier
    if isinstance(earlier, str) and later.keys() & CHANGES.keys():
        earlier = {"name": earlier}
    if not isinstance(earlier, dict):
        return earlier
    replaced = _NAMED_KEYS if later.get("path") else _TABLE_KEYS if later.get("name") else ()
    return {key: value for key, value in earlier.items() if key not in replaced}


@dataclass(frozen=True)
class NameOrTable(Kind):
    """A population of planets: a bundled name, {name: NAME} with changes, or {path: FILE}.

    `sought` is True for `planets.population`, and False for `planets.others`. A name with no
    changes is parsed to a plain string, however it is written.
    """

    sought: bool

    @property
    def options(self) -> tuple[str, ...]:
        return SOUGHT_NAMES if self.sought else OTHERS_NAMES

    def parameters(self) -> dict[str, Any]:
        of_table = {"path": Text(), "eta": _ETA, "columns": {"NAME": Text()}}
        return of_table | {"name": Choice(*self.options), **CHANGES}

    def parse(self, value: Any) -> str | NamedPopulation | PlanetTable:
        if not isinstance(value, dict):
            return self._name(value)
        known = self.parameters()
        given = {key: x for key, x in value.items() if x is not None or key not in known}
        if "name" in given and "path" in given:
            raise ValueError("give a name or a path, and not both")
        if "path" not in given and given.keys() & _NAMED_KEYS:
            return self._named(given)
        return self._table(given)

    def _name(self, value: Any) -> str:
        if self.sought and value in OTHERS_NAMES:
            raise ValueError(f"{value} has several planets per star; give it as planets.others")
        if not self.sought and value in SOUGHT_NAMES:
            raise ValueError(f"{value} is a population to seek; give it as planets.population")
        try:
            return Choice(*self.options).parse(value)
        except ValueError as error:
            raise ValueError(f"{error} (for a table, write {{path: FILE}})") from None

    def _named(self, value: dict[str, Any]) -> str | NamedPopulation:
        if unknown := sorted(value.keys() - _NAMED_KEYS):
            hint = suggestion(unknown[0], _NAMED_KEYS)
            if self.sought and unknown[0] == "eta":
                hint = "set planets.eta_true"
            raise ValueError(f"a named population has no '{unknown[0]}'; {hint}")
        if "name" not in value:
            raise ValueError(f"say which population to change, as in 'name: {self.options[0]}'")
        name, changes = self._name(value["name"]), {}
        for key, kind in CHANGES.items():
            if key in value:
                try:
                    changes[key] = kind.parse(value[key])
                except ValueError as error:
                    raise ValueError(f"{key}: {error}") from None
        return NamedPopulation(name, **changes) if changes else name

    def _table(self, value: dict[str, Any]) -> PlanetTable:
        if unknown := sorted(value.keys() - _TABLE_KEYS):
            hint = suggestion(unknown[0], _TABLE_KEYS if "path" in value else self.parameters())
            if unknown[0] in CHANGES:
                hint = f"give the table a column of that name, or set planets.{unknown[0]}"
            raise ValueError(f"a table of planets has no '{unknown[0]}'; {hint}")
        if not isinstance(value.get("path"), str):
            raise ValueError("a table of planets needs a file, as in 'path: planets.csv'")
        try:
            eta = None if value.get("eta") is None else _ETA.parse(value["eta"])
        except ValueError as error:
            raise ValueError(f"eta: {error}") from None
        if self.sought and eta is not None and eta > MAX_ETA:
            raise ValueError(f"eta is {eta:g}, over {MAX_ETA}; planets.others takes any number")
        return PlanetTable(value["path"], eta, column_pairs(value.get("columns")))

    def describe(self) -> str:
        return (
            f"{', '.join(self.options)}; {{name: NAME}}, which may have `eccentricity` and "
            "`albedo`; or {path: FILE}, which may have `eta` and `columns`"
        )

    def write(self, value: Any) -> Any:
        if isinstance(value, PlanetTable):
            return {"path": value.path, "eta": value.eta, "columns": dict(value.columns)}
        if isinstance(value, NamedPopulation):
            changes = {key: getattr(value, key) for key in CHANGES}
            return {"name": value.name} | {k: x and CHANGES[k].write(x) for k, x in changes.items()}
        return value
