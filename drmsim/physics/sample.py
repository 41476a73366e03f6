"""A sample of possible planets, shared by all stars."""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from drmsim.base.arrays import Array, Described, Floats, Ints
from drmsim.base.units import EARTH_RADIUS_AU
from drmsim.kernels.layout import aligned_zeros
from drmsim.kernels.orbits.layout import ONE_STEP_ECCENTRICITY, ORBITS, TILE


@dataclass(frozen=True)
class PlanetSample:
    """Possible planets, with orbits for a star of one solar luminosity.

    The longitude of the ascending node is left out, because it affects neither a planet's
    separation nor its brightness.
    """

    axis_au: Annotated[Floats, Described("planet", "AU", "semi-major axis")]
    eccentricity: Annotated[Floats, Described("planet", "1", "eccentricity")]
    cos_inclination: Annotated[Floats, Described("planet", "1", "cosine of the inclination")]
    periastron: Annotated[Floats, Described("planet", "rad", "argument of periastron")]
    phase: Annotated[Floats, Described("planet", "cycle", "mean anomaly at the first visit")]
    radius_earth: Annotated[Floats, Described("planet", "earthRad", "radius")]
    relative_albedo: Annotated[Floats, Described("planet", "1", "albedo over the mean albedo")]
    quasi_lambert: bool

    def __len__(self) -> int:
        return len(self.axis_au)

    def reordered(self, order: Ints) -> "PlanetSample":
        """Return a sample of the planets at the indices `order`."""
        return replace(self, **{name: getattr(self, name)[order] for name in self._arrays()})

    @classmethod
    def joined(cls, samples: list["PlanetSample"]) -> "PlanetSample":
        """Return one sample of all these samples' planets, with the first one's phase function."""
        arrays: dict[str, Any] = {
            name: np.concatenate([getattr(sample, name) for sample in samples])
            for name in cls._arrays()
        }
        return replace(samples[0], **arrays)

    @classmethod
    def _arrays(cls) -> list[str]:
        """Return the names of the fields that have one value per planet."""
        return [field.name for field in fields(cls) if field.name != "quasi_lambert"]

    @cached_property
    def apoapsis_au(self) -> float:
        """The greatest distance from the star that any planet of the sample reaches."""
        return float(np.max(self.axis_au * (1 + self.eccentricity)))

    @cached_property
    def orbits(self) -> Array:
        """The sample packed for the kernels, as one `layout.ORBITS` record per tile."""
        a, e = self.axis_au, self.eccentricity
        a64 = a.astype(np.float64)
        sin_i = np.sqrt((1 - self.cos_inclination) * (1 + self.cos_inclination))
        columns = {
            "rate": 1 / (a64 * np.sqrt(a64)),
            "phase": self.phase,
            "eccentricity": e,
            "axis2": a * a,
            "depth_x": sin_i * np.sin(self.periastron),
            "depth_y": sin_i * np.cos(self.periastron) * np.sqrt(1 - e * e),
            "brightness": self.relative_albedo * (self.radius_earth * EARTH_RADIUS_AU / a) ** 2,
        }
        whole, rest = divmod(len(self), TILE)
        orbits = aligned_zeros(math.ceil(len(self) / TILE), ORBITS)
        for name, values in columns.items():
            orbits[name][:whole] = values[: whole * TILE].reshape(whole, TILE)
            orbits[name][whole:, :rest] = values[whole * TILE :]
        orbits["circular"] = e.max() == 0
        orbits["eccentric"] = e.max() > ONE_STEP_ECCENTRICITY
        orbits["quasi_lambert"] = self.quasi_lambert
        return orbits
