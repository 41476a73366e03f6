"""The rows of the validation tables, and the data and plans that tests share."""

import csv
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np

import drmsim

DATA = Path(__file__).parents[1] / "data"


@dataclass(frozen=True)
class Check:
    """One row of a validation table. `passed` is None for a figure that is only reported."""

    quantity: str
    reference: str
    ours: str
    tolerance: str
    passed: bool | None


def near(quantity, reference, ours, tolerance, *, shown=None, digits=4):
    """Return a row that passes if `ours` is within `tolerance` of `reference`."""
    passed = bool(abs(ours - reference) <= tolerance)
    return Check(
        quantity, shown or f"{reference:g}", f"{ours:.{digits}g}", f"± {tolerance:g}", passed
    )


def within(quantity, source, differences, tolerance):
    """Return a row that passes if no difference from `source` exceeds `tolerance` in size."""
    worst = float(np.max(np.abs(differences)))
    return Check(quantity, source, f"within {worst:.2g}", f"{tolerance:g}", worst <= tolerance)


def at_least(quantity, reference, ours, least):
    """Return a row that passes if `ours` is `least` or more."""
    return Check(quantity, str(reference), f"{ours:g}", f"at least {least:g}", bool(ours >= least))


def reported(quantity, reference, ours):
    """Return a row that shows a figure and asserts nothing."""
    return Check(quantity, reference, ours, "", None)


class Unavailable(Exception):
    """Data or a package that a group of checks needs is absent."""


def reference_file(name):
    """Return a path in the folder of other people's data, or raise Unavailable."""
    folder = os.environ.get("DRMSIM_REFERENCE_DATA")
    if not folder:
        raise Unavailable("DRMSIM_REFERENCE_DATA is not set")
    return Path(folder) / name


def read_columns(path):
    """Return a CSV file's columns by name, without using drmsim's reader."""
    lines = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]
    header, *rows = csv.reader(lines, skipinitialspace=True)

    def typed(cells):
        try:
            return np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            return np.array(cells)

    return {name.strip(): typed(cells) for name, *cells in zip(header, *rows, strict=True)}


@cache
def paper_table(name):
    """Return the columns of a table of Brown & Soummer (2010), from tests/data."""
    columns = read_columns(DATA / f"{name}.csv")
    if "hip" in columns:
        columns["name"] = np.array([f"HIP {hip:.0f}" for hip in columns["hip"]])
    return columns


def precompute_without_gains(mission):
    """Return a mission's plan with `worth` left empty, in about half the time.

    `worth` is the forecast gain from raising each limit. It changes no DRM, and few tests read it.
    """
    with patch("drmsim.planning.precompute.gains_from_limits", lambda *_: []):
        return drmsim.precompute(mission)


@cache
def plan_of(name, *settings, gains=False):
    """Return the plan of a mission with "KEY=VALUE" settings. Tests share it, so never change it.

    The plan has the gain from raising each limit only if `gains` is true.
    """
    mission = drmsim.load_mission(name, dict(setting.split("=", 1) for setting in settings))
    return drmsim.precompute(mission) if gains else precompute_without_gains(mission)


def positions(names, among):
    """Return the index of each of `names` in the sequence `among`."""
    return np.array([list(among).index(name) for name in names])
