"""Explain why the remaining keys of an EXOSIMS script are not used."""

import re

from drmsim.importers.exosims.script import Script

# Each reason, with the keys that it applies to. A key is matched by the last part of its name.
_REASONS = {
    "it concerns how EXOSIMS runs or what it prints, not the mission": (
        "cachedir verbose seed logfile loglevel nopar checkInputs explainFiltering keepStarCatalog "
        "record_counts_path make_debug_bird_plots debug_plot_path nokoMap nofZ ko_dtStep ntFlux "
        "skipSaturationCalcs bandpass_step spkpath forceStaticEphem cacheOptTimes Version Revision "
        "dt_max defaultAddExoplanetObsTime SurveyEnsemble TimeKeeping"
    ),
    "drmsim counts completeness its own way, on the planets that the universe has": (
        "Completeness Nplanets order_of_quadrature binTypes"
    ),
    "drmsim chooses the stars and each one's exposure for the most planets, and may go deeper": (
        "minComp int_dMag int_WA scaleWAdMag dMagint WAint dMagLim dMag0 WA0 intcutoff_dMag "
        "detMargin filter_for_char use_char_minintime int_inflection tot_det_int_cutoff TargetList"
    ),
    "it steers a scheduler of EXOSIMS, and drmsim has its own policy": (
        "coeffs revisit_weight revisit_wait lum_exp n_det_remove n_det_min max_successful_chars "
        "max_successful_dets promote_by_time promote_hz_stars phase1_end occ_max_visits occHIPs "
        "topstars nmax_promo_det prom_stop_dets nSteps useAngles staticOptTimes selectionMetric "
        "Izod maxiter ftol"
    ),
    "a spectrum takes just the time that it needs, so spectra are shorter by this margin": (
        "charMargin"
    ),
    "a spectrum is taken where the planet truly is, on a date when that is favourable": (
        "lucky_planets"
    ),
    "time for other programs is in missionPortion alone": (
        "GAPortion GAPortion_SS GA_simult_det_fraction"
    ),
    "no planet is known before the mission finds it, so every star must be searched": (
        "earths_only find_known_RV include_known_RV getKnownPlanets char_only disable_dets"
    ),
    "drmsim has no false alarms, missed detections or background sources": (
        "FAP MDP FAdMag0 BackgroundSources PostProcessing"
    ),
    "only the Sun is kept out, so a star may be in view for longer": (
        "koAngles_Earth koAngles_Moon koAngles_Small koAngleMinEarth koAngleMinMoon"
    ),
    "a visit always stays within the Sun angles from start to end": "checkKeepoutEnd",
    "the telescope sees the Sun as from the Earth": (
        "Observatory equinox haloStartTime orbit_datapath"
    ),
    "stars are fixed, and drmsim fills in their magnitudes and masses its own way": (
        "staticStars fillPhotometry fillMissingBandMags massLuminosityRelationship eclip"
    ),
    "the catalog's own companions are used": "wdsfilepath",
    "a planet's mass and its orbit's node change nothing that is seen": (
        "Mprange Orange PlanetPhysicalModel"
    ),
    "a star's planets share its dust, and have independent orbits and phases": (
        "commonSystemPlane commonSystemPlaneParams commonSystemnEZ commonSystemfEZ wrange Min"
    ),
    "this population sets it, or does not read it": (
        "eta arange erange prange Rprange scaleOrbits constrainOrbits smaknee esigma ps Rb "
        "SAG13coeffs SAG13starMass starMass earthPF"
    ),
    "pixelScale and FoV say all that matters of the focal plane": (
        "pixelSize pitch pixelNumber focal fnumber"
    ),
    "EXOSIMS 3.6 no longer reads it either; give each system its koAngles_Sun": (
        "koAngleMin koAngleMax telescopeKeepout"
    ),
    "EXOSIMS 3.6 no longer reads it either; use optics or core_thruput": "attenuation throughput",
    "EXOSIMS writes it with its settings, and does not read it back": (
        "F0V allocated_time_d missionLife_d missionFinishAbs nStars"
    ),
    "every band is a box": "bandpass_model",
    "dust is dimmed as the sky is, and adds nothing to the noise floor": (
        "use_core_thruput_for_ez ezFact"
    ),
    "the starshade stays at occulterSep, and serves every wavelength": (
        "occulterDiameter NocculterDistances occulterDistances"
    ),
    "EXOSIMS does not read it with these modules and modes, or another key takes its place": (
        "CIC ENF PCeff ref_dMag ref_Time Rs lenslSamp QE optics FoV pixelScale sread idark texp "
        "lam BW deltaLam IWA OWA SNR ohTime timeMultiplier occ_trans core_thruput core_contrast "
        "core_platescale contrast_floor koAngles_Sun detection detectionMode EZ_distribution "
        "filterBinaries radDos"
    ),
}
_BY_NAME = {name: why for why, names in _REASONS.items() for name in names.split()}
_COMMENT = re.compile(r"^_|comment\d*$", re.IGNORECASE)


def explain_the_rest(script: Script) -> None:
    """Record a reason for every recognised key. It is shown only if the key was not used."""
    draft = script.draft
    for key, value in draft.given.items():
        name = key.rpartition(".")[2]
        if _COMMENT.search(name):
            draft.leave(key, "it is a comment")
        elif key.startswith("completeness_specs."):
            draft.leave(key, _BY_NAME["Completeness"])
        elif key.startswith("Version."):
            draft.leave(key, _BY_NAME["Version"])
        elif key.startswith("optional_filters."):
            draft.leave(key, "drmsim has its own cuts, under `catalog`, so more stars may be kept")
        elif value in ("", None, [], {}):
            draft.leave(key, "it is blank")
        elif name in _BY_NAME:
            draft.leave(key, _BY_NAME[name])
