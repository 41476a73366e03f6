"""Filling a catalog's gaps from its other columns."""

import numpy as np

from drmsim.base.arrays import Array, Floats
from drmsim.catalog.dwarfs import SOLAR_BOLOMETRIC_MAGNITUDE, SOLAR_TEMPERATURE_K, dwarf, subclass


def distance_modulus(distance_pc: Floats) -> Floats:
    return 5 * np.log10(distance_pc / 10)


def luminosity_from_size(radius: Floats, temperature: Floats) -> Floats:
    return radius**2 * (temperature / SOLAR_TEMPERATURE_K) ** 4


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

    # The temperature is only a step on the way to magnitudes.
    for colour in ("v_k", "v_j", "v_h"):
        fill("temperature", "", dwarf("temperature", colour, c["vmag"] - c[f"{colour[2]}mag"]))
    fill("temperature", "", dwarf("temperature", "b_v", c["bmag"] - c["vmag"]))
    fill("temperature", "", SOLAR_TEMPERATURE_K * (c["luminosity"] / c["radius"] ** 2) ** 0.25)
    types = np.array([subclass(text) for text in c["spectral_type"]])
    fill("temperature", "", dwarf("temperature", "type", types))

    source = "temperature or colour"
    colours = {band: dwarf(f"v_{band}", "temperature", c["temperature"]) for band in "jhk"}
    for band, colour_index in colours.items():
        fill("vmag", source, c[f"{band}mag"] + colour_index)
    bolometric = SOLAR_BOLOMETRIC_MAGNITUDE - 2.5 * np.log10(c["luminosity"])
    absolute = bolometric - dwarf("bc", "temperature", c["temperature"])
    fill("vmag", source, absolute + distance_modulus(c["distance_pc"]))
    for band in "hk":  # the nearest listed band is the best guide
        fill("jmag", source, c[f"{band}mag"] + colours[band] - colours["j"])
    fill("jmag", source, c["vmag"] - colours["j"])
    for band, previous in ("hj", "kh"):
        fill(f"{band}mag", source, c[f"{previous}mag"] + colours[previous] - colours[band])
    return used
