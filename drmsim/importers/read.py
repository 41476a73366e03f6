"""From an EXOSIMS script or an AYO input file to a mission."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

from drmsim.base.bundled import resolve
from drmsim.base.errors import InputError
from drmsim.base.files import decode, read_bytes, shown
from drmsim.importers.account import account_of
from drmsim.importers.ayo import import_ayo
from drmsim.importers.draft import Draft
from drmsim.importers.exosims.mission import import_exosims
from drmsim.importers.imported import ImportedMission
from drmsim.mission.load import load_mission
from drmsim.planning.inputs.read import read_inputs
from drmsim.planning.targets.select import qualifying

_MAX_BYTES = 1_000_000
_BEYOND_REACH_MAG = 35  # neither code has such a limit, so noise alone sets the depth
_N_PLANETS = 4096  # as in the bundled HWO missions


def import_mission(
    path: str | Path, *, coronagraph: str | Path | None = None, catalog: str | Path | None = None
) -> ImportedMission:
    """Read an EXOSIMS JSON script or an AYO input file. It is data, and nothing in it is run.

    `coronagraph` is where the design is, if not where the input says: for EXOSIMS a folder to
    search, and for AYO a package or a curve file. `catalog` is a table of stars to use.
    """
    path = Path(path)
    text = decode(read_bytes(path, _MAX_BYTES), path)
    place = None if coronagraph is None else Path(coronagraph)
    if place is not None and not place.exists():
        raise InputError(f"{shown(place)}: no such file or folder; check --coronagraph")
    stars = None if catalog is None else resolve(str(catalog), Path.cwd(), "catalogs")
    if text.lstrip().startswith("{") or path.suffix.lower() == ".json":
        code, draft = "EXOSIMS", import_exosims(path, text, place, stars)
    else:
        code, draft = "AYO", import_ayo(path, text, place, stars)
    draft.values["name"] = f"{path.stem} (from {code})"
    why = "out of the way, so that noise alone sets the depth"
    draft.assume("instrument.delta_mag0", _BEYOND_REACH_MAG, why)
    draft.assume("sampling.n_planets", _N_PLANETS, "enough for the yield of many stars")
    imported = ImportedMission(code, account_of(draft), draft)
    _check(imported, draft)
    return imported


def _check(imported: ImportedMission, draft: Draft) -> None:
    """Refuse a mission that would not load, naming the keys of the input that are behind it."""
    with TemporaryDirectory() as folder:
        file = Path(folder).resolve() / "mission.yaml"
        imported.save(file)
        try:
            qualifying(read_inputs(load_mission(file)))
        except InputError as error:
            problems = re.sub(rf"{re.escape(shown(file))}(, line \d+)?: ", "", str(error))
            behind = [
                name for key, names in draft.sources.items() if key in problems for name in names
            ]
            hint = f"\nCheck {', '.join(dict.fromkeys(behind))}." if behind else ""
            draft.refuse(f"the mission that it makes is not valid:\n{problems}{hint}")
