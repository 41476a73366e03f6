"""Decide whether planets' radii and masses that have no unit are in Earth or Jupiter units."""

import re
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from drmsim.base.arrays import Floats
from drmsim.base.errors import InputError
from drmsim.base.units import factor
from drmsim.populations.mass_radius import radius_of_mass
from drmsim.tables.columns.reading import Reading
from drmsim.tables.columns.units import converted
from drmsim.tables.table import normalised

# Catalogs that list planets in Jupiter units without saying so. A table comes from one if it has
# all the normalised headers in any one of the strings.
_IN_JUPITER_UNITS = {
    "exoplanet.eu": ("planetstatus", "massdetectiontype", "radiusdetectiontype", "tzerotr",
                     "masserrormin", "radiuserrormin", "masssini starname"),
    "the Open Exoplanet Catalogue": ("hoststarmass systemdistance", "hoststarmass binaryflag",
                                     "hoststarradius systemdistance"),
    "exoplanets.org": ("planetdiscmeth", "orbref", "firstref"),
}  # fmt: skip
_JUPITER_UNIT = re.compile(
    r"\b[rm] ?j(up\w*)?\b|jup\w* ?(rad|mass)|(rad|mass|msini)[a-z]* ?j(up\w*|err\d)?\b"
)
# Real planets lie within about this factor of the mass-radius relation, in log10 of the radius.
_SCATTER_DEX = 0.2
# A planet of pure iron has about 0.75 M^0.27 Earth radii, so a smaller one is impossible.
_IRON_RADIUS_EARTH, _IRON_POWER = 0.7, 0.27
_MOST_IMPOSSIBLE = 0.1  # the share of such rows that may be put down to errors of measurement


@dataclass(frozen=True)
class _Quantity:
    """The radius or the mass. A median over `most_jupiters` cannot be in Jupiter units."""

    fields: tuple[str, ...]
    earth: str
    jupiter: str
    most_jupiters: float


_RADIUS = _Quantity(("radius", "radius_min", "radius_max"), "earthRad", "jupiterRad", 2.5)
_MASS = _Quantity(("mass", "minimum_mass", "mass_min", "mass_max"), "earthMass", "jupiterMass", 30)


@dataclass(frozen=True)
class JupiterUnit:
    """The unit in which to read a field's column, and the note that says why."""

    unit: str
    note: str


@dataclass(frozen=True)
class _Sizes:
    """A table's radii or masses. `values` takes a column with no unit to be in Earth units."""

    quantity: _Quantity
    values: Floats
    bare: list[str]  # the fields whose columns have no unit
    may_be_jupiters: bool

    def read_as(self, jupiters: bool) -> Floats:
        return self.values * (factor(self.quantity.jupiter, self.quantity.earth) if jupiters else 1)


def jupiter_units(reading: Reading) -> dict[str, JupiterUnit]:
    """Return the fields whose columns have no unit, but are evidently in Jupiter units.

    The evidence is the table's other headers, and how well its radii suit its masses. Raises
    InputError if only masses that have no unit themselves suggest Jupiter radii.
    """
    radius, mass = _sizes(reading, _RADIUS), _sizes(reading, _MASS)
    reasons = [_header_evidence(reading, sizes) for sizes in (radius, mass)]
    usual = bool(reasons[0]), bool(reasons[1])
    misfits = _misfits(radius, mass)
    if misfits:
        best = min(misfits, key=misfits.__getitem__)
        if misfits[usual] > max(_SCATTER_DEX, 2 * misfits[best]):
            agree = "only then do the radii suit the masses"
            reasons = [
                (old or agree) if new else "" for old, new in zip(reasons, best, strict=True)
            ]
        doubted = bool(reasons[0]) or (
            misfits.get((True, True), np.inf) < _SCATTER_DEX and _too_dense(radius, mass)
        )
        if doubted and mass.bare and not any(usual):
            name = radius.bare[0]
            raise InputError(
                f"{reading.table.name}: '{reading.match(name).column.header}' has no unit, and the "
                "masses suggest that it is in Jupiter radii; write jupiterRad or earthRad in its "
                f"header, or give it, as with {reading.advice(name, 'jupiterRad')}"
            )
    return {
        name: _jupiter_unit(reading, name, sizes.quantity, reason)
        for sizes, reason in zip((radius, mass), reasons, strict=True)
        for name in sizes.bare
        if reason
    }


def _jupiter_unit(reading: Reading, name: str, quantity: _Quantity, reason: str) -> JupiterUnit:
    given = reading.unit(name)
    jupiter, earth = (str(replace(given, name=x)) for x in (quantity.jupiter, quantity.earth))
    return JupiterUnit(
        jupiter,
        f"'{reading.match(name).column.header}' has no unit, and is read in {jupiter}, as "
        f"{reason}; if that is wrong, give {reading.advice(name, earth)}",
    )


def _sizes(reading: Reading, quantity: _Quantity) -> _Sizes:
    """Return the values of a quantity, each row's from the first of its fields that has one."""
    values, bare = np.full(len(reading.table), np.nan), []
    for name in filter(reading.__contains__, quantity.fields):
        try:
            unit, (written, _) = (
                reading.unit(name),
                reading.table.numbers(reading.match(name).column),
            )
        except InputError:  # it is raised again if the column proves to be needed
            continue
        given = converted(reading.kind.fields[name], written, unit)
        values = np.where(np.isnan(values) & (given > 0), given, values)
        if not unit.name:
            bare.append(name)
        elif not bare:
            return _Sizes(quantity, values, [], may_be_jupiters=False)
    small = bool(np.isfinite(values).any() and np.nanmedian(values) <= quantity.most_jupiters)
    return _Sizes(quantity, values, bare, small)


def _header_evidence(reading: Reading, sizes: _Sizes) -> str:
    """Return the sign among the table's other headers that `sizes` are in Jupiter units, or ""."""
    if not sizes.may_be_jupiters:
        return ""
    names = {normalised(column.name) for column in reading.table.columns}
    for source, signs in _IN_JUPITER_UNITS.items():
        if any(names.issuperset(sign.split()) for sign in signs):
            return f"the headers are those of {source}, which uses that unit"
    # A second column of the same quantity would not repeat the first one's unit.
    own = {id(x.column) for name in sizes.quantity.fields for x in reading.matches[name]}
    for column in reading.table.columns:
        text = re.sub(r"[\W_]+", " ", f"{column.name} {column.unit}".lower())
        if id(column) not in own and _JUPITER_UNIT.search(text):
            return f"'{column.header}' is in Jupiter units"
    return ""


def _misfits(radius: _Sizes, mass: _Sizes) -> dict[tuple[bool, bool], float]:
    """Return the median distance, in dex, of the radii from those that the masses imply.

    There is one for each possible reading, keyed by whether the radii and the masses are taken to
    be in Jupiter units. There are none if no row has both.
    """
    both = np.isfinite(radius.values + mass.values)
    if not both.any():
        return {}
    misfits = {}
    for key in product(*([False, True][: 1 + sizes.may_be_jupiters] for sizes in (radius, mass))):
        ratios = radius.read_as(key[0])[both] / radius_of_mass(mass.read_as(key[1])[both])
        misfits[key[0], key[1]] = float(np.median(np.abs(np.log10(ratios))))
    return misfits


def _too_dense(radius: _Sizes, mass: _Sizes) -> bool:
    """Return whether, in Earth units, too many of the planets would be denser than iron."""
    ratios = radius.values / (_IRON_RADIUS_EARTH * mass.values**_IRON_POWER)
    return bool((ratios[np.isfinite(ratios)] < 1).mean() > _MOST_IMPOSSIBLE)
