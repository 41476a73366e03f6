"""Rewrite the tables in configs/hwo_eac1.yaml from the `hwo-sci-eng` package."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from drmsim.base.arrays import Floats
from tools.spectra import package_folder

MISSION = Path(__file__).parents[1] / "configs/hwo_eac1.yaml"
# The dichroic switches from the visible to the infrared channel between 995 and 1005 nm.
VISIBLE_NM = np.array([*range(380, 1000, 20), 995, 1000], float)
INFRARED_NM = np.array([1005, *range(1050, 1750, 50)], float)
# The package has no throughput curve for these elements, so they are taken to be lossless.
_LOSSLESS = ("pol_beamsplitter", "filters", "Detector")
_PAIRS_PER_LINE = 5


@cache
def configuration(name: str) -> Any:
    """Return the content of one of the package's YAML files.

    A leading "../" is dropped from `name`, because the files refer to each other from subfolders.
    """
    folder = package_folder("hwo_sci_eng.obs_config")
    return yaml.safe_load((folder / name.removeprefix("../")).read_text("utf-8"))


def _curve(name: str, nm: Floats) -> Floats:
    wavelengths, values = (np.array(column, float) for column in configuration(name).values())
    # The wavelengths in the files for the silica plates are out of order.
    order = np.argsort(wavelengths, kind="stable")
    return np.asarray(np.interp(nm, wavelengths[order], values[order]))


def throughput(channel: str, nm: Floats) -> Floats:
    """Return the throughput of the whole optical path, for the channel "Visible" or "NIR"."""
    parts = configuration("Tel/EAC1.yaml") | configuration("CI/CI.yaml")
    product = np.ones(len(nm))
    for name in parts["opticalpath"]["full_path"]:
        if name in _LOSSLESS or name == "unitless":  # "unitless" only pads the list
            continue
        passes = "reflectivity" not in parts[name] or (name, channel) == (
            "wave_beamsplitter",
            "NIR",
        )
        product *= _curve(parts[name]["transmission" if passes else "reflectivity"], nm)
    return product


def quantum_efficiency(channel: str, nm: Floats) -> Floats:
    """Return a channel's quantum efficiency, which is the same for its imager and spectrograph."""
    return _curve(configuration("CI/CI.yaml")[f"{channel}_Channels"]["Detectors"]["IFS"]["QE"], nm)


def _rows(nm: Floats, values: Floats, indent: str) -> str:
    pairs = [f"[{at:g} nm, {value:.3f}]," for at, value in zip(nm, values, strict=True)]
    starts = range(0, len(pairs), _PAIRS_PER_LINE)
    return "".join(f"{indent}{' '.join(pairs[i : i + _PAIRS_PER_LINE])}\n" for i in starts)


def with_tables(text: str) -> str:
    """Return the mission file's text with new rows in each table that a YAML anchor marks."""
    for anchor, nm, values in (
        ("visible_optics", VISIBLE_NM, throughput("Visible", VISIBLE_NM)),
        ("emccd", VISIBLE_NM, quantum_efficiency("Visible", VISIBLE_NM)),
        ("infrared_optics", INFRARED_NM, throughput("NIR", INFRARED_NM)),
        ("avalanche_diodes", INFRARED_NM, quantum_efficiency("NIR", INFRARED_NM)),
    ):
        found = re.search(rf"^( *)\w+: &{anchor} \[.*\n((?: *\[.*\n)*)", text, re.MULTILINE)
        if found is None:
            raise ValueError(f"{MISSION.name} has no list with the anchor &{anchor}")
        text = text[: found.start(2)] + _rows(nm, values, found[1] + "  ") + text[found.end(2) :]
    return text


if __name__ == "__main__":
    MISSION.write_text(with_tables(MISSION.read_text("utf-8")), "utf-8")
