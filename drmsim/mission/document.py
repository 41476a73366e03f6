"""Parsing YAML into plain data, keeping the line number of every key.

Scalars follow YAML 1.2, which avoids the surprises of PyYAML's YAML 1.1, such as reading "no" as
false.
"""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from drmsim.base.controls import without_controls
from drmsim.base.errors import InputError
from drmsim.base.files import printable
from drmsim.base.units import NUMBER
from drmsim.tables.table import Table

MAX_BYTES = 200_000
MAX_VALUES = 50_000  # after aliases are expanded
MAX_DEPTH = 16

KeyPath = tuple[str, ...]


@dataclass
class Document:
    """The data of a mission before it is validated.

    `places` says where each key was written, as in "mission.yaml, line 3". `faults` collects error
    messages, so that all can be reported at once. `tables` holds any tables that were given in
    memory, by the names that stand for their paths.
    """

    data: dict[str, Any] = field(default_factory=dict)
    places: dict[KeyPath, str] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)

    def place(self, path: KeyPath) -> str:
        """Return where a key was written or, for a missing key, where its nearest parent was."""
        while path and path not in self.places:
            path = path[:-1]
        return self.places.get(path, "mission")

    def fault(self, path: KeyPath, message: str) -> None:
        """Record an error message about a key, prefixed with where the key was written."""
        self.faults.append(f"{self.place(path)}: {'.'.join(path)}: {message}")

    def overlay(self, other: "Document") -> None:
        """Merge another document into this one. The other document's values take precedence."""
        self.data = merged(self.data, other.data)
        self.places |= other.places
        self.faults += other.faults
        self.tables = self.tables | other.tables


def merged(base: Any, top: Any) -> Any:
    """Return `base` overridden by `top`.

    Mappings are merged key by key. Any other value, or a mapping that names a distribution,
    replaces the base value whole.
    """
    if not isinstance(base, dict) or not isinstance(top, dict) or "distribution" in top:
        return top
    return base | {key: merged(base.get(key), value) for key, value in top.items()}


def parse_document(text: str, name: str) -> Document:
    """Parse the text of a mission file. `name` identifies the file in messages."""
    document = Document(places={(): name})
    data = _Reader(name, document).read(text)
    if not isinstance(data, dict):
        raise InputError(f"{name}: expected 'key: value' lines; `drmsim init` writes an example")
    document.data = data
    return document


def parse_value(text: str, name: str) -> Any:
    """Parse one YAML value, such as the right-hand side of --set. `name` is for messages."""
    if printable(text) != text:  # a path with bytes that are not valid text, which YAML forbids
        return text
    document = Document()
    value = _Reader(name, document).read(text)
    if document.faults:
        raise InputError("\n".join(document.faults))
    return value


def to_yaml(data: Any, *, one_line: bool = False) -> str:
    """Return data as YAML text. `one_line` keeps long lists from being wrapped."""
    width = MAX_BYTES if one_line else 100
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=width)


def _scalar(text: str) -> Any:
    """Parse an unquoted scalar as YAML 1.2 does: 1e7 is a number, 010 is ten, "no" is text."""
    if text in {"", "~"} or text.lower() == "null":
        return None
    if text.lower() in {"true", "false"}:
        return text.lower() == "true"
    if re.fullmatch(r"[-+]?[0-9]{1,30}|[0-9]{1,3}(_[0-9]{3}){1,6}", text):
        return int(text)
    return float(text) if re.fullmatch(NUMBER, text) else text


class _Reader:
    """A YAML parser that records the places of keys, and duplicate keys, in a `Document`."""

    def __init__(self, name: str, document: Document) -> None:
        self.name, self.document, self.n_values = name, document, 0

    def read(self, text: str) -> Any:
        try:
            node = yaml.compose(text.replace("\u00a0", " "), yaml.BaseLoader)
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            hint = "indent with spaces" if "\\t" in str(error) else "check brackets and indentation"
            raise InputError(
                f"{self.name}, line {mark.line + 1 if mark else 1}: not valid YAML "
                f"({error.problem}); {hint}"
            ) from None
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, error.position) + 1
            raise InputError(
                f"{self.name}, line {line}: has the control character U+{error.character:04X}, "
                "which YAML forbids; remove it"
            ) from None
        except (yaml.YAMLError, RecursionError):
            raise InputError(f"{self.name}: not valid YAML, or nested too deeply") from None
        return None if node is None else self._value(node, (), 0)

    def _value(self, node: yaml.Node, path: KeyPath, depth: int) -> Any:
        self.n_values += 1
        if self.n_values > MAX_VALUES or depth > MAX_DEPTH:
            raise InputError(
                f"{self.name}: over the limit of {MAX_VALUES:,} values or {MAX_DEPTH} levels once "
                "aliases are expanded; remove the repeated or circular aliases"
            )
        if isinstance(node, yaml.ScalarNode):
            return without_controls(node.value) if node.style else _scalar(node.value)
        if isinstance(node, yaml.SequenceNode):
            return [self._value(item, path, depth + 1) for item in node.value]
        inherited: dict[str, Any] = {}
        explicit: dict[str, Any] = {}
        for key_node, value_node in node.value:
            place = f"{self.name}, line {key_node.start_mark.line + 1}"
            if not isinstance(key_node, yaml.ScalarNode):
                raise InputError(f"{place}: a key must be a plain name")
            key = without_controls(key_node.value)
            if key == "<<":
                parents = self._value(value_node, path, depth + 1)
                for parent in parents if isinstance(parents, list) else [parents]:
                    if not isinstance(parent, dict):
                        raise InputError(f"{place}: '<<' needs an alias of a mapping")
                    inherited = parent | inherited
                continue
            here = (*path, key)
            if key in explicit:
                self.document.faults.append(
                    f"{place}: {'.'.join(here)}: duplicate key, also at "
                    f"{self.document.places[here]}; keep one"
                )
            self.document.places[here] = place
            explicit[key] = self._value(value_node, here, depth + 1)
        return inherited | explicit


class _Dumper(yaml.SafeDumper):
    """A YAML writer that puts lists inline, and quotes text that `_scalar` would misread."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_representer(
    list, lambda d, items: d.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=True)
)
_Dumper.add_representer(
    str,
    lambda d, s: d.represent_scalar("tag:yaml.org,2002:str", s, None if _scalar(s) == s else "'"),
)
