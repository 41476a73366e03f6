"""The input file of C. Stark's AYO run as a drmsim mission. The manual lists what is assumed."""

import re

import numpy as np

from drmsim.mission.load import mission_from_data
from tests.validation.common import read_columns, reference_file
from tests.validation.yields import write_columns

N_PLANETS = 4096
# From the header of the run's coronagraph, eac1_aavc.
OBSCURED, DESIGN_BANDWIDTH = 0.1748, 0.1


def ayo_zero_point(wavelength_um):
    table = read_columns(reference_file("ayo/zero_points.csv"))
    return f"{np.interp(1e3 * wavelength_um, table['wavelength_nm'], table['zero_point_jy'])} Jy"


def _numbers():
    """The run's numbers and lists of numbers, by name."""
    text = reference_file("ayo/yield_run.ayo").read_text()
    lines = (line.split(";")[0] for line in text.splitlines())
    pairs = (re.fullmatch(r"(\w+)\s*=\s*([-+.,\dEe\[\] ]+?)\s*", line) for line in lines)
    return {
        m[1]: np.array(m[2].strip("[]").split(","), float).squeeze().tolist() for m in pairs if m
    }


def _curves(without):
    listed = read_columns(reference_file("ayo/coronagraph1.csv"))
    core = read_columns(reference_file("ayo/core_area_inferred.csv"))
    contrast, throughput = listed["Contrast (for a point source)"], listed["Core throughput"]
    if without != "peak_contrast":
        # AYO's contrast is the leak over the PSF's peak. Ours is over the light in the core.
        contrast = contrast * core["psf_peak_per_lod2"] * core["core_area_lod2"] / throughput
    curves = {
        "separation (lambda/D)": listed["Sep (l/D)"],
        "contrast": contrast,
        "core_throughput": throughput,
        "sky_transmission": listed["Skytrans"],
    }
    if without != "core_area":
        curves["core_area ((lambda/D)^2)"] = core["core_area_lod2"]
    return curves


def _bands(given, without):
    """The filters and the spectra, each named by its wavelength in microns."""

    def band(wavelength, resolving_power, snr, throughput):
        return {
            "wavelength": f"{wavelength} um",
            "resolving_power": resolving_power,
            "snr": snr,
            "throughput": throughput * given["Tcontam"],
            "zero_point": None if without == "zero_points" else ayo_zero_point(wavelength),
        }

    channel = 1 / given["SR"] if without == "design_bandwidth" else DESIGN_BANDWIDTH
    filters = {
        f"{wavelength:.2f}": band(wavelength, 1 / (given["nchannels"] * channel), given["SNR"], t)
        for wavelength, t in zip(given["lambda"], given["Toptical"], strict=True)
    }
    rows = zip(*(given[f"sc_{name}"] for name in ("lambda", "SR", "SNR", "Toptical")), strict=True)
    return filters, {f"spectrum {row[0]:.3f}": band(*row) for row in rows}


def ayo_mission(folder, without=None):
    """The curves are written to `folder`. `without` names one inferred input to leave out."""
    given = _numbers()
    filters, spectra = _bands(given, without)
    spectrograph = spectra.pop("spectrum 1.000")
    longest_s = (given["td_limit"] - given["toverhead_fixed"]) / given["toverhead_multi"]
    sheet_fill = 427518.2e-4 / (np.pi * 7.87**2 / 4)  # of the cross-validation's telescope
    instrument = {
        "diameter": f"{given['D']} m",
        "fill_factor": sheet_fill if without == "obscuration" else 1 - OBSCURED,
        "iwa": f"{given['IWA']} lambda/D",
        "owa": f"{given['OWA']} lambda/D",
        "delta_mag0": 35,  # out of the way: the noise floor sets the depth
        "aperture_radius": f"{given['photap_rad']} lambda/D",
        "background_factor": given["CRb_multiplier"],
        "max_exposure": f"{longest_s} s",
        "coronagraph": {
            "table": write_columns(folder / "curves.csv", _curves(without)),
            "contrast_floor": given["raw_contrast_floor"],
            "post_processing_factor": given["noisefloor_PPF"],
        },
        "detector": {"quantum_efficiency": given["det_QE"] * given["det_dQE"]},  # it has no noise
        "filters": filters,
        "spectrograph": spectrograph,
        "spectra": spectra,
    }
    return mission_from_data(
        {
            "catalog": {
                "path": str(reference_file("ayo/target_list.csv").resolve()),
                "photometry": "linear",
            },
            "instrument": instrument,
            "backgrounds": {"companions": True, "companion_scatter": without != "scatter"},
            "planets": {"population": "exo_earth", "albedo": 0.2},
            "overheads": {
                "alignment": f"{given['toverhead_fixed']} s",
                "proportional": given["toverhead_multi"] - 1,
            },
            "survey": {
                "exposures": "optimized",
                "max_observing_time": f"{given['total_survey_time']} yr",
                "min_visits_per_star": given["minvisits"],
                "follow_up_filters": False,
                "follow_up_at": "best_phase",
            },
            "sampling": {"n_planets": N_PLANETS},
        }
    )
