"""Small EXOSIMS scripts, and a change to every key that an import carries over."""

import copy
import json
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from astropy.io import fits

from tests.validation.exosims_measures import STARS

_KINDS = (
    "PlanetPopulation ZodiacalLight BackgroundSources PlanetPhysicalModel Observatory TimeKeeping "
    "PostProcessing Completeness TargetList SimulatedUniverse SurveySimulation SurveyEnsemble"
)
_LOD = 550e-9 / 6 * 206264.806  # arcsec, at the system's wavelength
_DETECTOR = {"idark": 3e-4, "CIC": 0.01, "sread": 0.01, "pixelScale": 0.01, "PCeff": 1}
# The leak, the dust, the detector and the noise floor all matter to this script's exposures.
BASE = {
    "missionLife": 2,
    "pupilDiam": 6,
    "ppFact": 0.0025,
    "ppFact_char": 0.0025,
    "eta": 2,
    "erange": [0, 0.5],
    "minComp": 0,
    "magZ": 27,
    "fixed_nEZ_val": 3,
    "filterBinaries": False,
    "cherryPickStars": STARS,
    "scienceInstruments": [{"name": "imager", **_DETECTOR}, {"name": "spectro", **_DETECTOR}],
    "starlightSuppressionSystems": [
        {"name": "mask", "lam": 550, "IWA": 0.06, "OWA": 0.6, "core_contrast": 3e-10}
    ],
    "observingModes": [
        {"instName": "imager", "systName": "mask", "detectionMode": True},
        {"instName": "spectro", "systName": "mask", "lam": 660},
    ],
    "modules": dict.fromkeys(_KINDS.split(), " ")
    | {"StarCatalog": "EXOCAT1", "OpticalSystem": "Nemati"},
}
# Short names for the parts of a script. In a change, "imager.QE" is that instrument's key QE.
_PARTS = {
    "imager": ("scienceInstruments", 0),
    "spectro": ("scienceInstruments", 1),
    "mask": ("starlightSuppressionSystems", 0),
    "shade": ("starlightSuppressionSystems", 1),
    "search": ("observingModes", 0),
    "spectrum": ("observingModes", 1),
    "other": ("observingModes", 2),
}


@dataclass(frozen=True)
class Change:
    """New values for some keys, and the topic in which the two codes are then compared.

    `given` holds keys that are set both before and after. A value of None removes a key.
    If the import lists the change as an approximation, `listed` is words that its account must
    have, and `gaps` is drmsim's change over EXOSIMS's, for each quantity in which they differ.
    `is_neutral` marks a change that must alter nothing.
    """

    topic: str
    values: dict
    given: dict = field(default_factory=dict)
    case: str = ""
    listed: str = ""
    gaps: dict = field(default_factory=dict)
    is_neutral: bool = False


def write_script(path, *settings):
    """Write BASE with each dictionary of settings applied in turn, and the curves beside it."""
    script = copy.deepcopy(BASE)
    for key, value in (item for each in settings for item in each.items()):
        *parents, name = key.split(".")
        section = script
        for part in parents:
            for step in _PARTS.get(part, (part,)):
                section = section[step] if isinstance(step, int) else section.setdefault(step, {})
        if value is None:
            section.pop(name, None)
        else:
            section[name] = copy.deepcopy(value)
    path.write_text(json.dumps(script).replace("$HERE", str(path.parent)))
    return path


def write_files(folder, exosims):
    """Write the files that the changes name. `exosims` is the folder of the EXOSIMS package."""
    lod = np.arange(1, 40.1, 0.25)
    rise = 1 / (1 + (6 / lod) ** 2)
    leak = 6e-13 * (1 + 8 / lod)

    def write(name, columns, **cards):
        fits.writeto(folder / f"{name}.fits", np.transpose(columns), fits.Header(cards))

    write("throughput", [lod, 0.3 * rise], UNITS="LAMBDA/D")
    write("sky", [lod * _LOD, 0.5 * rise], UNITS="arcsec")
    write("contrast", [lod, 150 * leak], UNITS="LAMBDA/D")
    write("area", [lod, 2 + 4 / lod], UNITS="LAMBDA/D")
    write("intensity", [lod, leak], UNITS="LAMBDA/D", PIXSCALE=0.25)
    write("narrow", [lod[16:80], 0.3 * rise[16:80]], UNITS="LAMBDA/D")
    write("bare", [lod / 40, 0.3 * rise])
    write("qe", [[400, 550, 660, 900], [0.5, 0.8, 0.6, 0.2]])
    write("coarse_qe", [[400, 500, 700, 900], [0.3, 0.8, 0.8, 0.2]])
    fits.writeto(folder / "dust.fits", np.random.default_rng(0).lognormal(0, 1, 30_000))
    columns = np.transpose([lod * _LOD, lod * _LOD / 2, 0.3 * rise, 0.2 * rise])
    header = "r_as,half,core_thruput,other"
    np.savetxt(folder / "curves.csv", columns, delimiter=",", header=header, comments="")
    for name in ("PlanetPopulation/OptimisticOcc_Radius.csv", "StarCatalog/" + _OLD_EXOCAT):
        (folder / Path(name).name.replace("mission_", "own_")).write_bytes(
            (exosims / name).read_bytes()
        )


_OLD_EXOCAT = "mission_exocat_2019.08.22_11.37.24.votable"
_INTENSITY = {
    "mask.core_contrast": None,
    "mask.core_mean_intensity": 2e-12,
    "mask.core_platescale": 0.25,
}
# Beyond V, the codes' fluxes of one of the stars differ by 8%, which is no matter of importing.
_SPECTRUM_IN_V = {"spectrum.lam": 550}
_CSV = {"mask.core_thruput": "$HERE/curves.csv"}
_SHADE = {"name": "shade", "occulter": True, "lam": 660, "IWA": 0.08, "OWA": 2}
_SHADED_SPECTRA = {
    "starlightSuppressionSystems": [*BASE["starlightSuppressionSystems"], _SHADE],
    "shade.occ_trans": 1,
    "spectrum.systName": "shade",
}
_TWO_IMAGERS = {
    "observingModes": [
        *BASE["observingModes"],
        {"instName": "imager", "systName": "mask", "SNR": 8},
    ]
}
_FUEL = {"mask.occulter": True, "defburnPortion": 0.1}
_MORE_STARS = {"cherryPickStars": [*STARS, "HIP 8102", "HIP 3821 A", "HIP 99240"]}
_FILTERS = "optional_filters"


def _population(name, universe=" "):
    return {"modules.PlanetPopulation": name, "modules.SimulatedUniverse": universe}


def _each(topic, values, given=None, case=""):
    """Return one change for each key of `values`."""
    return [Change(topic, {key: value}, given or {}, case) for key, value in values.items()]


def _bands(quantities, gap, bands=("search", "spectrum")):
    return {f"{band}'s {name}": gap for band in bands for name in quantities.split(", ")}


CHANGES = [
    *_each(
        "light",
        {
            "pupilDiam": 8,
            "obscurFac": 0.3,
            "shapeFac": 1,
            "stabilityFact": 2,
            "ref_Time": 0.2,
            "fixed_nEZ_val": 10,
            "imager.QE": 0.6,
            "imager.optics": 0.3,
            "imager.FoV": 0.4,
            "imager.pixelScale": 0.005,
            "imager.idark": 3e-3,
            "imager.sread": 0.3,
            "imager.CIC": 0.3,
            "imager.texp": 5,
            "imager.ENF": 1.4,
            "spectro.lenslSamp": 3,
            "mask.optics": 0.7,
            "mask.BW": 0.1,
            "mask.deltaLam": 55,
            "mask.IWA": 0.09,
            "mask.OWA": 0.4,
            "mask.occ_trans": 0.6,
            "mask.core_thruput": 0.3,
            "mask.core_contrast": 1e-10,
            "mask.core_area": 1e-3,
            "search.SNR": 8,
            "search.BW": 0.1,
        },
    ),
    Change("light", {"spectro.Rs": 140}, _SPECTRUM_IN_V),
    Change("light", {"ref_dMag": 1}, {"ref_Time": 0.2}),
    Change("light", {"ppFact": 0.005, "ppFact_char": 0.005}),
    Change(
        "light",
        {"imager.PCeff": 0.7, "spectro.PCeff": 0.7},
        listed="1.43 times drmsim's",
        gaps={"bright planet's spectrum": 1 / 1.43},
    ),
    Change(
        "light",
        {"spectro.ENF": 1.4},
        case="of a spectrograph",
        listed="1.96 times drmsim's",
        gaps={"bright planet's spectrum": 1 / 1.96},
    ),
    Change("light", {"mask.lam": 500}, {"search.lam": 550}),
    Change(
        "light",
        {"search.lam": 500},
        case="of a mode",
        listed="At 500 nm it is about 0.8",
        gaps={"search's zodi": 0.87},
    ),
    Change("light", {"SNR": 8, "optics": 0.3, "occ_trans": 0.6}, case="at the top level"),
    Change("light", {"mask.occulter": True}, {"spectrum.lam": 570}),
    Change("light", {"mask.input_angle_units": "LAMBDA/D", "mask.IWA": 4, "mask.OWA": 20}),
    *_each(
        "light",
        {
            "mask.core_mean_intensity": 1e-12,
            "mask.core_platescale": 0.4,
            "mask.contrast_floor": 7e-10,
        },
        _INTENSITY,
    ),
    Change("light", {"mask.core_platescale_units": "mas", "mask.core_platescale": 8}, _INTENSITY),
    *_each(
        "light",
        {
            "imager.QE": "$HERE/qe.fits",
            "mask.core_thruput": "$HERE/throughput.fits",
            "mask.occ_trans": "$HERE/sky.fits",
            "mask.core_contrast": "$HERE/contrast.fits",
        },
        case="from a file",
    ),
    Change(
        "light", {"mask.core_mean_intensity": "$HERE/intensity.fits"}, _INTENSITY, "from a file"
    ),
    Change("light", {"mask.core_thruput": "$HERE/bare.fits"}, case="from a file with no unit"),
    *_each(
        "light", {"mask.csv_angsep_colname": "half", "mask.csv_names.core_thruput": "other"}, _CSV
    ),
    Change("light", {"mask.core_thruput": "$HERE/narrow.fits"}, {}, "moving IWA and OWA", "moves"),
    Change(
        "light",
        {"imager.FoV": 0.4},
        {"mask.core_thruput": "$HERE/throughput.fits", "mask.OWA": 5},
        "with a table",
    ),
    Change(
        "light",
        {"spectrum.instName": "spectro2"},
        _SPECTRUM_IN_V
        | {
            "scienceInstruments": [
                *BASE["scienceInstruments"],
                {"name": "spectro2", "Rs": 20, **_DETECTOR},
            ]
        },
    ),
    Change("light", {"spectro.name": "spec", "spectrum.instName": "spec"}, is_neutral=True),
    Change("light", {"search.detectionMode": False, "other.detectionMode": True}, _TWO_IMAGERS),
    Change(
        "light", {"spectrum.systName": "shade"}, _SHADED_SPECTRA | {"spectrum.systName": "mask"}
    ),
    Change("light", {"shade.IWA": 0.1}, _SHADED_SPECTRA | {"spectrum.lam": 610}, "of a starshade"),
    Change("light", {"shade.lam": 720}, _SHADED_SPECTRA, "of a starshade"),
    Change(
        "light",
        {"shade.contrast_floor": 3e-9},
        _SHADED_SPECTRA
        | _INTENSITY
        | {"shade.core_mean_intensity": 2e-12, "shade.core_platescale": 0.25},
        "of a starshade",
    ),
    Change(
        "light",
        {"ppFact": 0.005},
        {"observingModes": BASE["observingModes"][:1]},
        "with no spectrograph",
    ),
    Change(
        "light",
        {"mask.core_area": "$HERE/area.fits"},
        _INTENSITY | {"ppFact": 0, "ppFact_char": 0},
        "from a file",
        "1.44 times EXOSIMS's",
        _bands("leak, zodi, exozodi, exposure", 1.44, ["spectrum"]),
    ),
    Change(
        "light",
        {"imager.QE": "$HERE/coarse_qe.fits"},
        {},
        "between a file's rows",
        "0.8 at 550 nm, where EXOSIMS's cubic spline gives about 0.904",
        _bands("planet rate, leak, zodi, exozodi", 0.8 / 0.904, ["search"])
        | {"search's exposure": 0.904 / 0.8},
    ),
    Change(
        "light",
        {"search.radDos": 1},
        {"magZ": 15, "imager.texp": 4, "ppFact": 0},  # a bright zodi fills the pixels
        "at ten photons per pixel and frame",
        "by 13% at ten",
        {"search's planet rate": 1 / 1.13, "search's exposure": 1.13**2},
    ),
    *_each("time", {"missionStart": 62000, "missionLife": 3, "missionPortion": 0.25}),
    Change("time", {"OBduration": 30.4375}, {"missionPortion": 0.25}, listed="no set dates"),
    *_each(
        "visits",
        {
            "settlingTime": 0.5,
            "ohTime": 0.2,
            "timeMultiplier": 2,
            "intCutoff": 20,
            "mask.koAngles_Sun": [80, 120],
            "koAngles_SolarPanel": [60, 110],
        },
        {"mask.koAngles_Sun": [45, 135]},
    ),
    Change(
        "visits",
        {"n_det_min": 2},
        {"mask.koAngles_Sun": [45, 135], "modules.SurveySimulation": "coroOnlyScheduler"},
    ),
    Change(
        "visits",
        {"det_only": True},
        {"mask.koAngles_Sun": [45, 135], "modules.SurveySimulation": "linearJScheduler_orbitChar"},
    ),
    *_each(
        "stars",
        {
            "cherryPickStars": STARS,
            "popStars": ["HIP 8102"],
            "filterBinaries": True,
            f"{_FILTERS}.binary_filter.enabled": True,
        },
        _MORE_STARS,
    ),
    Change(
        "stars",
        {"popStars": ["HIP 3821"]},
        _MORE_STARS,
        "by another name",
        "drmsim finds 'HIP 3821'",
        {"stars kept": 5 / 6, "sum of distances": 0.873},
    ),
    Change(
        "stars",
        {
            f"{_FILTERS}.distance_filter.enabled": True,
            f"{_FILTERS}.distance_filter.params.max_distance": 8,
        },
        _MORE_STARS,
    ),
    Change(
        "stars",
        {
            "catalogpath": "$HERE/" + _OLD_EXOCAT.replace("mission_", "own_"),
            "modules.StarCatalog": "EXOCAT1",
        },
        _MORE_STARS | {"filterBinaries": True},
        "a copy of ExoCat-1",
        is_neutral=True,
    ),
    *_each(
        "planets",
        {
            "eta": 4,
            "arange": [0.5, 5],
            "erange": [0.1, 0.7],
            "prange": [0.1, 0.3],
            "Rprange": [1, 4],
            "Irange": [60, 120],
            "scaleOrbits": True,
            "fixedPlanPerStar": 1,
            "whichPlanetPhaseFunction": "quasiLambertPhaseFunction",
            "modules.PlanetPopulation": "EarthTwinHabZone2",
        },
    ),
    Change("planets", {"constrainOrbits": True}, {"arange": [0.7, 2]}),
    Change("planets", {"varEZ": 2}, {"fixed_nEZ_val": None}),
    Change(
        "planets",
        {"EZ_distribution": "$HERE/dust.fits"},
        {"fixed_nEZ_val": None, "modules.ZodiacalLight": "Mennesson"},
    ),
    *_each(
        "planets",
        {"smaknee": 5, "esigma": 0.1, "arange": [0.5, 5]},
        _population("KeplerLike2"),
        "of KeplerLike2",
    ),
    *_each(
        "planets",
        {"SAG13starMass": 0.5, "Rprange": [1, 6], "arange": [0.5, 5], "scaleOrbits": True},
        _population("SAG13", "SAG13Universe"),
        "of SAG13",
    ),
    Change(
        "planets",
        {"SAG13coeffs": [[0.38, 0.73], [-0.19, -1.18], [0.26, 0.59], [0, 3.4]]},
        _population("SAG13", "SAG13Universe"),
        "transposed",
        is_neutral=True,
    ),
    *_each(
        "planets", {"ps": [0.1, 0.3], "Rb": [3]}, _population("AlbedoByRadius", "SAG13Universe")
    ),
    *_each(
        "planets",
        {
            "starMass": 0.5,
            "occDataPath": "$HERE/OptimisticOcc_Radius.csv",
            "modules.SimulatedUniverse": "DulzPlavchanUniverseEarthsOnly",
        },
        _population("DulzPlavchan", "DulzPlavchanUniverse"),
        "of DulzPlavchan",
    ),
    *_each("fuel", {"occulterSep": 30000, "slewIsp": 3000, "slewEff": 0.7}, _FUEL),
    Change("fuel", {"allowRefueling": True}, _FUEL | {"external_fuel_mass": 5200}),
    Change("fuel", {"twotanks": False}, _FUEL, is_neutral=True),
    Change(
        "fuel",
        {"scMass": 9000},
        _FUEL,
        listed="26% more slews",
        gaps={"slews per mission": 1.26 / 1.15},
    ),
]
