"""Reading a throughput or a quantum efficiency from a table against wavelength."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.mission.distributions import column_pairs
from drmsim.tables.columns.fields import Field, TableKind, with_edges
from drmsim.tables.columns.matching import known_headers
from drmsim.tables.columns.reading import Reading, read_fields
from drmsim.tables.nested import table_from_nested
from drmsim.tables.table import Table

log = logging.getLogger("drmsim")

_WAVES = ("wavelength", "lambda", "lam", "wave", "wl", "λ")


def _names(*forms: str) -> str:
    return " ".join(form.format(wave) for form in forms for wave in _WAVES)


_WAVELENGTH = Field(
    _names("{}", "{}s", "{}_c", "{}_0", "{}_cen", "{}_eff", "effective_{}", "{}_pivot", "pivot_{}")
    + " center centre CWL pivot",
    "nm",
    1,
    1e6,
    likely=(100, 5000),
    required=True,
    pattern=r"^wavelengths? (?!min|max|lo|hi|width|range|step|bin)\w+( \w+)?$",
    guesses=("nm", "um", "Angstrom", "m"),
)
_WAVELENGTHS = with_edges(
    "wavelength",
    _WAVELENGTH,
    _names("{}_start", "start_{}", "{}_blue", "{}_short") + " cut_on blue start lower low min",
    _names("{}_end", "end_{}", "{}_stop", "{}_red", "{}_long") + " cut_off red end upper high max",
)
_SHARE = Field(
    "",
    "",
    0,
    1,
    likely=(1e-3, 1),
    required=True,
    needs_no_name=True,
    other_quantities=(
        r"emissi\w*|emittance|loss\w*|absor[bp]\w*|abs|(?:optical ?)?(?:density|depth)|od|tau|"
        r"opacity|extinction|attenuation|blocking|obscuration|scatter\w*|responsivity|nep|noise|"
        r"dark|flux|(?:ir)?radiance|contrast|albedo|polari[sz]ation|diattenuation|retardance|"
        r"refractive|index|(?:band)?width|bandpass|resolution|area|temperature|wavenumber"
    ),
    wrong_units=(
        r"[mµμun]?[AV] ?(?:/ ?[mµμu]?W|[ .*]W\^?-1)|amps? ?(?:/|per) ?watt|dB(?:/\w+)?|OD|mag|"
        r"[mµμun]?Jy|(?:erg|W|ph\w*|e-?|electrons?|counts?|ADU|DN) ?/ ?(?:s|c?m\^?2)\b.*|"
        r"counts?|ADU|DN|[mµμu]?W|[cnµμu]?m\^?(?:2|-1)|1/c?m|[nµμu]m"
    ),
)
_VALUES = {
    "throughput": replace(
        _SHARE,
        names="throughput transmission reflectivity Toptical transmittance reflectance",
        pattern=r"throughput|thruput|transmission|transmittance",
    ),
    "quantum_efficiency": replace(
        _SHARE, names="quantum_efficiency QE efficiency", pattern=r"qe|quantum efficiency"
    ),
}
EFFICIENCIES = {
    key: TableKind(
        _WAVELENGTHS | {key: spec},
        key=f"{key}.columns",
        filler=frozenset(["band", "filter", "edge", "central", "center", "centre", "mid", "mean"]),
        ruled_out=r"err\w*|unc\w*|std|sigma|delta|fwhm",
    )
    for key, spec in _VALUES.items()
}


def read_rows(key: str, given: dict[str, Any], digests: dict[str, str]) -> list[list[Any]]:
    """Read an efficiency file into the [wavelength, value] pairs that a mission would list.

    `key` is "throughput" or "quantum_efficiency", and `given` is its value, {path: FILE}. The
    file's hash is added to `digests`, and the account of how it was read is logged.
    """
    if unknown := sorted(given.keys() - {"path", "column", "columns"}):
        raise InputError(f"{key}: a table has a `path` and may have `columns`, not '{unknown[0]}'")
    return _rows(key, given["path"], given, digests)


def listed_rows(key: str, given: dict[str, Any], place: str) -> list[list[Any]]:
    """Return the [wavelength, value] pairs of an efficiency that a mission gives as named lists.

    The lists are read as those of a YAML file are. `place` says where the mission was written.
    """
    lists = {name: value for name, value in given.items() if name not in {"column", "columns"}}
    known = known_headers(EFFICIENCIES[key], {})
    return _rows(key, table_from_nested(f"{place}: {key}", "YAML", lists, known), given, {})


def _rows(
    key: str, source: str | Table, given: dict[str, Any], digests: dict[str, str]
) -> list[list[Any]]:
    mapping = {key: str(given["column"])} if given.get("column") else {}
    try:
        mapping |= dict(column_pairs(given.get("columns")))
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None
    reading = read_fields(source, EFFICIENCIES[key], mapping, digests)
    if reading.has_edges("wavelength"):
        nm, values = _by_band(reading, key)
    else:
        nm, values = reading.numbers("wavelength"), reading.numbers(key)
    for note in reading.account():
        log.info("Note: %s: %s", reading.table.name, note)
    return [[f"{at:.10g} nm", x] for at, x in zip(nm.tolist(), values.tolist(), strict=True)]


def _by_band(reading: Reading, key: str) -> tuple[Floats, Floats]:
    """Return the wavelengths in nm and the values of a table with one row per band.

    Each value is placed at its band's centre, which is midway between the edges unless it is given.
    The first and last values are repeated at the outermost edges, so the table covers every band.
    """
    centres = reading.numbers("wavelength") if "wavelength" in reading else None
    # An edge with no unit has that of the centre.
    shared = "" if centres is None else reading.unit("wavelength").name
    low, high = (
        reading.numbers(name, None if reading.unit(name).name else shared)
        for name in ("wavelength_min", "wavelength_max")
    )
    centres = (low + high) / 2 if centres is None else centres
    if (astray := (centres < low) | (centres > high)).any():
        row = astray.argmax()
        raise InputError(
            f"{reading.table.name}, row {row + 1}: a band's lower edge, centre and upper edge must "
            f"be in that order, but are {low[row]:g}, {centres[row]:g} and {high[row]:g} nm; "
            "correct them, or their units"
        )
    order = np.argsort(centres, kind="stable")
    nm, values = centres[order], reading.numbers(key)[order]
    if low.min() < nm[0]:
        nm, values = np.append(low.min(), nm), np.append(values[0], values)
    if high.max() > nm[-1]:
        nm, values = np.append(nm, high.max()), np.append(values, values[-1])
    reading.notes.append(
        "the table gives one value per band; each applies at its band's centre, with straight "
        "lines between them, and the first and last stay constant to the edges of their bands"
    )
    return nm, values
