"""C. Stark's AYO run as a mission. docs/validation.md lists what is added to its input file."""

import numpy as np
from astropy.io import fits

import drmsim
from drmsim.mission.bands import named_bands
from tests.validation.common import read_columns, reference_file

# From the header of the run's coronagraph, eac1_aavc.
OBSCURED, DESIGN_BANDWIDTH = 0.1748, 0.1
_SHEET_FILL = 427518.2e-4 / (np.pi * 7.87**2 / 4)  # the cross-validation's fill factor


def _write_design(folder, without):
    """Write the run's coronagraph curves, with the inferred inputs, as a folder of FITS files."""
    listed = read_columns(reference_file("ayo/coronagraph1.csv"))
    core = read_columns(reference_file("ayo/core_area_inferred.csv"))
    contrast, throughput = listed["Contrast (for a point source)"], listed["Core throughput"]
    if without != "peak_contrast":
        # AYO's contrast is the leak over the PSF's peak. Ours is over the light in the core.
        contrast = contrast * core["psf_peak_per_lod2"] * core["core_area_lod2"] / throughput
    curves = {
        "core_contrast": contrast,
        "core_thruput": throughput,
        "occ_trans": listed["Skytrans"],
    }
    if without != "core_area":
        curves["core_area"] = core["core_area_lod2"]
    cards = {
        "UNITS": "LAMBDA/D",
        "OBSCURED": 1 - _SHEET_FILL if without == "obscuration" else OBSCURED,
    }
    if without != "design_bandwidth":
        cards |= {
            "LAMBDA": 1,
            "MINLAM": 1 - DESIGN_BANDWIDTH / 2,
            "MAXLAM": 1 + DESIGN_BANDWIDTH / 2,
        }
    folder.mkdir()
    for name, values in curves.items():
        rows = np.column_stack([listed["Sep (l/D)"], values])
        fits.writeto(folder / f"{name}.fits", rows, fits.Header(cards))
    return folder


def ayo_mission(folder, without=None):
    """Import the run into `folder`, and load it. `without` names an inferred input to omit."""
    path = folder / f"without_{without}.yaml"
    drmsim.import_mission(
        reference_file("ayo/yield_run.ayo"),
        coronagraph=_write_design(path.with_suffix(""), without),
        catalog=reference_file("ayo/target_list.csv"),
    ).save(path)
    mission = drmsim.load_mission(path, {"backgrounds.companion_scatter": without != "scatter"})
    if without != "zero_points":
        return mission
    return drmsim.with_settings(
        mission, {f"{key}.zero_point": None for key in named_bands(mission)}
    )
