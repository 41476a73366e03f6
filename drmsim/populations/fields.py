"""The fields that a table of planets may have, with their usual headers, units and ranges."""

from collections.abc import Sequence

from drmsim.tables.columns.fields import WEIGHT, Field, Match, TableKind, with_edges

# The limits on radius, semi-major axis and albedo match those of the mission's keys.
_RADIUS = Field(
    "radius rad rade radj prad r R_J R_E",
    "earthRad",
    0.01,
    100,
    likely=(0.3, 25),
    required=True,
    stand_ins=("mass", "minimum_mass"),
    units_of_names=dict.fromkeys(["rade", "R_E"], "earthRad")
    | dict.fromkeys(["radj", "R_J"], "jupiterRad"),
)
_MASS = Field(
    "mass bmasse bmassj masse massj m planet_mass_or_mass_sin_i M_J M_E",
    "earthMass",
    1e-5,
    1e5,
    likely=(0.03, 1e4),
    units_of_names=dict.fromkeys(["bmasse", "masse", "M_E"], "earthMass")
    | dict.fromkeys(["bmassj", "massj", "M_J"], "jupiterMass"),
)
_AXIS = Field(
    "semi_major_axis semi_major sma orbsmax axis a orbit_semi_major_axis orbital_radius",
    "AU",
    1e-3,
    1e4,
    likely=(0.01, 100),
    required=True,
    stand_ins=("period",),
)
_PERIOD = Field("period orbital_period orbper porb per p", "d", 0.01, 1e9, likely=(1, 1e6))


def _with_orbit_edges(name: str, spec: Field) -> dict[str, Field]:
    """Return a field of the orbit and its edges, which may also be named like a_in and a_out."""
    inner, outer = (" ".join(f"{x}_{end}" for x in spec.names.split()) for end in ("in", "out"))
    return with_edges(name, spec, inner, outer)


FIELDS = {
    **with_edges("radius", _RADIUS),
    **_with_orbit_edges("semi_major_axis", _AXIS),
    **_with_orbit_edges("period", _PERIOD),
    **with_edges("mass", _MASS),
    "minimum_mass": Field(
        "minimum_mass msini mass_sini mp_sini msinie msinij",
        _MASS.unit,
        _MASS.low,
        _MASS.high,
        likely=_MASS.likely,
        units_of_names={"msinie": "earthMass", "msinij": "jupiterMass"},
    ),
    "eccentricity": Field(
        "eccentricity ecc eccen orbeccen e orbital_eccentricity", "", 0, 1, remarks=False
    ),
    "albedo": Field(
        "albedo geometric_albedo geom_albedo AgeomVIS Ageom Ag", "", 0, 2, remarks=False
    ),
    "weight": WEIGHT,
    "rate": Field(
        "rate occurrence_rate occurrence occ_rate occ planets_per_star",
        "",
        0,
        1000,
        remarks=False,
        log_needs_base=True,
    ),
    "class": Field("class category type"),
    "universe": Field("universe Nuniverse nMC"),
    "star": Field("star Nstar host hostname"),
    "star_mass": Field(
        "star_mass stellar_mass st_mass Mstar Ms smass mass_star",
        "solMass",
        0.01,
        200,
        likely=(0.05, 20),
    ),
    "star_luminosity": Field(
        "star_luminosity stellar_luminosity Lstar Ls st_lum star_lum luminosity_star",
        "solLum",
        1e-6,
        1e7,
        units_of_names={"st_lum": "log10 Lsun"},  # as in the Exoplanet Archive
    ),
    "star_radius": Field(
        "star_radius stellar_radius st_rad Rstar Rs srad sradius star_rad radius_star",
        "solRad",
        1e-3,
        1e4,
        likely=(0.05, 100),
    ),
    "star_temperature": Field(
        "star_temperature st_teff Teff Ts steff star_teff teff_star Tstar star_temp "
        "star_effective_temperature star_effective_temp star_eff_temperature star_eff_temp",
        "K",
        100,
        1e6,
        likely=(2000, 50_000),
    ),
}
# A grid may give these fields as cell edges, in columns such as radius_min and radius_max.
GRIDDED = tuple(name for name, spec in FIELDS.items() if spec.has_edges)


def _order(match: Match, rivals: Sequence[Match]) -> tuple[int, ...]:
    """Prefer the fuller name, whatever is joined to it, so that planet_radius comes before R.

    P-pop has Rp for the radius, and rp for the distance from the star.
    """
    return match.meaning.rank, match.column.name != "Rp"


PLANETS = TableKind(
    FIELDS,
    # The Kepler and TESS tables start their headers with the first three.
    filler=frozenset(["koi", "tce", "toi", "value", "val", "adopted", "best"]),
    glued=("planetary|planet|pl", "planet|pl|p"),
    synonyms=dict.fromkeys(["st", "stellar", "host", "hoststar"], "star"),
    order=_order,
)
