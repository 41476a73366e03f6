"""Read an EXOSIMS script as data: its keys, the modules it names, and the files it needs."""

import json
import math
import re
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from drmsim.base.errors import InputError
from drmsim.base.files import shown
from drmsim.base.units import NUMBER
from drmsim.importers.draft import Draft, Keys
from drmsim.importers.places import expanded, file_name, find

INSTRUMENTS, SYSTEMS, MODES = "scienceInstruments", "starlightSuppressionSystems", "observingModes"
PROTOTYPE = "prototype"
YAML_SUFFIXES = (".yaml", ".yml")
_SIGNS_OF_A_SCRIPT = {"modules", INSTRUMENTS, SYSTEMS}
_MAX_VALUES = 100_000  # YAML's aliases let a small file stand for any number of values


@dataclass(frozen=True)
class Script:
    """A parsed EXOSIMS script. `place` is a folder that the user gave to search for its files."""

    keys: Keys
    counts: dict[str, int]  # the number of instruments, of systems and of modes, by list name
    place: Path | None
    # Each file found so far, with its path as the script wrote it.
    found: dict[Path, str] = field(default_factory=dict)
    # The known module that the user chose in place of the script's, by kind of module.
    substitutes: dict[str, str] = field(default_factory=dict)

    @property
    def draft(self) -> Draft:
        return self.keys.draft

    @property
    def modules(self) -> Keys:
        return Keys(self.draft, "modules.")

    def module(self, kind: str) -> str:
        """Return the name of the module that the import takes the script to use for this kind."""
        return self.substitutes.get(kind) or self.written_module(kind)

    def written_module(self, kind: str) -> str:
        """Return the name of the script's module of this kind, or PROTOTYPE if it is blank.

        The name is only compared with known names. The module is never imported.
        """
        name = class_name(self.modules.text(kind)) if kind in self.modules else ""
        return PROTOTYPE if name in ("", kind) else name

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


def class_name(module: str) -> str:
    """Return the class that a script means by a module's name, dotted name or file path."""
    return file_name(module.strip()).removesuffix(".py").rpartition(".")[2]


def read_script(path: Path, text: str, place: Path | None) -> Script:
    """Parse a script, and flatten its keys to names such as "observingModes[0].SNR"."""
    specs, outer_keys = _unwrapped(_parsed(path, text))
    if "sweepType" in specs:
        raise InputError(
            f"{shown(path)}: is a recipe for a sweep, not a mission; import the script that it "
            "names, and vary that with `drmsim sweep`"
        )
    if not specs.keys() & _SIGNS_OF_A_SCRIPT:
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
    draft = Draft(path, given)
    for key, value in outer_keys.items():
        if key not in given:
            given[key] = value
            draft.leave(key, "it is outside the section that holds the EXOSIMS script")
    folder = place.parent if place and place.is_file() else place
    return Script(Keys(draft), counts, folder)


def _unwrapped(specs: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the script, and the keys around it if it is one section of another tool's settings."""
    holders = [
        key
        for key, value in specs.items()
        if isinstance(value, dict) and value.keys() >= _SIGNS_OF_A_SCRIPT
    ]
    if specs.keys() & _SIGNS_OF_A_SCRIPT or len(holders) != 1:
        return specs, {}
    return specs[holders[0]], {key: value for key, value in specs.items() if key not in holders}


def _parsed(path: Path, text: str) -> dict[str, Any]:
    """Parse a script as YAML or as JSON. As in EXOSIMS, the file's name says which."""
    is_yaml = path.suffix.lower() in YAML_SUFFIXES
    try:
        specs = _as_json_values(yaml.safe_load(text)) if is_yaml else json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{shown(path)}, line {error.lineno}: not valid JSON ({error.msg}); "
            "check its commas, quotes and brackets"
        ) from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"{shown(path)}, line {line}: not valid YAML ({error.problem}); "
            "check its indentation, quotes and brackets"
        ) from None
    except (RecursionError, ValueError, yaml.YAMLError):
        language = "YAML" if is_yaml else "JSON"
        raise InputError(f"{shown(path)}: not valid {language}, or nested too deeply") from None
    if not isinstance(specs, dict):
        raise InputError(f"{shown(path)}: expected one {{...}} of keys; give an EXOSIMS script")
    return specs


def _as_json_values(document: Any) -> Any:
    """Return parsed YAML with only the types that JSON has. Raises ValueError if it is too large.

    YAML 1.1 takes 1e-10 and Infinity for text, where a script means numbers.
    """
    values_seen = count()

    def plain(value: Any) -> Any:
        if next(values_seen) > _MAX_VALUES:
            raise ValueError("too many values")
        if isinstance(value, dict):
            return {str(key): plain(item) for key, item in value.items()}
        if isinstance(value, list):
            return [plain(item) for item in value]
        if value is None or isinstance(value, int | float):
            return value
        if value in ("Infinity", "inf"):
            return math.inf
        is_number = "e" in str(value).lower() and re.fullmatch(NUMBER, str(value))
        return float(value) if is_number else str(value)

    return plain(document)


def _flattened(name: str, value: Any, depth: int = 4) -> dict[str, Any]:
    if not isinstance(value, dict) or not value or depth == 0:
        return {name: value}
    parts = (_flattened(f"{name}.{key}", item, depth - 1) for key, item in value.items())
    return {key: item for part in parts for key, item in part.items()}
