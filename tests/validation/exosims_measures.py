"""Measure the same quantities in EXOSIMS and in a mission imported from the same script.

Each topic has one function for each code, which returns positive numbers by name. EXOSIMS builds
only the modules that a topic needs, for the script's few stars.
"""

import copy
import json
from contextlib import contextmanager
from functools import cache
from tempfile import TemporaryDirectory
from unittest import mock

import numpy as np
from astropy import units as u

from benchmarks import exosims_mission
from drmsim.base.units import DAY_S, YEAR_S
from drmsim.physics.planets import mean_albedo
from drmsim.physics.starshade import delta_v_budget
from drmsim.planning.targets.select import qualifying
from drmsim.planning.visit.costs import visit_costs
from drmsim.planning.visit.limits import Limits

# Two Sun-like stars and a K dwarf, none with a listed companion.
STARS = ["HIP 15510", "HIP 79672", "HIP 3093"]
# The planet whose light is compared. It is faint, so that the backgrounds set its exposure.
SEPARATION_ARCSEC, DELTA_MAG = 0.2, 27.5
_BRIGHT_DELTA_MAG = 12.0  # the shot noise of so bright a planet is all that sets its exposure
N_PLANETS = 32768
_EPOCH_MJD = 60000  # the start is compared as days after this date


@cache
def _parsed_votable(path):
    from astropy.io.votable import parse

    return parse(path)


@contextmanager
def exosims_specs(script):
    """Give a script's keys to a block that runs EXOSIMS offline, with an empty cache.

    EXOSIMS names its cached files for only some of the keys that they depend on.
    """
    with exosims_mission.offline(), TemporaryDirectory() as folder:
        from EXOSIMS.StarCatalog import EXOCAT1

        with mock.patch.object(EXOCAT1, "parse", _parsed_votable):
            np.random.seed(0)
            extra = {"cachedir": folder, "verbose": False, "forceStaticEphem": True, "seed": 0}
            yield json.loads(script.read_text()) | extra


def _built(kind, specs):
    from EXOSIMS.util.get_module import get_module

    return get_module(specs["modules"][kind], kind)(**copy.deepcopy(specs))


def _search_and_spectrum(optics):
    modes = optics.observingModes
    search = next(mode for mode in modes if mode["detectionMode"])
    spectrum = next((mode for mode in modes if "spec" in mode["inst"]["name"]), modes[0])
    return {"search": search, "spectrum": spectrum}


def _in_order(names):
    return np.array([list(names).index(name) for name in STARS])


def their_light(specs):
    """Return EXOSIMS's count rates, with PCeff applied as in drmsim, exposures and angles."""
    universe = _built("SimulatedUniverse", specs)
    targets, optics = universe.TargetList, universe.OpticalSystem
    stars, values = _in_order(targets.Name), {}
    au = SEPARATION_ARCSEC * targets.dist[stars].to_value("pc")
    angle = np.full(len(stars), SEPARATION_ARCSEC) * u.arcsec
    for band, mode in _search_and_spectrum(optics).items():
        zodi = universe.ZodiacalLight.fZ(None, targets, stars, np.zeros(1), mode)
        dust = targets.JEZ0[mode["hex"]][stars] * universe.nEZ[0] / au**2
        arguments = targets, stars, zodi, dust, np.full(len(stars), DELTA_MAG), angle, mode
        planet, _, _, rates = optics.Cp_Cb_Csp(*arguments, returnExtra=True)
        counted = mode["inst"].get("PCeff", 1)
        # A mode's own angles scale with wavelength, but a starshade's curves do not.
        limits = [mode, mode["syst"]] if mode["syst"]["occulter"] else [mode]
        values |= {
            f"{band}'s planet rate": planet.value,
            f"{band}'s leak": counted * rates["C_sr"].value,
            f"{band}'s zodi": counted * rates["C_z"].value,
            f"{band}'s exozodi": counted * rates["C_ez"].value,
            f"{band}'s exposure": optics.calc_intTime(*arguments).to_value("s"),
            f"{band}'s IWA": max(x["IWA"] for x in limits).to_value("arcsec"),
            f"{band}'s OWA": min(x["OWA"] for x in limits).to_value("arcsec"),
        }
    if not mode["detectionMode"]:  # EXOSIMS leaves a planet's shot noise out of a detection
        bright = *arguments[:4], np.full(len(stars), _BRIGHT_DELTA_MAG), angle, mode
        values["bright planet's spectrum"] = optics.calc_intTime(*bright).to_value("s")
    return values


def our_light(inputs):
    observer, stars, values = inputs.observer(), _in_order(inputs.stars.name), {}
    au = SEPARATION_ARCSEC * inputs.stars.distance_pc[stars, None]
    ratio = 10 ** (-0.4 * DELTA_MAG)
    for index, band in enumerate(("search", "spectrum")):
        bands = np.full(len(stars), index)
        rates = observer.count_rates(stars, bands, au)
        sensitivity = observer.sensitivity(stars, bands, (au / observer.scale[stars, None]) ** 2)
        values |= {
            f"{band}'s planet rate": rates.planet[:, 0] * ratio,
            f"{band}'s leak": rates.starlight[:, 0],
            f"{band}'s zodi": rates.zodi[:, 0],
            f"{band}'s exozodi": rates.exozodi[:, 0],
            f"{band}'s exposure": sensitivity.exposure_s(ratio)[:, 0],
            f"{band}'s IWA": observer.bands.inner_arcsec[index],
            f"{band}'s OWA": observer.bands.outer_arcsec[index],
        }
    values["bright planet's spectrum"] = sensitivity.exposure_s(10 ** (-0.4 * _BRIGHT_DELTA_MAG))[
        :, 0
    ]
    return values


def their_time(specs):
    """Return the days that EXOSIMS's clock grants to a survey that always asks for more."""
    clock, in_first_year = _built("TimeKeeping", specs), 0
    while clock.allocate_time(0.25 * u.d) or _to_next_block(clock):
        if clock.currentTimeNorm <= 1 * u.yr:
            in_first_year = clock.exoplanetObsTime.to_value("d")
    return {
        "start": clock.missionStart.mjd - _EPOCH_MJD,
        "life": clock.missionLife.to_value("d"),
        "telescope time": clock.exoplanetObsTime.to_value("d"),
        "first year's telescope time": in_first_year,
    }


def _to_next_block(clock):
    if clock.OBnumber + 1 == len(clock.OBstartTimes):
        return False
    clock.advancetToStartOfNextOB()
    return True


def our_time(inputs):
    limits, start = Limits.of(inputs.mission), inputs.mission.calendar.start
    return {
        "start": (np.datetime64(f"{start:%Y-%m-%d}") - np.datetime64("1858-11-17")).astype(int)
        - _EPOCH_MJD,
        "life": limits.life_s / DAY_S,
        "telescope time": min(limits.telescope_s, limits.life_s) / DAY_S,
        "first year's telescope time": min(limits.one_visit_s, YEAR_S) / DAY_S,
    }


def their_visits(specs):
    """Return what EXOSIMS's scheduler charges for a search, and the rules that it follows."""
    survey = _built("SurveySimulation", specs)
    modes = _search_and_spectrum(survey.OpticalSystem)
    star = _in_order(survey.TargetList.Name)[-1]  # near the ecliptic, where Sun angles matter
    in_view = survey.koMaps[modes["search"]["syst"]["name"]][star]
    window = max(map(len, "".join("x" if day else " " for day in in_view).split()))
    survey.observation_detection(star, 1 * u.d, modes["search"])
    cap = survey.OpticalSystem.intCutoff / modes["spectrum"]["timeMultiplier"]
    return {
        "time charged for a 1-day search": survey.TimeKeeping.exoplanetObsTime.to_value("d"),
        "longest exposure": cap.to_value("d"),
        "longest time in view": window,
        "detections needed": getattr(survey, "n_det_min", 1),
        "bands observed": 1 if getattr(survey, "det_only", False) else 2,
    }


def our_visits(inputs):
    observer, mission = inputs.observer(), inputs.mission
    costs = visit_costs(observer, np.array([DAY_S]), np.zeros(1))
    return {
        "time charged for a 1-day search": costs.search_s[0] / DAY_S,
        "longest exposure": mission.instrument.max_exposure_s / DAY_S,
        "longest time in view": observer.window_s[_in_order(inputs.stars.name)[-1]] / DAY_S,
        "detections needed": mission.campaign.detections,
        "bands observed": len(observer.bands.snr),
    }


def their_stars(specs):
    targets = _built("TargetList", specs)
    return {"stars kept": targets.nStars, "sum of distances": targets.dist.value.sum()}


def our_stars(inputs):
    kept = qualifying(inputs)[1].kept
    return {"stars kept": len(kept), "sum of distances": inputs.stars.distance_pc[kept].sum()}


def _geometric_mean(values):
    return np.exp(np.mean(np.log(values)))


def their_planets(specs):
    """Return the averages of a universe that EXOSIMS draws around many copies of one star."""
    universe = _built("SimulatedUniverse", specs)
    targets = universe.TargetList
    luminosity = targets.L[_in_order(targets.Name)[-1]]
    targets.nStars = int(min(N_PLANETS / universe.PlanetPopulation.eta, 20_000))
    targets.L = np.full(targets.nStars, luminosity)
    universe.gen_physical_properties(**specs)
    dust = np.concatenate([universe.ZodiacalLight.gen_systemnEZ(1000) for _ in range(100)])
    return {
        "planets per star": universe.nPlans / targets.nStars,
        "semi-major axis": _geometric_mean(universe.a.to_value("AU")),
        "radius": _geometric_mean(universe.Rp.to_value("earthRad")),
        "eccentricity": np.mean(universe.e),
        "albedo": np.mean(universe.p),
        "cosine of inclination": np.mean(np.abs(np.cos(universe.I).value)),
        "phase function at 90°": universe.PlanetPhysicalModel.calc_Phi(
            np.array([90.0]) * u.deg, np.asarray([])
        ),
        "median exozodi": np.median(dust),
        "upper quartile of exozodi": np.quantile(dust, 0.75),
    }


def our_planets(inputs):
    observer = inputs.observer()
    sample, scale = observer.draw(N_PLANETS), observer.scale[_in_order(inputs.stars.name)[-1]]
    return {
        "planets per star": inputs.eta_ops,
        "semi-major axis": _geometric_mean(sample.axis_au) * scale,
        "radius": _geometric_mean(sample.radius_earth),
        "eccentricity": np.mean(sample.eccentricity),
        "albedo": mean_albedo(inputs.mission.planets, inputs.sought),
        "cosine of inclination": np.mean(np.abs(sample.cos_inclination)),
        "phase function at 90°": 0.25 if sample.quasi_lambert else 1 / np.pi,
        "median exozodi": np.median(inputs.dust_values),
        "upper quartile of exozodi": np.quantile(inputs.dust_values, 0.75),
    }


def their_fuel(specs):
    """Return the first slew's time, and how many slews of 60 degrees empty EXOSIMS's tanks."""
    shade, angle, times = _built("Observatory", specs), np.array([60.0]) * u.deg, []
    while shade.scMass > shade.dryMass or shade.refuel_tank(None):
        times.append(shade.calculate_slewTimes(None, 0, None, angle, None, None)[0])
        shade.log_occulterResults({}, times[-1], 0, angle[0], None)
    return {"slew time": times[0].to_value("d"), "slews per mission": len(times)}


def our_fuel(inputs):
    shade = inputs.mission.starshade
    per_slew_m_s = 2 * shade.separation_m / shade.slew_time_s
    return {
        "slew time": shade.slew_time_s / DAY_S,
        "slews per mission": delta_v_budget(shade) / per_slew_m_s,
    }


# The functions that measure each topic, in EXOSIMS and in drmsim.
MEASURES = {
    "light": (their_light, our_light),
    "time": (their_time, our_time),
    "visits": (their_visits, our_visits),
    "stars": (their_stars, our_stars),
    "planets": (their_planets, our_planets),
    "fuel": (their_fuel, our_fuel),
}
