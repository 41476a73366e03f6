"""Keys that stand in for others. Within a file the shorthand wins; a later file can displace it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from drmsim.mission.keys import value_at
from drmsim.mission.schema import Mission

# What each population's density integrates to. A test holds it equal to the physics.
POPULATION_ETA = {"exo_earth": 0.24035}


@dataclass(frozen=True)
class Shorthand:
    """Keys of one section, as names with spaces between.

    While `names` are set, `hides` are not read. A later file that gives one of `yields_to`, and
    none of `names`, sets `names` aside, unless the key `kept_by` is set. A note then gives the
    values of those of `hides` and `also_gave` that the user did not choose. The row holds
    only while the value of `names` is of the type `form`.
    """

    section: str
    names: str
    hides: str
    yields_to: str
    kept_by: str = ""
    also_gave: str = ""
    form: type = object

    def keys(self, names: str) -> list[str]:
        return [f"{self.section}.{name}" for name in names.split()]

    def given(self, names: str, data: dict[str, Any]) -> dict[str, Any]:
        """Those of these keys that have a value in `data`."""
        values = {key: value_at(data, tuple(key.split("."))) for key in self.keys(names)}
        return {key: value for key, value in values.items() if value is not None}

    def in_force(self, data: dict[str, Any]) -> dict[str, Any]:
        """Those of `names` that are set in `data`, in this row's form."""
        given = self.given(self.names, data)
        return {key: value for key, value in given.items() if isinstance(value, self.form)}


_PLANET = "semi_major_axis eccentricity radius"
_TABLED = "semi_major_axis radius"
_CURVES = "contrast core_throughput sky_transmission half_throughput_angle noise_floor"
_ROCKET = "propellant dry_mass specific_impulse"
_OPTICS = "instrument.coronagraph"

SHORTHANDS = (
    Shorthand(
        "planets", "population", hides=_PLANET, yields_to=_PLANET, also_gave="eta_true", form=str
    ),
    # A table may lack eccentricities, and then takes the mission's.
    Shorthand("planets", "population", hides=_TABLED, yields_to=_TABLED, form=dict),
    Shorthand("planets", "eta_true", hides="population.eta", yields_to="population.eta"),
    # Only to a contrast: without one, the parametric form is a coronagraph that leaks nothing.
    Shorthand(_OPTICS, "table", hides=_CURVES, yields_to="contrast"),
    Shorthand(
        _OPTICS, "post_processing_factor", "noise_floor", yields_to="noise_floor", kept_by="table"
    ),
    # Neither fuel budget hides the other: both in one file are a conflict.
    Shorthand("starshade", "delta_v", hides="", yields_to=_ROCKET),
    Shorthand("starshade", _ROCKET, hides="", yields_to="delta_v"),
)


def displace(data: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    """Remove from `data` the shorthands that its last layer displaces, and return them by key."""
    displaced: dict[str, Any] = {}
    for rule in SHORTHANDS:
        challenged = rule.given(rule.yields_to, later) and not rule.given(rule.names, later)
        if challenged and not rule.given(rule.kept_by, data):
            section = value_at(data, tuple(rule.section.split(".")))
            for key, value in rule.in_force(data).items():
                displaced[key] = value
                section[key.rpartition(".")[2]] = None
    return displaced


def keep_population_eta(data: dict[str, Any], displaced: dict[str, Any]) -> None:
    """A mission that took its eta from a population keeps that eta without the population."""
    planets, population = data.get("planets"), str(displaced.get("planets.population"))
    if not isinstance(planets, dict) or population not in POPULATION_ETA:
        return
    if planets.get("eta_true") is None and planets.get("population") is None:
        planets["eta_true"] = POPULATION_ETA[population]


def displacement_notes(mission: Mission) -> Iterator[str]:
    """Say what was set aside, if the user wrote it or is left with values they did not choose."""
    origin, told = mission.origin, set[str]()
    for rule in SHORTHANDS:
        gone = [key for key in rule.keys(rule.names) if key in origin.displaced and key not in told]
        if not gone:
            continue
        told.update(gone)
        in_force = rule.given(f"{rule.hides} {rule.also_gave}", mission.resolved())
        left = [f"{key} = {_shown(x)}" for key, x in in_force.items() if key not in origin.written]
        note = f"Set aside, because later keys take its place: {', '.join(gone)}"
        if left:
            yield f"{note}. That leaves {', '.join(left)}"
        elif any(key in origin.written for key in gone):
            yield note


def _shown(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False).replace('"', "")
