"""Estimate a catalog's missing values from its other columns."""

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

# The fields that the `derived` column may list. B and K magnitudes that were computed from a listed
# colour count as measured.
_ESTIMATES = ("vmag", "jmag", "hmag", "kmag", "temperature", "radius", "luminosity")
# Coefficients of G - V in ascending powers of BP - RP, and the range of BP - RP in which they hold
# (Riello et al. 2021, A&A 649, A3).
_G_MINUS_V, _BP_RP_RANGE = (-0.02704, 0.01424, -0.2156, 0.01426), (-0.5, 5.0)
# Coefficients of V - Hp in ascending powers of B - V, and the range of B - V in which they are used
# (Harmanec 1998, A&A 335, 173). A term in U - B of under 0.01 mag is omitted.
_V_MINUS_HP, _B_V_RANGE = (0.0072, -0.2964, 0.1110, 0.0157), (-0.25, 1.5)
WHITE_DWARF_RADIUS = 0.0125  # in solar radii, at the typical mass of 0.6 solar masses


def distance_modulus(distance_pc: Floats) -> Floats:
    """Return the apparent minus the absolute magnitude, with no extinction."""
    return 5 * np.log10(distance_pc / 10)


def luminosity_from_size(radius: Floats, temperature: Floats) -> Floats:
    """Return the luminosity in solar units, given the radius in solar radii and Teff in K."""
    return radius**2 * (temperature / SOLAR_TEMPERATURE_K) ** 4


def temperature_from_size(luminosity: Floats, radius: Floats | float) -> Floats:
    """Return the effective temperature in K, given the luminosity and radius in solar units."""
    return SOLAR_TEMPERATURE_K * (luminosity / radius**2) ** 0.25


def mass_from_luminosity(luminosity: Floats) -> Floats:
    """Return the mass of a main-sequence star of the given luminosity, both in solar units."""
    return dwarf("mass", "log_l", np.log10(luminosity))


def v_minus_hp(b_v: Floats) -> Floats:
    """Return V minus Hipparcos's Hp magnitude, for stars of the given B - V."""
    return _polynomial(_V_MINUS_HP, b_v, _B_V_RANGE)


def derive(columns: dict[str, Array]) -> dict[str, Array]:
    """Fill the missing values of `columns` in place, and update its `derived` column.

    The result maps the label of each derivation, such as "distance_pc from parallax", to a mask of
    the stars for which it was used.
    """
    used: dict[str, Array] = {}

    def fill(name: str, source: str, values: Floats) -> None:
        """Fill the NaNs of one column from `values`, and record that unless `source` is ""."""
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
    fill("bp_rp", "", c["gaia_bp"] - c["gaia_rp"])
    fill("kmag", "colour", c["vmag"] - c["v_k"])
    fill("bmag", "colour", c["vmag"] + c["b_v"])

    marked = lists(c["derived"], _ESTIMATES)  # a catalog that drmsim converted marks its estimates
    estimated = marked | np.isnan([c[name] for name in _ESTIMATES]).T
    given = {name: np.where(estimated[:, i], np.nan, c[name]) for i, name in enumerate(_ESTIMATES)}
    from_colours = _colour_temperatures(c, given)
    from_colour = _first_known(*from_colours)
    from_size = temperature_from_size(c["luminosity"], given["radius"])
    from_type = dwarf("temperature", "type", np.array([subclass(t) for t in c["spectral_type"]]))
    # For predicting a missing magnitude, the star's other colours are a better guide than its size
    # or spectral type.
    temperature = _first_known(given["temperature"], from_colour, from_size, from_type)

    bp_rp = _first_known(c["bp_rp"], dwarf("bp_rp", "temperature", temperature))
    fill("vmag", "Gaia's G", c["gaia_g"] - _polynomial(_G_MINUS_V, bp_rp, _BP_RP_RANGE))
    b_v = _first_known(c["b_v"], dwarf("b_v", "temperature", temperature))
    fill("vmag", "Hipparcos's Hp", c["hp_mag"] + v_minus_hp(b_v))
    source = "temperature or colour"
    colours = {band: dwarf(f"v_{band}", "temperature", temperature) for band in "jhk"}
    for band, colour_index in colours.items():
        fill("vmag", source, c[f"{band}mag"] + colour_index)
    of_white_dwarfs = np.array([white_dwarf_temperature(text) for text in c["spectral_type"]])
    clues = [given["temperature"], *from_colours, from_type, of_white_dwarfs]
    fill("luminosity", "brightness and distance", _luminosity_from_v(c, clues))
    fill("mass", "luminosity", mass_from_luminosity(c["luminosity"]))
    bolometric = SOLAR_BOLOMETRIC_MAGNITUDE - 2.5 * np.log10(c["luminosity"])
    absolute = bolometric - dwarf("bc", "temperature", temperature)
    fill("vmag", source, absolute + distance_modulus(c["distance_pc"]))
    for band in "hk":  # the listed band nearest in wavelength is the best guide
        fill("jmag", source, c[f"{band}mag"] + colours[band] - colours["j"])
    fill("jmag", source, c["vmag"] - colours["j"])
    for band, previous in (("h", "j"), ("k", "h")):
        fill(f"{band}mag", source, c[f"{previous}mag"] + colours[previous] - colours[band])

    likely = _first_known(of_white_dwarfs, _likely_temperature(c, from_type, from_colour))
    fill("temperature", "", _first_known(from_size, likely))
    fill("radius", "", np.sqrt(c["luminosity"]) * (SOLAR_TEMPERATURE_K / c["temperature"]) ** 2)
    estimated &= np.isfinite([c[name] for name in _ESTIMATES]).T
    c["derived"] = strings(" ".join(compress(_ESTIMATES, row)) for row in estimated.tolist())
    return used


def _colour_temperatures(c: dict[str, Array], given: dict[str, Array]) -> list[Floats]:
    """Return the temperature in K implied by each independent colour, most reliable first.

    J, H and K come from one image, so together they give only one estimate.
    """
    v = given["vmag"]
    infrared = [dwarf("temperature", f"v_{band}", v - given[f"{band}mag"]) for band in "kjh"]
    gaia_infrared = [dwarf("temperature", f"g_{b}", c["gaia_g"] - given[f"{b}mag"]) for b in "kjh"]
    return [
        _first_known(*infrared, dwarf("temperature", "v_k", c["v_k"]), *gaia_infrared),
        dwarf("temperature", "bp_rp", c["bp_rp"]),
        dwarf("temperature", "b_v", _first_known(c["bmag"] - v, c["b_v"])),
        dwarf("temperature", "v_i", _first_known(c["v_i"], v - c["imag"])),
    ]


def _luminosity_from_v(c: dict[str, Array], temperatures: list[Floats]) -> Floats:
    """Return the luminosity in solar units, from V, the distance and a bolometric correction.

    The correction is the median over several estimates of the temperature, so that one blended
    colour or wrong spectral type is outvoted.
    """
    corrections = np.array([dwarf("bc", "temperature", clue) for clue in temperatures])
    wanted = np.isnan(c["luminosity"]) & np.isfinite(corrections).any(axis=0)
    correction = np.full(len(wanted), np.nan)
    if wanted.any():
        correction[wanted] = np.nanmedian(corrections[:, wanted], axis=0)
    bolometric = c["vmag"] - distance_modulus(c["distance_pc"]) + correction
    return np.asarray(10 ** (0.4 * (SOLAR_BOLOMETRIC_MAGNITUDE - bolometric)))


def _polynomial(terms: tuple[float, ...], colour: Floats, valid: tuple[float, float]) -> Floats:
    """Evaluate a polynomial with ascending `terms` at a colour clipped to its valid range."""
    return np.asarray(np.polyval(terms[::-1], np.clip(colour, *valid)))


def _likely_temperature(c: dict[str, Array], from_type: Floats, from_colour: Floats) -> Floats:
    """Return the most reliable estimate of each star's temperature, in K.

    For a dwarf, the spectral type is preferred to the colours, which a blend can spoil. For other
    stars the colours are preferred. The luminosity is the last resort.
    """
    classes = np.array([luminosity_class(text) for text in c["spectral_type"]], str)
    from_luminosity = np.where(
        classes == "D",
        temperature_from_size(c["luminosity"], WHITE_DWARF_RADIUS),
        dwarf("temperature", "log_l", np.log10(c["luminosity"])),
    )
    return _first_known(
        np.where(classes == "V", from_type, np.nan), from_colour, from_type, from_luminosity
    )


def _first_known(best: Floats, *others: Floats) -> Floats:
    """Return, for each star, the first of the arrays' values that is not NaN."""
    for values in others:
        best = np.where(np.isnan(best), values, best)
    return best
