"""Express each EXOSIMS population as cells in radius and semi-major axis whose rates sum to eta."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.importers.draft import Keys, quantity
from drmsim.importers.exosims.script import PROTOTYPE
from drmsim.importers.places import file_name
from drmsim.populations.bundled import dulz_cells
from drmsim.populations.cells import Cells, Span, axis_of_period_au, grid_cells, joined

_STEPS = 64  # cells per range; within a cell, planets are log-uniform
_TARGET = "planets"
# EXOSIMS's two SDET populations also use this albedo, whatever their prange says.
_EARTH_ALBEDO = (0.367, 0.367)
_RAYLEIGH_SIGMA = 0.175 / math.sqrt(math.pi / 2)
# Planets per star with periods of 0.8 to 85 days (Fressin et al. 2013), in bins with these edges in
# Earth radii.
_KEPLER_RADII = (1, 1.4, 2, 2.8, 4, 5.7, 8, 11.3, 16, 22.6)
_KEPLER_RATES = (0.1555, 0.1671, 0.1739, 0.0609, 0.0187, 0.0071, 0.0102, 0.0049, 0.0014)
# SAG13's coefficients for small and for large planets: the normalisation, the powers of radius and
# of period, and the radius (in Earth radii) above which the row applies.
_SAG13 = [[0.38, -0.19, 0.26, 0.0], [0.73, -1.18, 0.59, 3.4]]
_DULZ_FILES = {
    "NominalOcc_Radius.csv": "dulz2020",
    "OptimisticOcc_Radius.csv": "dulz2020_optimistic",
    "PessimisticOcc_Radius.csv": "dulz2020_pessimistic",
}


@dataclass(frozen=True)
class Population:
    """An EXOSIMS planet population, in the terms that drmsim needs.

    Eccentricities are uniform, or Rayleigh-distributed if `rayleigh_sigma` is set. `scaled` means
    that orbits scale with the square root of the star's luminosity. `constrained_au` is a range
    within which every orbit must lie entirely. `as_keys` holds the mission keys for the semi-major
    axis and the radius, or None if only a table can describe them.
    """

    cells: Cells
    eccentricity: Span
    albedo: Span
    scaled: bool
    constrained_au: Span | None = None
    rayleigh_sigma: float | None = None
    # The radii that divide the bins, in Earth radii, and the albedo in each bin.
    albedo_by_radius: tuple[list[float], list[float]] | None = None
    albedo_from_model: bool = False
    as_keys: dict[str, Any] | None = None


def _span(keys: Keys, name: str, default: list[float]) -> Span:
    keys.used(name, _TARGET)
    return keys.span(name, default, positive=name != "erange")


def _wide_span(keys: Keys, name: str, default: list[float]) -> Span:
    """Return a range over which eta is integrated, and refuse one of zero width."""
    low, high = _span(keys, name, default)
    if low == high:
        keys.refuse(name, "has no width, and so holds no planets; widen it")
    return low, high


def _number(keys: Keys, name: str, default: float) -> float:
    keys.used(name, _TARGET)
    return keys.number(name, default, positive=True)


def _switch(keys: Keys, name: str, default: bool) -> bool:
    keys.used(name, _TARGET)
    return keys.switch(name, default)


def _simple(
    keys: Keys,
    axis_au: Span,
    radius: Span = (1, 1),
    *,
    albedo: Span,
    eta: float = 0.1,
    eccentricity: Span = (0, 0),
    constrained: bool = False,
    log_axis: bool = False,
    log_radius: bool = False,
    scaled: bool = True,
) -> Population:
    """Return a population whose semi-major axis and radius are each uniform or log-uniform."""
    drawn_au = axis_au
    if constrained and axis_au[0] < axis_au[1]:
        drawn_au = axis_au[0] / (1 - min(eccentricity[0], 0.99)), axis_au[1] / (1 + eccentricity[0])
    edges = [np.geomspace(*span, _STEPS + 1) for span in (radius, drawn_au)]
    by_radius, by_axis = (
        np.ones(_STEPS) if log else bin_edges[:-1]
        for bin_edges, log in zip(edges, (log_radius, log_axis), strict=True)
    )
    rates = np.outer(by_axis, by_radius)
    cells = grid_cells(edges[0], edges[1], _number(keys, "eta", eta) * rates / rates.sum())
    as_keys = {
        "semi_major_axis": _distribution(drawn_au, "AU", log_axis),
        "radius": _distribution(radius, "earthRad", log_radius),
    }
    limits = axis_au if constrained else None
    return Population(cells, eccentricity, albedo, scaled, limits, as_keys=as_keys)


def _distribution(span: Span, unit: str, log: bool) -> Any:
    ends = [quantity(end, unit) for end in span]
    if span[0] == span[1]:
        return ends[0]
    return {"distribution": "log_uniform", "range": ends} if log else ends


def _prototype(keys: Keys) -> Population:
    return _simple(
        keys,
        _span(keys, "arange", [0.1, 100]),
        _span(keys, "Rprange", [1, 30]),
        albedo=_span(keys, "prange", [0.1, 0.6]),
        eccentricity=_span(keys, "erange", [0.01, 0.99]),
        constrained=_switch(keys, "constrainOrbits", False),
        log_axis=True,
        log_radius=True,
        scaled=_switch(keys, "scaleOrbits", False),
    )


def _eccentric(
    keys: Keys, axis_au: Span, max_eccentricity: float, constrained: bool, **others: Any
) -> Population:
    """Return a `_simple` population with eccentric orbits. The script may override the limits."""
    eccentricity = _span(keys, "erange", [0, max_eccentricity])
    constrained = _switch(keys, "constrainOrbits", constrained)
    return _simple(keys, axis_au, eccentricity=eccentricity, constrained=constrained, **others)


def _brown(keys: Keys) -> Population:
    axis_au = _span(keys, "arange", [0.7 * math.sqrt(0.83), 1.5 * math.sqrt(0.83)])
    return _eccentric(keys, axis_au, 0.35, False, albedo=(0.26, 0.26), eta=1)


def _guimond(keys: Keys) -> Population:
    axis_au, albedo = _span(keys, "arange", [0.1, 50]), _span(keys, "prange", [0.434, 0.434])
    population = _simple(keys, axis_au, albedo=albedo, eta=1, log_axis=True)
    return replace(population, eccentricity=_span(keys, "erange", [0, 0.999]))


def _from_occurrence_rates(
    keys: Keys, cells: Cells, sigma: float, albedo: list[float]
) -> Population:
    """Return a population with measured occurrence rates and Rayleigh-distributed eccentricities.

    `sigma` and `albedo` are the defaults for the script's esigma and prange.
    """
    limits = float(cells.axis_au.min()), float(cells.axis_au.max())
    return Population(
        cells,
        eccentricity=_span(keys, "erange", [0.01, 0.99]),
        albedo=_span(keys, "prange", albedo),
        scaled=_switch(keys, "scaleOrbits", False),
        constrained_au=limits if _switch(keys, "constrainOrbits", False) else None,
        rayleigh_sigma=_number(keys, "esigma", sigma),
        albedo_from_model=True,
    )


def _integrals(density: Callable[[Floats], Floats], edges: Floats) -> Floats:
    """Integrate a density per unit ln(x) over each bin of increasing `edges`, by Simpson's rule."""
    low, high = edges[:-1], edges[1:]
    mean = (density(low) + 4 * density(np.sqrt(low * high)) + density(high)) / 6
    return np.asarray(mean * np.log(high / low))


def _kepler_like(keys: Keys, sigma: float) -> Population:
    knee_au = _number(keys, "smaknee", 30)

    def density(axis_au: Floats) -> Floats:
        return np.asarray(axis_au**0.38 * np.exp(-((axis_au / knee_au) ** 2)))

    axes = np.geomspace(*_wide_span(keys, "arange", [0.1, 100]), _STEPS + 1)
    measured = axis_of_period_au(np.geomspace(0.8, 85, _STEPS + 1) / 365.25)
    by_axis = _integrals(density, axes) / _integrals(density, measured).sum()
    by_radius = np.array(_KEPLER_RATES)
    by_radius[5:] *= 2.5  # EXOSIMS's allowance for giants on longer periods
    cells = grid_cells(np.array(_KEPLER_RADII), axes, np.outer(by_axis, by_radius))
    return _from_occurrence_rates(keys, cells, sigma, [0.083, 0.882])


def _sag13(keys: Keys) -> Population:
    if keys.value("SAG13coeffs", None) not in (None, _SAG13, np.transpose(_SAG13).tolist()):
        keys.refuse("SAG13coeffs", "only SAG13's own are imported; give other rates as a table")
    keys.used("SAG13coeffs", _TARGET)
    knee_au, mass = _number(keys, "smaknee", 30), _number(keys, "SAG13starMass", 1)
    axes = np.geomspace(*_wide_span(keys, "arange", [0.09084645, 1.45354324]), _STEPS + 1)
    smallest, largest = _wide_span(keys, "Rprange", [2 / 3, 17.0859375])
    ends = smallest, min(max(_SAG13[1][3], smallest), largest), largest
    parts = []
    for span, (norm, radius_power, period_power, _) in zip(pairwise(ends), _SAG13, strict=True):

        def density(axis_au: Floats, power: float = period_power) -> Floats:
            period_yr = np.sqrt(axis_au**3 / mass)
            return np.asarray(1.5 * period_yr**power * np.exp(-((axis_au / knee_au) ** 3)))

        radii = np.geomspace(*span, _STEPS // 2 + 1)
        by_radius = norm * np.diff(radii**radius_power) / radius_power
        parts.append(grid_cells(radii, axes, np.outer(_integrals(density, axes), by_radius)))
    return _from_occurrence_rates(keys, joined(parts), 0.25, [0.083, 0.882])


def _dulz(keys: Keys) -> Population:
    name = file_name(keys.text("occDataPath", "NominalOcc_Radius.csv"))
    if name not in _DULZ_FILES:
        keys.refuse(
            "occDataPath",
            f"only {', '.join(_DULZ_FILES)} are imported; remove it, and afterwards give your "
            "table as planets.population",
        )
    keys.used("occDataPath", _TARGET)
    cells = dulz_cells(_DULZ_FILES[name])
    cells = replace(cells, axis_au=cells.axis_au * np.cbrt(_number(keys, "starMass", 1)))
    return _from_occurrence_rates(keys, cells, _RAYLEIGH_SIGMA, [0.1, 0.6])


def _albedo_by_radius(keys: Keys, base: Callable[[Keys], Population]) -> Population:
    edges, albedos = keys.numbers("Rb", [1.4]), keys.numbers("ps", [0.2, 0.5])
    if len(albedos) != len(edges) + 1:
        keys.refuse("ps", "needs one more albedo than Rb has radii")
    population = base(keys)
    keys.used("Rb ps", _TARGET)
    del keys.draft.fates["prange"]  # `ps` replaces prange, so prange is reported as unused
    return replace(population, albedo_by_radius=(edges, albedos))


def earths_only(keys: Keys, population: Population) -> Population:
    """Return the part of a population that EXOSIMS counts as Earths.

    These have a semi-major axis a of 0.95 to 1.67 AU, and 0.8 / sqrt(a) to 1.4 Earth radii.
    """
    strips = pairwise(np.geomspace(0.95, 1.67, _STEPS + 1).tolist())
    parts = [population.cells.within((0.8 / (a * b) ** 0.25, 1.4), (a, b)) for a, b in strips]
    cells = joined(parts)
    if not len(cells):
        keys.refuse("modules.SimulatedUniverse", "keeps only Earths, and the population has none")
    return replace(population, cells=cells, as_keys=None)


BY_NAME: dict[str, Callable[[Keys], Population]] = {
    PROTOTYPE: _prototype,
    "EarthTwinHabZone1": lambda keys: _simple(keys, (0.7, 1.5), albedo=_EARTH_ALBEDO),
    "EarthTwinHabZone1SDET": lambda keys: _simple(keys, (0.95, 1.67), albedo=_EARTH_ALBEDO),
    "EarthTwinHabZone2": lambda keys: _eccentric(keys, (0.7, 1.5), 0.9, True, albedo=_EARTH_ALBEDO),
    "EarthTwinHabZone3": lambda keys: _simple(keys, (0.75, 1.77), albedo=(0.2, 0.2), log_axis=True),
    "EarthTwinHabZoneSDET": lambda keys: _simple(
        keys, (0.95, 1.67), (0.619, 1.4), albedo=_EARTH_ALBEDO
    ),
    "Brown2005EarthLike": _brown,
    "Guimond2019": _guimond,
    "JupiterTwin": lambda keys: _eccentric(
        keys, (5.204, 5.204), 0.048, True, radius=(11.209, 11.209), albedo=(0.538, 0.538), eta=1
    ),
    "KeplerLike1": partial(_kepler_like, sigma=_RAYLEIGH_SIGMA),
    "KeplerLike2": partial(_kepler_like, sigma=0.25),
    "SAG13": _sag13,
    "AlbedoByRadius": partial(_albedo_by_radius, base=_sag13),
    "DulzPlavchan": _dulz,
    "AlbedoByRadiusDulzPlavchan": partial(_albedo_by_radius, base=_dulz),
}
