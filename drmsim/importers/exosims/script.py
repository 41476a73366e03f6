"""Read an EXOSIMS script as data: its keys, the modules it names, and the files it needs."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from drmsim.base.errors import InputError
from drmsim.base.files import shown
from drmsim.importers.draft import Draft, Keys
from drmsim.importers.places import expanded, file_name, find

INSTRUMENTS, SYSTEMS, MODES = "scienceInstruments", "starlightSuppressionSystems", "observingModes"
PROTOTYPE = "prototype"


@dataclass(frozen=True)
class Script:
    """A parsed EXOSIMS script. `place` is a folder that the user gave to search for its files."""

    keys: Keys
    counts: dict[str, int]  # the number of instruments, of systems and of modes, by list name
    place: Path | None
    # Each file found so far, with its path as the script wrote it.
    found: dict[Path, str] = field(default_factory=dict)

    @property
    def draft(self) -> Draft:
        return self.keys.draft

    @property
    def modules(self) -> Keys:
        return Keys(self.draft, "modules.")

    def module(self, kind: str) -> str:
        """Return the name of the script's module of this kind, or PROTOTYPE if it is blank.

        The name is only compared with known names. The module is never imported.
        """
        name = self.modules.text(kind).strip() if kind in self.modules else ""
        last = file_name(name).removesuffix(".py").rpartition(".")[2]
        return PROTOTYPE if last in ("", kind) else last

    def entries(self, name: str) -> list[Keys]:
        """Return a reader for each entry in the list of instruments, systems or modes."""
        return [Keys(self.draft, f"{name}[{index}].") for index in range(self.counts[name])]

    def files(self, wanted: list[tuple[Keys, str]], *, also_above: bool = False) -> list[Path]:
        """Return the file that each wanted key names, or report all the missing files together.

        With `also_above`, the folder above the script is searched too, because EXOSIMS keeps its
        schedules there.
        """
        folder = self.draft.path.parent
        paths, missing = [], []
        for keys, name in wanted:
            written = expanded(keys.text(name))
            path = find(written, folder, self.place)
            if path is None and also_above:
                path = find(written, folder / "..")
            if path is None or not path.is_file():
                missing.append(f"  {keys.whole(name)}: {written}")
                continue
            if (other := self.found.setdefault(path.resolve(), written)) != written:
                keys.refuse(
                    name,
                    f"{shown(path)} would stand for both {written} and {other}; keep them in "
                    "folders with the names that the script gives",
                )
            if path.resolve() not in (Path(written).resolve(), (folder / written).resolve()):
                self.draft.assumed[f"the place of {written}"] = shown(path)
            paths.append(path)
        if missing:
            self.draft.refuse(
                "cannot find these files:\n" + "\n".join(dict.fromkeys(missing)) + "\nSet any "
                "$VARIABLE in their paths, put them beside the script, or give a folder that "
                "holds them with --coronagraph"
            )
        return paths


def read_script(path: Path, text: str, place: Path | None) -> Script:
    """Parse a script, and flatten its keys to names such as "observingModes[0].SNR"."""
    specs = _parsed(path, text)
    if "sweepType" in specs:
        raise InputError(
            f"{shown(path)}: is a recipe for a sweep, not a mission; import the script that it "
            "names, and vary that with `drmsim sweep`"
        )
    if not specs.keys() & {"modules", INSTRUMENTS, SYSTEMS}:
        raise InputError(f"{shown(path)}: has no modules or {INSTRUMENTS}; give an EXOSIMS script")
    given: dict[str, Any] = {}
    counts = dict.fromkeys((INSTRUMENTS, SYSTEMS, MODES), 0)
    for key, value in specs.items():
        if key in counts and value is not None:
            if not isinstance(value, list) or not all(isinstance(x, dict) for x in value):
                raise InputError(f"{shown(path)}: {key}: expected a list of {{...}} entries")
            counts[key] = len(value)
            for index, entry in enumerate(value):
                given |= _flattened(f"{key}[{index}]", entry)
        if not counts.get(key):
            given |= _flattened(key, value)
    folder = place.parent if place and place.is_file() else place
    return Script(Keys(Draft(path, given)), counts, folder)


def _parsed(path: Path, text: str) -> dict[str, Any]:
    try:
        specs = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{shown(path)}, line {error.lineno}: not valid JSON ({error.msg}); "
            "check its commas, quotes and brackets"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{shown(path)}: not valid JSON, or nested too deeply") from None
    if not isinstance(specs, dict):
        raise InputError(f"{shown(path)}: expected one {{...}} of keys; give an EXOSIMS script")
    return specs


def _flattened(name: str, value: Any, depth: int = 4) -> dict[str, Any]:
    if not isinstance(value, dict) or not value or depth == 0:
        return {name: value}
    parts = (_flattened(f"{name}.{key}", item, depth - 1) for key, item in value.items())
    return {key: item for part in parts for key, item in part.items()}
