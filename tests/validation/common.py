"""A check, and the data that checks share."""

import csv
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

import drmsim

DATA = Path(__file__).parents[1] / "data"


@dataclass(frozen=True)
class Check:
    """`passed` is None for a figure that is only reported."""

    quantity: str
    reference: str
    ours: str
    tolerance: str
    passed: bool | None


def near(quantity, reference, ours, tolerance, *, shown=None, digits=4):
    passed = bool(abs(ours - reference) <= tolerance)
    return Check(
        quantity, shown or f"{reference:g}", f"{ours:.{digits}g}", f"± {tolerance:g}", passed
    )


def within(quantity, source, differences, tolerance):
    worst = float(np.max(np.abs(differences)))
    return Check(quantity, source, f"within {worst:.2g}", f"{tolerance:g}", worst <= tolerance)


def at_least(quantity, reference, ours, least):
    return Check(quantity, str(reference), f"{ours:g}", f"at least {least:g}", bool(ours >= least))


def reported(quantity, reference, ours):
    return Check(quantity, reference, ours, "", None)


class Unavailable(Exception):
    """Data or a package that a group of checks needs is absent."""


def reference_file(name):
    folder = os.environ.get("DRMSIM_REFERENCE_DATA")
    if not folder:
        raise Unavailable("DRMSIM_REFERENCE_DATA is not set")
    return Path(folder) / name


def read_columns(path):
    """A CSV file by column, read without drmsim."""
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
    columns = read_columns(DATA / f"{name}.csv")
    if "hip" in columns:
        columns["name"] = np.array([f"HIP {hip:.0f}" for hip in columns["hip"]])
    return columns


@cache
def plan_of(mission, *settings):
    """Settings are "KEY=VALUE"."""
    return drmsim.precompute(drmsim.load_mission(mission, dict(s.split("=", 1) for s in settings)))


def positions(names, among):
    return np.array([list(among).index(name) for name in names])
