"""A mission from its files and overrides, with every fault reported at once."""

import json
import logging
import math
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
from drmsim.mission.document import MAX_BYTES, Document, KeyPath, parse_document, parse_value
from drmsim.mission.keys import all_keys, node_at, value_at
from drmsim.mission.rules import conflicts, idle_settings, unread_keys, unread_reason
from drmsim.mission.schema import Mission
from drmsim.mission.values import found

log = logging.getLogger("drmsim")

Settings = Mapping[str, object]
MAX_EXTENDS = 32
PATH_KEYS: dict[KeyPath, Shelf | None] = {
    ("catalog", "path"): "catalogs",
    ("instrument", "coronagraph", "table"): None,
    ("planets", "eta_true", "path"): None,
}


def load_mission(source: str | Path | None = None, settings: Settings | None = None) -> Mission:
    """Read a mission file or bundled config; by default mission.yaml, else jwst_starshade.

    `settings` override keys, as in {"instrument.iwa": "60 mas"}. Text is read as YAML.
    """
    name = resolve(str(source or default_mission()), Path.cwd(), "configs")
    return mission_from_origin(Origin(name, "" if source else str(Path.cwd())), settings)


def mission_from_origin(origin: Origin, settings: Settings | None = None) -> Mission:
    """Read the files afresh, and apply the origin's settings and then these."""
    digests: dict[str, str] = {}
    layers = list(_read_layers(origin.mission, digests))
    document = Document()
    for layer in reversed(layers):
        document.overlay(layer)
    mission = _checked(
        document, {**origin.settings, **(settings or {})}, replace(origin, digests=digests)
    )
    if origin.mission not in bundled("configs"):
        _warn_of_unread(mission, layers[0])
    return mission


def mission_from_data(data: dict[str, Any], origin: Origin | None = None) -> Mission:
    """A mission from the result of `Mission.resolved`."""
    return _checked(Document(data), {}, origin or Origin())


def with_settings(mission: Mission, settings: Settings) -> Mission:
    """The same mission with some keys changed."""
    return _checked(Document(mission.resolved()), settings, mission.origin)


def plain(value: Any) -> Any:
    """A value as YAML could hold it. Paths and astropy quantities become text."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    finite = type(value) is float and math.isfinite(value)
    return value if value is None or finite or type(value) in {bool, int} else str(value)


def _read_layers(name: str, digests: dict[str, str]) -> Iterator[Document]:
    """The named file, then the one it extends, and so on."""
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
        layer = parse_document(decode(content, path), shown(name))
        _resolve_paths(layer.data, path.parent)
        parent = layer.data.pop("extends", None)
        yield layer
        if parent is None:
            return
        asked_at = f"{layer.place(('extends',))}: extends: "
        if not isinstance(parent, str):
            raise InputError(f"{asked_at}expected one path or bundled name; found {found(parent)}")
        name = resolve(parent, path.parent, "configs")
        if name == str(path) and parent in bundled("configs"):
            name = parent


def _resolve_paths(data: dict[str, Any], folder: Path) -> None:
    for path, shelf in PATH_KEYS.items():
        section = value_at(data, path[:-1])
        if isinstance(section, dict) and isinstance(section.get(path[-1]), str):
            section[path[-1]] = resolve(section[path[-1]], folder, shelf)


def _setting_layer(key: str, value: object) -> Document:
    value = plain(value)
    path, place = tuple(key.split(".")), f"setting {key}={value}"
    data: Any = parse_value(value, place) if isinstance(value, str) else value
    for name in reversed(path):
        data = {name: data}
    _resolve_paths(data, Path.cwd())
    return Document(data, {path: place})


def _checked(document: Document, settings: Settings, origin: Origin) -> Mission:
    applied = {key: text for key, text in origin.settings.items() if key not in settings}
    for key, value in settings.items():
        layer = _setting_layer(key, value)
        (path,) = layer.places
        applied[key] = json.dumps(value_at(layer.data, path), ensure_ascii=False)
        kept = {p: place for p, place in document.places.items() if p[: len(path)] != path}
        parents = {path[:n]: layer.places[path] for n in range(1, len(path))}
        document.places = parents | kept
        document.overlay(layer)
    try:
        mission = Mission.model_validate(document.data)
    except ValidationError as errors:
        for error in errors.errors():
            path = tuple(map(str, error["loc"]))
            document.fault(path, _message(error, path))
    else:
        idle = idle_settings(mission, settings, unread_keys(mission))
        for key, message in [*conflicts(mission), *idle.items()]:
            document.fault(tuple(key.split(".")), message)
    if document.faults:
        raise InputError("\n".join(document.faults))
    mission._origin = replace(origin, settings=applied)
    return mission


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
        return f"missing; add {wanted}" + ", or check the filter's name" * new_filter
    return f"expected {wanted}; found {found(error['input'])}"


def _warn_of_unread(mission: Mission, layer: Document) -> None:
    """Name the keys in the user's own file that do nothing, so that none is ignored in silence."""
    unread = unread_keys(mission)
    by_reason: dict[str, dict[str, bool]] = {}
    for path in all_keys() if unread else ():
        reason = unread_reason(".".join(path), unread)
        if reason and value_at(layer.data, path) is not None:
            name = path[0] if path[0] in unread else ".".join(path)
            by_reason.setdefault(reason, {})[name] = True
    for reason, names in by_reason.items():
        log.info("Not used, because %s: %s", reason, ", ".join(names))
