"""Against AYO: its exposure times (Stark et al. 2025), and a whole run by C. Stark."""

import re
from dataclasses import replace

import numpy as np

import drmsim
from drmsim.base.units import DAY_S, RADIAN_ARCSEC, YEAR_S
from drmsim.mission.load import mission_from_data
from drmsim.mission.schema import Detector
from drmsim.optics.curves import Response
from drmsim.physics.completeness import dynamic_completeness
from drmsim.physics.exposure import Sensitivity, count_rates, detector_rate
from drmsim.physics.observer import Observer
from drmsim.physics.photometry import exozodi_per_star, photons_per_jansky, zodi_jy_arcsec2
from drmsim.physics.planets import exo_earth_eta
from drmsim.planning.assess import Assessor
from drmsim.planning.inputs import read_inputs
from drmsim.planning.limits import Limits, Room
from drmsim.planning.sequence import best_phase_follow_up
from tests.validation.common import Check, near, read_columns, reference_file, reported, within

_WIDE_MAS = 100  # 3.5 lambda/D at 1 um, where the coronagraph nears its full throughput


def exposure_times():
    """The ten AYO rows of the exposure cross-validation: relative differences"""
    sheet = read_columns(reference_file("exposure/cross_validation.csv"))
    row = {name: values[sheet["code"] == "AYO"] for name, values in sheet.items()}
    limit = row["λ"] * 1e-9 / row["D"] * RADIAN_ARCSEC
    aperture = row["omega_core"] * limit**2
    collected = row["A"] * row["T_optical"] * row["QE"] * row["dQE"] * row["Δλ"]
    contrast = row["I_star"] * row["omega_core"] / row["T_core"]
    # The sheet's sky transmission is summed over 16 pixels.
    response = Response(contrast, row["T_core"], row["skytrans"] / 16, 0.029 * contrast)
    detectors = (
        Detector.model_validate(
            {
                "pixel_scale": f"{pixel} mas",
                "dark_current": f"{dark} electron/s",
                "clock_induced_charge": f"{charge} electron",
                "read_time": f"{frame} s",
            }
        )
        for pixel, dark, charge, frame in zip(
            *(row[k] for k in ("det_pixscale", "det_DC", "det_CIC", "t_photon_count")), strict=True
        )
    )
    noise = np.array(list(map(detector_rate, detectors, aperture)))
    sources = (row[name] * collected for name in ("F_star", "F_zodi", "F_exozodi"))
    rates, flux_ratio = count_rates(*sources, response, aperture, noise), row["F_p"] / row["F_star"]
    single = row["star"] != "HIP 77052"
    for label, ours, theirs in (
        ("Planet", rates.planet * flux_ratio, row["CR_p"]),
        ("Leaked starlight", rates.starlight, row["CR_bs"]),
        ("Zodi", rates.zodi, row["CR_bz"]),
        ("Exozodi", rates.exozodi, row["CR_bez"]),
        ("Noise floor", rates.noise_floor, row["CR_NF"]),
        ("Detector, but for HIP 77052", rates.detector[single], row["CR_bd"][single]),
    ):
        yield within(f"Count rate: {label[0].lower()}{label[1:]}", "AYO", ours / theirs - 1, 0.01)
    odd = np.abs(rates.detector / row["CR_bd"] - 1)[~single].max()
    yield reported("Count rate: detector, HIP 77052", "AYO", f"within {odd:.2g}")
    with_companion = replace(rates, starlight=rates.starlight + row["CR_bstray"])
    time = Sensitivity.of(with_companion, row["SNR"], 2).exposure_s(flux_ratio)
    yield within("Science time", "AYO", time / row["t_science"] - 1, 0.01)
    total = time * row["t_overhead,dynamic"] + row["t_overhead,static"]
    yield within("Time with overheads", "AYO", total / row["t_exp"] - 1, 0.01)

    placed = np.isfinite(row["Ecliptic latitude"])
    jansky = np.array(list(map(zodi_jy_arcsec2, row["Ecliptic latitude"], row["λ"] * 1e-9)))
    zodi = jansky * photons_per_jansky(1) / row["λ"] / 1e4
    yield within(
        "Our zodi model, against the sheet's input", "AYO", (zodi / row["F_zodi"] - 1)[placed], 0.05
    )
    dust = 3 * row["F_star"] * exozodi_per_star(row["dist"], np.sqrt(row["L_star"]))
    yield within("Our exozodi model, likewise", "AYO", dust / row["F_exozodi"] - 1, 0.05)


def ayo_mission():
    """AYO's input file as a drmsim mission. The manual lists what had to be assumed."""
    lines = (
        line.split(";")[0] for line in reference_file("ayo/yield_run.ayo").read_text().splitlines()
    )
    pairs = (re.fullmatch(r"(\w+)\s*=\s*([-+.,\dEe\[\] ]+?)\s*", line) for line in lines)
    given = {
        m[1]: np.array(m[2].strip("[]").split(","), float).squeeze().tolist() for m in pairs if m
    }
    filters = {
        f"{wavelength:.2f}": {
            "wavelength": f"{wavelength} um",
            "resolving_power": given["SR"] / given["nchannels"],
            "throughput": throughput * given["Tcontam"],
        }
        for wavelength, throughput in zip(given["lambda"], given["Toptical"], strict=True)
    }
    longest_s = (given["td_limit"] - given["toverhead_fixed"]) / given["toverhead_multi"]
    instrument = {
        "diameter": f"{given['D']} m",
        "fill_factor": 427518.2e-4 / (np.pi * 7.87**2 / 4),
        "iwa": f"{given['IWA']} lambda/D",
        "owa": f"{given['OWA']} lambda/D",
        "delta_mag0": 35,
        "snr": given["SNR"],
        "aperture_radius": f"{given['photap_rad']} lambda/D",
        "background_factor": given["CRb_multiplier"],
        "max_exposure": f"{longest_s} s",
        "coronagraph": {"table": str(reference_file("ayo/coronagraph1_unedited.csv").resolve())},
        "detector": {"quantum_efficiency": given["det_QE"] * given["det_dQE"]},
        "filters": filters,
        "spectrograph": {
            "wavelength": f"{given['sc_lambda'][-1]} um",
            "resolving_power": given["sc_SR"][-1],
            "snr": given["sc_SNR"][-1],
            "throughput": given["sc_Toptical"][-1] * given["Tcontam"],
        },
    }
    survey = {
        "exposures": "optimized",
        "max_observing_time": f"{given['total_survey_time']} yr",
        "min_visits_per_star": given["minvisits"],
        "follow_up_filters": False,
        "follow_up_at": "best_phase",
    }
    overheads = {
        "alignment": f"{given['toverhead_fixed']} s",
        "proportional": given["toverhead_multi"] - 1,
    }
    return mission_from_data(
        {
            "catalog": {
                "path": str(reference_file("ayo/target_list.csv").resolve()),
                "photometry": "linear",
            },
            "instrument": instrument,
            "backgrounds": {"companions": True},
            "planets": {"population": "exo_earth", "albedo": 0.2},
            "overheads": overheads,
            "survey": survey,
        }
    )


def _star_by_star(label, ours, theirs):
    miss = ours - theirs
    spread = f"median {np.median(miss):+.3f}; 90% within {np.percentile(np.abs(miss), 90):.3f}"
    return reported(
        f"{label}, star by star", "AYO", f"{spread}; r = {np.corrcoef(ours, theirs)[0, 1]:.2f}"
    )


def _aim(quantity, theirs, ours, binding=False):
    """10% is an aim, and binds only where the inputs that AYO does not publish matter little."""
    miss = ours / theirs - 1
    met = bool(abs(miss) <= 0.1)
    tolerance = "10%" if binding else f"aim of 10% {'met' if met else 'missed'}"
    return Check(
        quantity, f"{theirs:.2f}", f"{ours:.2f} ({miss:+.0%})", tolerance, met if binding else None
    )


def whole_run():
    """A whole AYO run: 132 stars, two years"""
    mission, listed = ayo_mission(), read_columns(reference_file("ayo/target_list.csv"))
    stars, theirs = drmsim.read_catalog(mission.catalog.path).stars, listed["Total HZ Completeness"]
    yield near("η of the exo-Earth population", 0.240, exo_earth_eta(), 0.001, digits=3)
    plan = drmsim.precompute(mission)
    targets = plan.targets
    planned = dict(
        zip(
            targets.stars.name,
            targets.accumulated[np.arange(len(targets)), targets.planned_visits],
            strict=True,
        )
    )
    ours = np.array([planned.get(name, 0.0) for name in stars.name])
    yield _aim(
        "Optimised by drmsim: planets", 21.81, drmsim.run(plan, 100_000)["discoveries"].mean()
    )
    yield _aim("Its summed completeness", 89.23, ours.sum())
    yield reported("Its stars", "132", str(len(targets)))
    yield _star_by_star("Its completeness", ours, theirs)

    visits = read_columns(reference_file("ayo/observations.csv"))
    observer = Observer(mission, stars, read_inputs(mission).curves)
    assess, overheads = Assessor(observer), mission.overheads
    room = Room.of(observer, Limits.of(mission), np.arange(len(stars)))
    found, spectra_s = np.zeros((2, len(stars)))
    for star, number in enumerate(listed["starID"]):
        own, index = visits["starID"] == number, np.array([star])
        band = np.array(
            [observer.filters.index(f"{listed['Detection Wavelength (microns)'][star]:.2f}")]
        )
        exposures = (visits["Exp Time (days)"][own] * DAY_S - overheads.alignment_s) / (
            1 + overheads.proportional
        )
        years = visits["Visit dt (years)"][own] * YEAR_S * observer.years_per_s[star]
        counted = np.isfinite(best_phase_follow_up(observer, observer.sample, index, band, 64))
        views = observer.views(index, band, np.maximum(exposures, 1)[None])
        found[star] = dynamic_completeness(observer.sample, views, years[None], None, counted).sum()
        spectra_s[star] = assess(
            index, band, np.array([exposures.mean()]), room
        ).follow_up_exposure_s(own.sum())[0, -1]
    yield _aim("At AYO's own exposures and epochs: summed completeness", 89.23, found.sum())
    yield _star_by_star("That completeness", found, theirs)
    days = (
        listed["Total EEC Yield"]
        @ (overheads.alignment_s + (1 + overheads.proportional) * spectra_s)
        / DAY_S
    )
    yield reported("Days for the spectra of AYO's planets", "363.6", f"{days:.1f}")
    wide = listed["EEID (mas)"] > _WIDE_MAS
    glare = 10 ** (-0.4 * listed["WDS_dmag"]) > 1e-2
    glare &= listed["WDS_sep"] < 20
    for label, subset in (
        ("a companion within 20 arcsec and 5 mag", glare),
        (f"no such companion, and an Earth twin inside {_WIDE_MAS} mas", ~glare & ~wide),
        ("neither", ~glare & wide),
    ):
        quantity = f"That sum, for the {subset.sum()} stars with {label}"
        yield _aim(quantity, theirs[subset].sum(), found[subset].sum(), binding=label == "neither")
