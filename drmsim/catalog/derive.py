"""Filling a catalog's gaps from its other columns."""

from itertools import compress

import numpy as np

from drmsim.base.arrays import Array, Floats, strings
from drmsim.catalog.dwarfs import (
    SOLAR_BOLOMETRIC_MAGNITUDE,
    SOLAR_TEMPERATURE_K,
    dwarf,
    luminosity_class,
    subclass,
    white_dwarf_temperature,
)
from drmsim.catalog.stars import lists

# The fields that the `derived` column may list. B and K from a listed colour count as measured.
_ESTIMATES = ("vmag", "jmag", "hmag", "kmag", "temperature", "radius")
_WHITE_DWARF_RADIUS = 0.0125  # at the usual mass of 0.6 Suns


def distance_modulus(distance_pc: Floats) -> Floats:
    return 5 * np.log10(distance_pc / 10)


def luminosity_from_size(radius: Floats, temperature: Floats) -> Floats:
    return radius**2 * (temperature / SOLAR_TEMPERATURE_K) ** 4


def temperature_from_size(luminosity: Floats, radius: Floats | float) -> Floats:
    return SOLAR_TEMPERATURE_K * (luminosity / radius**2) ** 0.25


def mass_from_luminosity(luminosity: Floats) -> Floats:
    return dwarf("mass", "log_l", np.log10(luminosity))


def derive(columns: dict[str, Array]) -> dict[str, Array]:
    """Fill gaps in place. Returns the stars that each derivation was used for, by its name."""
    used: dict[str, Array] = {}

    def fill(name: str, source: str, values: Floats) -> None:
        gaps = np.isnan(columns[name]) & np.isfinite(values)
        columns[name] = np.where(gaps, values, columns[name])
        if source:
            label = f"{name} from {source}"
            used[label] = used.get(label, False) | gaps

    c = columns
    fill("distance_pc", "parallax", 1000 / c["parallax"])
    fill(
        "luminosity", "radius and temperature", luminosity_from_size(c["radius"], c["temperature"])
    )
    fill("mass", "luminosity", mass_from_luminosity(c["luminosity"]))
    fill("kmag", "colour", c["vmag"] - c["v_k"])
    fill("bmag", "colour", c["vmag"] + c["b_v"])

    marked = lists(c["derived"], _ESTIMATES)  # in a catalog that drmsim converted
    estimated = marked | np.isnan([c[name] for name in _ESTIMATES]).T
    given = {name: np.where(estimated[:, i], np.nan, c[name]) for i, name in enumerate(_ESTIMATES)}
    from_colour = _first_known(
        *(dwarf("temperature", f"v_{band}", given["vmag"] - given[f"{band}mag"]) for band in "kjh"),
        dwarf("temperature", "b_v", c["bmag"] - given["vmag"]),
    )
    from_size = temperature_from_size(c["luminosity"], given["radius"])
    from_type = dwarf("temperature", "type", np.array([subclass(t) for t in c["spectral_type"]]))
    # A missing magnitude goes best by the star's other colours.
    temperature = _first_known(given["temperature"], from_colour, from_size, from_type)

    source = "temperature or colour"
    colours = {band: dwarf(f"v_{band}", "temperature", temperature) for band in "jhk"}
    for band, colour_index in colours.items():
        fill("vmag", source, c[f"{band}mag"] + colour_index)
    bolometric = SOLAR_BOLOMETRIC_MAGNITUDE - 2.5 * np.log10(c["luminosity"])
    absolute = bolometric - dwarf("bc", "temperature", temperature)
    fill("vmag", source, absolute + distance_modulus(c["distance_pc"]))
    for band in "hk":  # the nearest listed band is the best guide
        fill("jmag", source, c[f"{band}mag"] + colours[band] - colours["j"])
    fill("jmag", source, c["vmag"] - colours["j"])
    for band, previous in (("h", "j"), ("k", "h")):
        fill(f"{band}mag", source, c[f"{previous}mag"] + colours[previous] - colours[band])

    fill("temperature", "", _first_known(from_size, _likely_temperature(c, from_type, from_colour)))
    fill("radius", "", np.sqrt(c["luminosity"]) * (SOLAR_TEMPERATURE_K / c["temperature"]) ** 2)
    estimated &= np.isfinite([c[name] for name in _ESTIMATES]).T
    c["derived"] = strings(" ".join(compress(_ESTIMATES, row)) for row in estimated.tolist())
    return used


def _likely_temperature(c: dict[str, Array], from_type: Floats, from_colour: Floats) -> Floats:
    """A dwarf's type comes before its colours, which a blend can spoil. Luminosity comes last."""
    classes = np.array([luminosity_class(text) for text in c["spectral_type"]], str)
    from_luminosity = np.where(
        classes == "D",
        temperature_from_size(c["luminosity"], _WHITE_DWARF_RADIUS),
        dwarf("temperature", "log_l", np.log10(c["luminosity"])),
    )
    return _first_known(
        np.array([white_dwarf_temperature(text) for text in c["spectral_type"]]),
        np.where(classes == "V", from_type, np.nan),
        from_colour,
        from_type,
        from_luminosity,
    )


def _first_known(best: Floats, *others: Floats) -> Floats:
    for values in others:
        best = np.where(np.isnan(best), values, best)
    return best
