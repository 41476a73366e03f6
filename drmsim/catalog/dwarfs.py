"""The mean properties of main-sequence stars, used to estimate what a catalog lacks.

The values are from Pecaut & Mamajek (2013, ApJS 208, 9), in E. Mamajek's version 2022.04.16.
"""

import re

import numpy as np

from drmsim.base.arrays import Floats, Ints, Strings

SOLAR_TEMPERATURE_K = 5772.0
SOLAR_BOLOMETRIC_MAGNITUDE = 4.74
_CLASSES = "OBAFGKM"
_COLUMNS = ["type", "temperature", "bc", "log_l", "m_v", "b_v", "v_k", "j_h", "h_k", "mass"]
_COLUMNS += ["v_i", "g_v", "bp_rp"]
_GAP = np.nan  # a value that the source omits, or an M9 colour that is bluer than at M8
# The columns are those of _COLUMNS. "type" counts subclasses from O0, so G2 is 42. "temperature" is
# in K, "log_l" is log10(L / Lsun) and "mass" is in solar masses. The rest are in magnitudes: the
# bolometric correction "bc", the absolute magnitude "m_v", and colours such as "b_v" for B - V.
_ROWS = np.array(
    [
        [10, 31400, -2.99, 4.65, -3.90, -0.301, -0.958, -0.159, -0.067, 17.7, -0.355, _GAP, _GAP],
        [15, 15700, -1.34, 2.77, -0.85, -0.156, -0.380, -0.084, -0.010, 4.7, -0.165, 0.007, _GAP],
        [18, 12300, -0.73, 2.19, 0.00, -0.109, -0.254, -0.067, 0.003, 3.38, -0.108, 0.016, _GAP],
        [20, 9700, -0.21, 1.58, 0.99, 0.000, 0.041, -0.032, 0.028, 2.18, 0.004, 0.015, -0.037],
        [25, 8100, 0.00, 1.09, 2.01, 0.160, 0.403, 0.031, 0.038, 1.88, 0.186, -0.015, 0.194],
        [30, 7220, 0.01, 0.86, 2.57, 0.295, 0.734, 0.096, 0.045, 1.61, 0.339, -0.06, 0.377],
        [35, 6550, -0.02, 0.56, 3.37, 0.440, 1.079, 0.173, 0.054, 1.33, 0.506, -0.11, 0.587],
        [40, 5930, -0.065, 0.13, 4.48, 0.595, 1.437, 0.262, 0.067, 1.06, 0.673, -0.155, 0.784],
        [42, 5770, -0.085, 0.01, 4.80, 0.650, 1.564, 0.293, 0.073, 1.00, 0.713, -0.165, 0.823],
        [48, 5480, -0.14, -0.17, 5.30, 0.730, 1.768, 0.342, 0.082, 0.94, 0.786, -0.202, 0.900],
        [50, 5270, -0.195, -0.34, 5.78, 0.816, 1.953, 0.387, 0.091, 0.88, 0.853, -0.227, 0.983],
        [53, 4830, -0.375, -0.55, 6.50, 0.990, 2.40, 0.487, 0.109, 0.78, 1.013, -0.32, 1.21],
        [55, 4440, -0.63, -0.76, 7.28, 1.150, 2.88, 0.568, 0.132, 0.70, 1.272, -0.44, 1.43],
        [57, 4100, -0.93, -1.00, 8.16, 1.340, 3.35, 0.619, 0.164, 0.64, 1.519, -0.58, 1.70],
        [60, 3850, -1.15, -1.16, 8.80, 1.420, 3.65, 0.627, 0.190, 0.57, 1.766, -0.70, 1.84],
        [62, 3560, -1.62, -1.54, 10.21, 1.505, 4.23, 0.600, 0.234, 0.44, 2.173, -0.925, 2.23],
        [63, 3430, -1.93, -1.79, 11.15, 1.53, 4.60, 0.579, 0.252, 0.37, 2.420, -1.10, 2.50],
        [64, 3210, -2.51, -2.14, 12.61, 1.65, 5.25, 0.557, 0.280, 0.23, 2.831, -1.40, 2.94],
        [65, 3060, -3.11, -2.52, 14.15, 1.83, 5.95, 0.580, 0.312, 0.162, 3.278, -1.70, 3.35],
        [66, 2810, -4.13, -2.98, 16.32, 2.01, 7.10, 0.605, 0.352, 0.102, 4.10, -2.37, 4.16],
        [68, 2570, -5.65, -3.28, 18.60, 2.15, 8.70, 0.677, 0.450, 0.085, 4.62, -3.11, 4.86],
        [69, 2380, -5.86, -3.52, 19.40, 2.17, 9.00, 0.72, 0.47, 0.079, 4.66, -3.00, _GAP],
    ]
)
_SEQUENCE = dict(zip(_COLUMNS, _ROWS.T, strict=True))
_SEQUENCE["v_h"] = _SEQUENCE["v_k"] - _SEQUENCE["h_k"]
_SEQUENCE["v_j"] = _SEQUENCE["v_h"] - _SEQUENCE["j_h"]
_SEQUENCE |= {f"g_{band}": _SEQUENCE["g_v"] + _SEQUENCE[f"v_{band}"] for band in "jhk"}


def dwarf(wanted: str, given: str, values: Floats) -> Floats:
    """Interpolate the property `wanted` of a main-sequence star from `values` of property `given`.

    Both names are keys of _SEQUENCE, such as "temperature" or "v_k". NaN gives NaN, and a value
    beyond the table gives the result at the table's nearer end.
    """
    listed = np.flatnonzero(np.isfinite(_SEQUENCE[given] + _SEQUENCE[wanted]))
    order = listed[np.argsort(_SEQUENCE[given][listed])]
    return np.asarray(np.interp(values, _SEQUENCE[given][order], _SEQUENCE[wanted][order]))


def subclass(spectral_type: str) -> float:
    """Return a spectral type's subclass counted from O0 (42 for G2), or NaN if it has none."""
    match = re.match(r"(?:sd|d|k)?([OBAFGKM])(\d(?:\.\d)?)", spectral_type)
    return 10 * _CLASSES.index(match[1]) + float(match[2]) if match else np.nan


def white_dwarf_temperature(spectral_type: str) -> float:
    """Return the temperature in K that a white dwarf's type gives, or NaN if it gives none.

    The number in a type such as DA2 is 50,400 K divided by the temperature.
    """
    match = re.match(r"D[A-Z]* ?([1-9]\d?(?:\.\d+)?)", spectral_type)
    return 50_400 / float(match[1]) if match else np.nan


def spectral_classes(spectral_type: Strings, temperature: Floats) -> tuple[list[str], Ints]:
    """Return the class names, O to M and "other", and each star's index into those names.

    A star's class comes from its spectral type, or else from its temperature in K. White dwarfs,
    and stars with neither a type nor a temperature, are "other".
    """
    names = [*_CLASSES, "other"]
    by_temperature = dwarf("type", "temperature", temperature) // 10
    index = np.nan_to_num(by_temperature, nan=len(_CLASSES)).astype(int)
    for star, text in enumerate(spectral_type):
        if match := re.match(r"(?:sd|d|k)?([OBAFGKM])", text):
            index[star] = _CLASSES.index(match[1])
        elif text.startswith("D"):  # a white dwarf
            index[star] = len(_CLASSES)
    return names, index


def luminosity_class(spectral_type: str) -> str:
    """Return the first luminosity class in a spectral type, such as "IV" for G8IV-V.

    The result is "D" for a white dwarf, and "unknown" if the type gives no class.
    """
    primary = re.split(r"\+(?=[A-HJ-UW-Z])", spectral_type)[0]
    for prefix, name in (("D", "D"), ("sd", "VI"), ("d", "V")):
        if primary.startswith(prefix):
            return name
    match = re.search(r"VI|IV|V|III|II|I", primary)
    return match[0] if match else "unknown"
