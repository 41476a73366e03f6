"""A mission from its files and overrides, with every fault reported at once."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from drmsim.base.bundled import Shelf, bundled, default_mission, locate, resolve
from drmsim.base.errors import InputError, suggestion
from drmsim.base.files import decode, digest, read_bytes, shown
from drmsim.base.origin import Origin
from drmsim.mission.conflicts import conflicts
from drmsim.mission.document import MAX_BYTES, Document, KeyPath, parse_document, parse_value
from drmsim.mission.keys import leaves, node_at, value_at
from drmsim.mission.layers import Layers
from drmsim.mission.schema import IN_MEMORY, Mission
from drmsim.mission.shorthands import keep_population_eta
from drmsim.mission.spectral import read_rows, table_files
from drmsim.mission.unused_keys import idle_settings, mission_rules, refusals
from drmsim.mission.values import found
from drmsim.tables.in_memory import is_table, table_from_object

Settings = Mapping[str, object]
Source = str | Path | Mapping[str, object]
MAX_EXTENDS = 32
PATH_KEYS: dict[KeyPath, Shelf | None] = {
    ("catalog", "path"): "catalogs",
    ("instrument", "coronagraph", "table"): None,
    ("backgrounds", "exozodi", "path"): None,
    ("planets", "eta_true", "path"): None,
    ("planets", "population", "path"): None,
    ("planets", "others", "path"): None,
}
_MAY_BE_IN_MEMORY = {
    ("catalog", "path"),
    ("planets", "population", "path"),
    ("planets", "others", "path"),
}


def load_mission(source: Source | None = None, settings: Settings | None = None) -> Mission:
    """Read a mission file, a bundled name or a dict; by default mission.yaml, else jwst_starshade.

    A dict has the keys of a file, `extends` included. `settings` override keys, as in
    {"instrument.iwa": "60 mas"}; their text is read as YAML. In both, a value may be an astropy
    quantity, and the `path` of a catalog or of planets a pandas DataFrame or an astropy Table.
    """
    if isinstance(source, Mapping):
        return _mission_from_dict(source, settings or {})
    if not isinstance(source, str | os.PathLike | None):
        raise InputError(f"a mission is a path, a bundled name or a dict; found {found(source)}")
    name = resolve(str(source or default_mission()), Path.cwd(), "configs")
    return mission_from_origin(Origin(name, "" if source else str(Path.cwd())), settings)


def as_mission(mission: Mission | Source) -> Mission:
    """For the functions that take a mission in any form."""
    return mission if isinstance(mission, Mission) else load_mission(mission)


def _mission_from_dict(data: Mapping[str, object], settings: Settings) -> Mission:
    own, digests, layers = Document(plain(data)), dict[str, str](), Layers()
    paths = list(leaves(own.data, nulls=True))
    own.places = {path[:n]: "the mission" for path in paths for n in range(len(path) + 1)}
    _resolve_paths(own, Path.cwd())
    if (parent := own.data.pop("extends", None)) is not None:
        name = resolve(str(parent), Path.cwd(), "configs")
        for layer, written in reversed(list(_read_layers(name, digests))):
            layers.add(layer, own=written)
    layers.add(own)
    return _checked(layers, Origin(digests=digests), settings)


def mission_from_origin(origin: Origin, settings: Settings | None = None) -> Mission:
    """Read the files afresh, and apply the origin's settings and then these."""
    digests: dict[str, str] = {}
    layers = Layers()
    for layer, own in reversed(list(_read_layers(origin.mission, digests))):
        layers.add(layer, own=own)
    settings = settings or {}
    earlier = {key: text for key, text in origin.settings.items() if key not in settings}
    afresh = Origin(origin.mission, origin.default_in, digests=digests, moved=origin.moved)
    return _checked(layers, afresh, earlier, settings)


def mission_from_data(data: dict[str, Any], origin: Origin | None = None) -> Mission:
    """A mission from the result of `Mission.resolved`."""
    return _checked(Layers(Document(data)), origin or Origin())


def with_settings(mission: Mission, settings: Settings) -> Mission:
    """The same mission with some keys changed."""
    return _checked(
        Layers(Document(mission.resolved(), tables=mission.tables)), mission.origin, settings
    )


def plain(value: Any) -> Any:
    """A value as YAML could hold it. Paths and astropy quantities become text; tables stay."""
    if is_table(value):
        return value
    if isinstance(value, np.ndarray) and value.ndim:
        value = list(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    finite = type(value) is float and math.isfinite(value)
    return value if value is None or finite or type(value) in {bool, int} else str(value)


def _read_layers(name: str, digests: dict[str, str]) -> Iterator[tuple[Document, bool]]:
    """The named file, then the one it extends, and so on, each with whether the user wrote it.

    The user did not write a bundled file, nor an unedited copy of one.
    """
    supplied = {path.read_text(encoding="utf-8") for path in bundled("configs").values()}
    chain: list[str] = []
    asked_at = ""
    while True:
        path = locate(name, "configs")
        if not path.exists():
            hint = suggestion(path.stem, bundled("configs"))
            raise InputError(f"{asked_at}{shown(path)}: no such file or bundled mission; {hint}")
        chain.append(shown(name))
        if str(path) in digests or len(chain) > MAX_EXTENDS:
            raise InputError(f"{asked_at}a cycle, or too long ({' -> '.join(chain)}); break it")
        content = read_bytes(path, MAX_BYTES)
        digests[str(path)] = digest(content)
        text = decode(content, path)
        layer = parse_document(text, shown(name))
        _resolve_paths(layer, path.parent)
        parent = layer.data.pop("extends", None)
        yield layer, text.replace("\r\n", "\n") not in supplied
        if parent is None:
            return
        asked_at = f"{layer.place(('extends',))}: extends: "
        if not isinstance(parent, str):
            raise InputError(f"{asked_at}expected one path or bundled name; found {found(parent)}")
        name = resolve(parent, path.parent, "configs")
        if name == str(path) and parent in bundled("configs"):
            name = parent


def _resolve_paths(document: Document, folder: Path) -> None:
    """Make paths absolute. A table in memory is set aside, under a name made from its content."""
    for path in _MAY_BE_IN_MEMORY:
        if is_table(given := value_at(document.data, path[:-1])):  # short for {path: table}
            value_at(document.data, path[:-2])[path[-2]] = {"path": given}
    for section, key in table_files(document.data):
        section[key]["path"] = resolve(section[key]["path"], folder)
    for path, shelf in PATH_KEYS.items():
        section = value_at(document.data, path[:-1])
        value = value_at(document.data, path)
        if isinstance(value, str) and not value.startswith(IN_MEMORY):
            section[path[-1]] = resolve(value, folder, shelf)
        elif is_table(value) and path in _MAY_BE_IN_MEMORY:
            table = table_from_object(value)
            content = [[column.header, column.unit, *column.cells] for column in table.columns]
            section[path[-1]] = name = f"{IN_MEMORY} {digest(json.dumps(content).encode())[:12]}"
            document.tables[name] = table


def _setting_layer(key: str, value: object) -> Document:
    value = plain(value)
    path, place = (
        tuple(key.split(".")),
        f"setting {key}" if is_table(value) else f"setting {key}={value}",
    )
    data: Any = parse_value(value, place) if isinstance(value, str) else value
    for name in reversed(path):
        data = {name: data}
    layer = Document(data, {path: place})
    _resolve_paths(layer, Path.cwd())
    return layer


def _add_settings(layers: Layers, settings: Settings) -> dict[str, str]:
    """Lay settings over the rest as one layer, and return them as YAML with absolute paths."""
    document, parts, applied = layers.document, [], {}
    for key, value in settings.items():
        part = _setting_layer(key, value)
        (path,) = part.places
        applied[key] = json.dumps(value_at(part.data, path), ensure_ascii=False, default=found)
        kept = {p: place for p, place in document.places.items() if p[: len(path)] != path}
        parents = {path[:n]: part.places[path] for n in range(1, len(path))}
        document.places = parents | kept
        parts.append(part)
    layers.add(*parts)
    return applied


def _checked(layers: Layers, origin: Origin, *rounds: Settings) -> Mission:
    """The mission that the layers make, under each round of settings in turn."""
    new: dict[str, str] = {}
    for settings in rounds:
        new |= _add_settings(layers, settings)
    keep_population_eta(layers.document.data, layers.displaced)
    origin = replace(origin, digests=dict(origin.digests))
    for section, key in table_files(layers.document.data):
        section[key] = read_rows(key, section[key], origin.digests)
    mission = _validated(layers.document, new)
    tables = layers.document.tables
    mission._tables = {name: tables[name] for name in mission.data_files() if name in tables}
    mission._origin = _updated_origin(origin, layers, mission.resolved(), new)
    return mission


def _validated(document: Document, new: dict[str, str]) -> Mission:
    """Raises one InputError for all the faults, among them any `new` setting with no effect."""
    try:
        mission = Mission.model_validate(document.data)
    except ValidationError as errors:
        for error in errors.errors():
            path = tuple(map(str, error["loc"]))
            document.fault(path, _message(error, path))
    else:
        idle = idle_settings(mission, new, refusals(mission_rules(mission)))
        for key, message in [*conflicts(mission), *idle.items()]:
            document.fault(tuple(key.split(".")), message)
    if document.faults:
        raise InputError("\n".join(document.faults))
    return mission


def _updated_origin(
    origin: Origin, layers: Layers, resolved: dict[str, Any], new: dict[str, str]
) -> Origin:
    """The origin with the `new` settings, and the keys that were written or displaced."""
    displaced = [
        key
        for key in dict.fromkeys([*origin.displaced, *layers.displaced])
        if value_at(resolved, tuple(key.split("."))) is None
    ]
    earlier = {key: text for key, text in origin.settings.items() if key not in new}
    # A displaced setting is forgotten, so that the settings can be applied again as one round.
    applied = {
        k: text for k, text in (earlier | new).items() if k not in displaced or text == "null"
    }
    written = layers.written(resolved, origin.written)
    return replace(origin, settings=applied, written=written, displaced=displaced)


def _message(error: Any, path: KeyPath) -> str:
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    try:
        node = node_at(path)
    except InputError as unknown:
        return str(unknown)
    if isinstance(node, dict):
        wanted = f"a section, with keys such as {', '.join(list(node)[:4])}"
    else:
        wanted = node.describe()
    if error["type"] == "missing":
        new_filter = path[:2] == ("instrument", "filters") and len(path) == 4
        if new_filter:
            return f"missing; add {wanted}, or check the filter's name"
        return f"missing; add {wanted}"
    return f"expected {wanted}; found {found(error['input'])}"
