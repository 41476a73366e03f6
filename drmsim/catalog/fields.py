"""The fields that a catalog may have, with their usual headers, units and valid ranges."""

from dataclasses import dataclass

from drmsim.tables.table import normalised

# Normalised headers that imply a unit other than their field's.
_UNITS_IN_NAMES = {"distly": "lyr", "distancely": "lyr", "logteff": "log K", "rah": "h"}


@dataclass(frozen=True)
class Field:
    """The headers, unit and valid range of one catalog field.

    `names` lists the accepted headers, space-separated and in order of preference. `unit` is None
    for a text field. `low` and `high` bound the valid values, in `unit`; their defaults suit
    magnitudes.
    """

    names: str
    unit: str | None = None
    low: float = -30.0
    high: float = 40.0

    @staticmethod
    def implied_unit(name: str) -> str:
        """Return the unit that a header such as "dist_ly" implies, or "" if it implies none."""
        return _UNITS_IN_NAMES.get(normalised(name), "")


def _magnitude(band: str, more: str = "") -> Field:
    return Field(f"{band}mag sy_{band}mag st_{band}mag mag_{band} {band}_magnitude {more}", "mag")


# Headers that mean log L, headers that mean L, and headers that may mean either.
LOG_LUMINOSITY = "st_lum logL log_lum log_luminosity logLbol logLstar log(L/Lsun) log10L log10_lum"
LINEAR_LUMINOSITY = "luminosity st_lbol L/Lsun Lsun L_Lsun lum_flame lum_val luminosity_lsun"
EITHER_LUMINOSITY = "lum Lstar Lbol L"

FIELDS = {
    "name": Field(
        "name hip_name HIP simbad_name star_name hostname pl_hostname sim_name main_id star target "
        "target_name object CommonID hd_name HD gj_name GJ designation identifier ID tic_id TIC "
        "source_id starID host object_name common_name proper proper_name HIPP hip_id hd_id Gliese "
        "GL hr_name HR DR3Name EDR3Name DR2Name Source gaia_id typed_ident user_specified_id"
    ),
    "aliases": Field("aliases alias ids other_names other_name alternate_names alt_name Bayer"),
    "planet": Field("pl_name planet_name"),
    "component": Field("hip_compname component comp"),
    "distance_pc": Field(
        "distance_pc distance sy_dist st_dist dist dist_pc d_pc d dist_ly distance_ly "
        "distance_gspphot r_med_geo rgeo",
        "pc",
        1e-6,
        1e6,
    ),
    "parallax": Field("parallax sy_plx st_plx plx sim_plx plx_value PAR", "mas", 1e-3, 1e4),
    "luminosity": Field(
        f"{LINEAR_LUMINOSITY} {LOG_LUMINOSITY} {EITHER_LUMINOSITY}", "solLum", 1e-8, 1e8
    ),
    "mass": Field("mass st_mass Mstar mod_M Msun mass_flame", "solMass", 0.005, 500),
    "radius": Field(
        "radius st_rad rad Rstar mod_R radius_flame rad_flame radius_gspphot", "solRad", 1e-3, 5e3
    ),
    "temperature": Field(
        "temperature Teff st_teff mod_Teff teff_gspphot temp log_Teff effective_temperature",
        "K",
        300,
        300_000,
    ),
    "ra_deg": Field(
        "ra_deg ra RAJ2000 RA_ICRS sim_ra right_ascension rastr RAhms RA2000 RArad RAh",
        "deg",
        -360,
        360,
    ),
    "dec_deg": Field(
        "dec_deg dec DEJ2000 DECJ2000 DE_ICRS DEdeg DE sim_dec declination decstr DEdms "
        "DEC2000 DE2000 DECdeg DErad DECrad",
        "deg",
        -90,
        90,
    ),
    "vmag": _magnitude("v", "V flux_v st_vj"),
    "jmag": _magnitude("j", "st_j2m J flux_j"),
    "hmag": _magnitude("h", "st_h2m H flux_h"),
    "kmag": _magnitude("k", "Ksmag st_ks2m Ks K flux_k mag_ks"),
    "bmag": _magnitude("b", "flux_b st_bj B"),
    "rmag": _magnitude("r", "Rcmag sy_rcmag st_rc"),
    "imag": Field("imag Icmag sy_icmag st_ic", "mag"),
    "gaia_g": Field("gaia_g phot_g_mean_mag GAIAmag sy_gaiamag Gmag mag_g flux_g G", "mag"),
    "gaia_bp": Field("gaia_bp phot_bp_mean_mag BPmag BP GBPmag", "mag"),
    "gaia_rp": Field("gaia_rp phot_rp_mean_mag RPmag GRPmag", "mag"),
    "hp_mag": Field("hp_mag Hp", "mag"),
    "bp_rp": Field("bp_rp", "mag", -1, 7),
    "v_i": Field("V-I V-Ic st_vjmic", "mag", -1, 7),
    "b_v": Field("B-V sy_bvmag st_bmv st_bmvj BMV", "mag", -1, 6),
    "v_k": Field("V-K V-Ks st_vmk", "mag", -2, 15),
    "spectral_type": Field(
        "spectral_type st_spectype st_spttype SpType SpT sim_sptype spec_type Type st_spstr "
        "spect spectral_class"
    ),
    "companion_arcsec": Field("companion_arcsec wds_sep", "arcsec", 0, 1e6),
    "companion_dmag": Field("companion_dmag wds_deltamag wds_dmag", "mag"),
    "exozodi": Field("exozodi nexozodis nzodis", "", 0, 1e6),
    "filter": Field("filter"),
    "exposure_s": Field("exposure_s exposure exposure_time", "s", 1e-6, 1e12),
    "follow_up_exposure_s": Field(
        "follow_up_exposure_s follow_up_s follow_up follow_up_time", "s", 0, 1e12
    ),
    "delta_mag0": Field("delta_mag0", "mag", 0, 40),
    "derived": Field("derived"),
    "blended": Field("blended"),
}
