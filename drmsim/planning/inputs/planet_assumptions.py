"""Notes on the values that a mission gives to the planets of a table that lacks them."""

import numpy as np

from drmsim.mission.bands import named_bands
from drmsim.mission.distributions import Distribution
from drmsim.mission.keys import default_at, value_at
from drmsim.mission.populations import CHANGES
from drmsim.mission.schema import Mission
from drmsim.populations.cells import Cells


def assumption_notes(mission: Mission, cells: Cells, *, sought: bool) -> list[str]:
    """Return a note on each property that a table's `cells` take from the mission.

    Each note gives the value, where it came from, and the key that changes it. `sought` is True for
    the table in `planets.population`, and False for the one in `planets.others`.
    """
    notes = [
        _note_on(mission, cells, field, sought=sought)
        for field in CHANGES
        if not cells.gives(field)
    ]
    low, high = mission.planets.inclination_deg
    span = "" if (low, high) == (0, 180) else f" from {low:g} to {high:g} deg"
    origin = _origin(mission, "planets.inclination")
    return [*notes, f"phases are random, and inclinations are isotropic{span}, {origin}"]


def _note_on(mission: Mission, cells: Cells, field: str, *, sought: bool) -> str:
    values = getattr(cells, field)
    lack = f"the table has no {field}, so its planets take"
    if values is not None:
        lack = f"{np.isnan(values).sum():,} of {len(cells):,} rows have no {field}, so they take"
    key, distribution = mission.planets.in_force(field)
    note = f"{lack} {_in_words(field, distribution)}, {_origin(mission, key)}"
    if field != "albedo" or not sought:
        return note
    bands = named_bands(mission)
    coloured = ", ".join(f"{name}.albedo" for name, band in bands.items() if band.albedo)
    if values is None and distribution.name == "constant" and all(b.albedo for b in bands.values()):
        return f"{lack} the albedo of each band; set {coloured} to change this"
    return f"{note}. In a band, the mean albedo is replaced by {coloured}" if coloured else note


def _origin(mission: Mission, key: str) -> str:
    """Return words that say where the value of `key` came from, and how to change it."""
    if key.startswith("planets.population."):
        return f"like the planets sought; {key} changes both, and a column changes the table alone"
    path = tuple(key.split("."))
    is_default = value_at(mission.resolved(), path) == default_at(path)
    if is_default and key not in mission.origin.written:
        return f"which is the default; set {key} to change this"
    return f"as the mission's {key} says"


def _in_words(field: str, distribution: Distribution) -> str:
    """Describe the distribution of `field`, as in "an albedo of 0.2"."""
    low, high = distribution.range
    if low == high:
        circular = " (circular orbits)" if field == "eccentricity" and high == 0 else ""
        return f"an {field} of {low:g}{circular}"
    shape = {
        "uniform": "uniformly",
        "log_uniform": "log-uniformly",
        "power_law": f"from a power law of exponent {distribution.exponent:g},",
        "beta": f"from a beta distribution ({distribution.alpha:g}, {distribution.beta:g}),",
        "rayleigh": f"from a Rayleigh distribution of sigma {distribution.sigma:g},",
    }[distribution.name]
    return f"an {field} drawn {shape} between {low:g} and {high:g}"
