"""The fields that a catalog may have, with their usual headers, units and valid ranges."""

from itertools import combinations, product

from drmsim.tables.columns.fields import Field

_MAGNITUDE_RANGE = (-30, 40)


def _magnitude(band: str, more: str = "") -> Field:
    names = f"{band}mag sy_{band}mag st_{band}mag mag_{band} {band}_magnitude {more}"
    return Field(names, "mag", *_MAGNITUDE_RANGE)


# A luminosity can be derived from one of _MAGNITUDES, given one of _COLOURS or two of _BANDS.
_MAGNITUDES = ("vmag", "gaia_g", "hp_mag", "jmag", "hmag", "kmag")
_COLOURS = ("b_v", "v_i", "v_k", "bp_rp", "temperature", "spectral_type")
_BANDS = ("vmag", "gaia_g", "gaia_bp", "gaia_rp", "bmag", "imag", "jmag", "hmag", "kmag")
_FROM_BRIGHTNESS = product(_MAGNITUDES, [*_COLOURS, *map(" ".join, combinations(_BANDS, 2))])

# Headers that mean log L, headers that mean L, and headers that may mean either.
LOG_LUMINOSITY = "st_lum logL log_lum log_luminosity logLbol logLstar log(L/Lsun) log10L log10_lum"
LINEAR_LUMINOSITY = "luminosity st_lbol L/Lsun Lsun L_Lsun lum_flame lum_val luminosity_lsun"
EITHER_LUMINOSITY = "lum Lstar Lbol L"

FIELDS = {
    "name": Field(
        "name hip_name HIP simbad_name star_name hostname pl_hostname sim_name main_id star target "
        "target_name object CommonID hd_name HD gj_name GJ designation identifier ID tic_id TIC "
        "source_id starID host object_name common_name proper proper_name HIPP hip_id hd_id Gliese "
        "GL hr_name HR DR3Name EDR3Name DR2Name Source gaia_id typed_ident user_specified_id",
        pattern=r"\w*name$|designation$|identifier$",
        repeats=True,
    ),
    "aliases": Field(
        "aliases alias ids other_names other_name alternate_names alt_name Bayer", repeats=True
    ),
    "planet": Field("pl_name planet_name"),
    "component": Field("hip_compname component comp"),
    "distance_pc": Field(
        "distance_pc distance sy_dist st_dist dist dist_pc d_pc d dist_ly distance_ly "
        "distance_gspphot r_med_geo rgeo",
        "pc",
        1e-6,
        1e6,
        likely=(1, 1e4),
        required=True,
        stand_ins=("parallax",),
        units_of_names={"dist_ly": "lyr", "distance_ly": "lyr"},
    ),
    "parallax": Field(
        "parallax sy_plx st_plx plx sim_plx plx_value PAR",
        "mas",
        1e-3,
        1e4,
        likely=(0.8, 1000),
        symbols="pi",
    ),
    "luminosity": Field(
        f"{LINEAR_LUMINOSITY} {LOG_LUMINOSITY} {EITHER_LUMINOSITY}",
        "solLum",
        1e-8,
        1e8,
        required=True,
        stand_ins=("radius temperature", *map(" ".join, _FROM_BRIGHTNESS)),
        stand_in_words="radius and temperature, or V or Gaia's G with a colour, temperature or "
        "spectral type",
    ),
    "mass": Field(
        "mass st_mass Mstar mod_M Msun mass_flame koi_smass",
        "solMass",
        0.005,
        500,
        likely=(0.05, 20),
        symbols="M",
    ),
    "radius": Field(
        "radius st_rad rad Rstar mod_R radius_flame rad_flame radius_gspphot koi_srad",
        "solRad",
        1e-3,
        5e3,
        likely=(0.005, 200),
        symbols="R",
    ),
    "temperature": Field(
        "temperature Teff st_teff mod_Teff teff_gspphot temp log_Teff effective_temperature "
        "koi_steff",
        "K",
        300,
        300_000,
        likely=(2000, 50_000),
        units_of_names={"log_Teff": "log K"},
        symbols="T",
    ),
    "ra_deg": Field(
        "ra_deg ra RAJ2000 RA_ICRS sim_ra right_ascension rastr RAhms RA2000 RArad RAh",
        "deg",
        -360,
        360,
        units_of_names={"RAh": "h"},
        other_unit="h",
        repeats=True,  # VizieR adds _RAJ2000 beside a table's RAJ2000
    ),
    "dec_deg": Field(
        "dec_deg dec DEJ2000 DECJ2000 DE_ICRS DEdeg DE sim_dec declination decstr DEdms "
        "DEC2000 DE2000 DECdeg DErad DECrad",
        "deg",
        -90,
        90,
        repeats=True,
    ),
    "vmag": _magnitude("v", "V flux_v st_vj"),
    "jmag": _magnitude("j", "st_j2m J flux_j"),
    "hmag": _magnitude("h", "st_h2m H flux_h"),
    "kmag": _magnitude("k", "Ksmag st_ks2m Ks K flux_k mag_ks"),
    "bmag": _magnitude("b", "flux_b st_bj B"),
    "rmag": _magnitude("r", "Rcmag sy_rcmag st_rc"),
    "imag": Field("imag Icmag sy_icmag st_ic", "mag", *_MAGNITUDE_RANGE),
    "gaia_g": Field(
        "gaia_g phot_g_mean_mag GAIAmag sy_gaiamag Gmag mag_g flux_g G", "mag", *_MAGNITUDE_RANGE
    ),
    "gaia_bp": Field("gaia_bp phot_bp_mean_mag BPmag BP GBPmag GBP", "mag", *_MAGNITUDE_RANGE),
    "gaia_rp": Field("gaia_rp phot_rp_mean_mag RPmag GRPmag GRP RP", "mag", *_MAGNITUDE_RANGE),
    "hp_mag": Field("hp_mag Hp", "mag", *_MAGNITUDE_RANGE),
    "bp_rp": Field("bp_rp", "mag", -1, 7),
    "v_i": Field("V-I V-Ic st_vjmic", "mag", -1, 7),
    "b_v": Field("B-V sy_bvmag st_bmv st_bmvj BMV", "mag", -1, 6),
    "v_k": Field("V-K V-Ks st_vmk", "mag", -2, 15),
    "spectral_type": Field(
        "spectral_type st_spectype st_spttype SpType SpT sim_sptype spec_type Type st_spstr "
        "spect spectral_class"
    ),
    "companion_arcsec": Field("companion_arcsec wds_sep", "arcsec", 0, 1e6),
    "companion_dmag": Field("companion_dmag wds_deltamag wds_dmag", "mag", *_MAGNITUDE_RANGE),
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
