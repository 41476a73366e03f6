"""Change each key that an import carries over, and compare the effect in EXOSIMS and in drmsim."""

import json
import logging
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import numpy as np

import drmsim
from drmsim.planning.inputs.read import read_inputs
from tests.validation.common import Check
from tests.validation.exosims_changes import CHANGES, write_files, write_script
from tests.validation.exosims_import import require_exosims, scripts
from tests.validation.exosims_measures import MEASURES, exosims_specs

# The largest relative difference allowed between the two codes' changes, by topic. Stars are 3%
# brighter in drmsim, which shifts the balance of an exposure's terms. EXOSIMS draws its planets
# at random, and counts whole days in view and whole slews.
TOLERANCE = {
    "light": 0.03,
    "time": 0.01,
    "visits": 0.04,
    "stars": 0.001,
    "planets": 0.04,
    "fuel": 0.02,
}


def _name(key):
    """Return a key's name without the instrument, system or mode that has it."""
    first, _, rest = key.partition(".")
    if rest.startswith("csv_names."):
        return "csv_names"
    return key if first in ("modules", "optional_filters") else rest or first


def _carried(account):
    """Return the names of the keys that were carried over, from the script or from a default."""
    defaults = [
        key.partition(" = ")[0]
        for key, text in account.assumed.items()
        if " = " in key and ";" not in text
    ]
    return set(map(_name, [*account.carried, *defaults]))


class _Bench:
    """Runs scripts in both codes, once each, and collects the keys that they carry over."""

    def __init__(self, folder):
        self.folder, self.results, self.carried = folder, {}, set()

    def measure(self, topic, *settings):
        """Return EXOSIMS's quantities, drmsim's, and the account of the import."""
        script = write_script(self.folder / "script.json", *settings)
        key = topic, json.dumps(json.loads(script.read_text()), sort_keys=True)
        if key not in self.results:
            theirs, ours = MEASURES[topic]
            imported = drmsim.import_mission(script)
            *_, file = imported.save(self.folder / "mission.yaml", force=True)
            self.carried |= _carried(imported.account)
            with exosims_specs(script) as specs:
                reference = theirs(specs)
            inputs = read_inputs(drmsim.load_mission(file))
            self.results[key] = reference, ours(inputs), imported.account
        return self.results[key]


def _row(bench, change):
    """Compare a change in every quantity of its topic, and show the one that changes most."""
    their_before, our_before, _ = bench.measure(change.topic, change.given)
    their_after, our_after, account = bench.measure(change.topic, change.given, change.values)
    theirs = {name: their_after[name] / their_before[name] for name in their_before}
    ours = {name: our_after[name] / our_before[name] for name in their_before}
    errors = {
        name: np.max(np.abs(ours[name] / theirs[name] / change.gaps.get(name, 1) - 1))
        for name in theirs
    }
    sizes = {name: abs(np.log(np.median(theirs[name]))) for name in theirs}
    shown = max(change.gaps or sizes, key=lambda name: round(sizes[name], 3))
    worst, tolerance = np.max(list(errors.values())), TOLERANCE[change.topic]
    # A change that neither code feels would agree whatever the import did.
    is_felt = max(sizes[shown], abs(np.log(np.median(ours[shown])))) > 2 * tolerance
    is_listed = change.listed in " ".join(account.approximated.values())
    label = ", ".join(dict.fromkeys(f"`{_name(key)}`" for key in change.values))
    label += f", {change.case}" if change.case else ""
    gap = f"; listed as {change.gaps[shown]:.2f} times EXOSIMS's" if change.gaps else ""
    return Check(
        f"{label}: {'no change' if change.is_neutral else shown}",
        f"× {np.median(theirs[shown]):.3f}",
        f"× {np.median(ours[shown]):.3f}{gap}; all within {worst:.1%}",
        f"{tolerance:.1%}".replace(".0", ""),
        bool(worst <= tolerance and is_felt != change.is_neutral and is_listed),
    )


def exosims_keys():
    """Each key that is carried over, changed in a script: the factor by which each code responds"""
    package = require_exosims()
    # The imports warn of moved working angles, which are meant.
    quiet = mock.patch.object(logging.getLogger("drmsim"), "disabled", new=True)
    with TemporaryDirectory() as folder, quiet:
        bench = _Bench(Path(folder))
        write_files(bench.folder, package)
        rows = [_row(bench, change) for change in CHANGES]
        for script in scripts():
            with suppress(drmsim.InputError):
                bench.carried |= _carried(drmsim.import_mission(script).account)
    untested = bench.carried - {_name(key) for change in CHANGES for key in change.values}
    label = (
        f"Keys with no row, of the {len(bench.carried)} that these and the wheel's scripts carry"
    )
    return [*rows, Check(label, "", ", ".join(sorted(untested)) or "0", "0", not untested)]
