"""Recognise and parse tables that are written as JSON or YAML."""

import json
import re
from collections import Counter
from typing import Any

from drmsim.base.errors import InputError
from drmsim.tables.grid import is_unit
from drmsim.tables.nested import ListWithUnit, table_from_nested
from drmsim.tables.table import Recogniser, Table

_JSON_SUFFIXES = {".json", ".jsonl", ".ndjson"}
_YAML_SUFFIXES = {".yaml", ".yml"}
_MAX_YAML_CHARACTERS = 2_000_000  # PyYAML takes some seconds per megabyte
_MAX_YAML_VALUES = 1_000_000  # after aliases are expanded

# Delimited text can start as JSON or YAML does, with "[Fe/H],..." or "Table 1: stars". Text that
# fails to parse is therefore refused only if its suffix or a "surely" pattern settles its format.
_SURELY_JSON = re.compile(r'\s*(?:\{\s*["\'}]|\[\s*[\[{\]]|\[[^\]]*\n)')
_MAYBE_YAML = re.compile(r"(?:(?:#.*|%YAML.*|---.*)?\n| +(?:#.*)?\n)*+ *(?:-\s|[\[{]|.+:[\s\[])")
_NESTED_YAML = re.compile(r"[\[{]|^ *-\s|: *\n +\S", re.MULTILINE)
_SURELY_YAML_LAST_LINE = re.compile(r" *(?:- |\w[^:]{0,80}: *\[)")
_LIST_AGAINST_COLON = re.compile(r"^( *\w[^:\n]{0,80}):\[", re.MULTILINE)
# A Markdown fence, or a line of comment as some programs put in JSON.
_FENCE_OR_COMMENT = re.compile(r"^ *(?:```|//).*", re.MULTILINE)
_JSON_GAP = re.compile(r"\s*")
# The places in a comment where a unit may stand: alone or first, in brackets, or after "in".
_UNIT_IN_COMMENT = re.compile(
    r"^([^\s,;()\[\]]+)(?:$|[,;]| \()|[(\[]([^\s()\[\]]+)[)\]]|\b(?:in|units?:?) ([^\s,;.]+)"
)


def read_json_or_yaml(name: str, suffixes: list[str], text: str, known: Recogniser) -> Table | None:
    """Read text as a JSON or YAML table, or return None if it is in neither format.

    `suffixes` are those of the file's name. They only decide whether text that fails to parse is
    refused here, or left for the other formats.
    """
    text = _FENCE_OR_COMMENT.sub("", text)
    head, named = text[:100_000], {suffix.lower() for suffix in suffixes}
    try:
        if head.lstrip().startswith(("[", "{")):
            try:
                data = _parse_json(name, text)
            except InputError:
                surely = named & _JSON_SUFFIXES or _SURELY_JSON.match(head)
                if surely and not named & _YAML_SUFFIXES:
                    raise
            else:
                return table_from_nested(name, "JSON", data, known)
        if _MAYBE_YAML.match(head) and (named & _YAML_SUFFIXES or _NESTED_YAML.search(head)):
            try:
                data = _parse_yaml(name, text)
                if not isinstance(data, str):
                    return table_from_nested(name, "YAML", data, known)
            except InputError:
                last_line = text.rstrip().rpartition("\n")[2]
                if named & _YAML_SUFFIXES or _SURELY_YAML_LAST_LINE.match(last_line):
                    raise
    except RecursionError:
        raise InputError(
            f"{name}: this JSON or YAML is nested too deeply to be a table; check the path"
        ) from None
    return None


def _mapping(name: str, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"{name}: the key '{key[:40]}' is given twice; keep one")
    return mapping


def _parse_json(name: str, text: str) -> Any:
    """Parse JSON, keeping numbers as the text that was written. JSON Lines gives a list."""
    decoder = json.JSONDecoder(
        parse_float=str,
        parse_int=str,
        parse_constant=str,
        strict=False,
        object_pairs_hook=lambda pairs: _mapping(name, pairs),
    )
    text = text.replace("\u00a0", " ")
    values, at = [], 0
    try:
        while (gap := _JSON_GAP.match(text, at)) and gap.end() < len(text):
            value, at = decoder.raw_decode(text, gap.end())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}); "
            "check its double quotes, commas and brackets, or download it again"
        ) from None
    return values[0] if len(values) == 1 else values


def _parse_yaml(name: str, text: str) -> Any:
    """Parse YAML, keeping scalars as text, and a unit from the comment beside each list."""
    import yaml

    if len(text) > _MAX_YAML_CHARACTERS:
        raise InputError(f"{name}: too long for a YAML table; save it as CSV or JSON")
    text = _LIST_AGAINST_COLON.sub(r"\1: [", text.replace("\u00a0", " "))
    n_values = 0

    def comment_after(mark: Any) -> str:
        comment = re.compile(r"[ :\[]*#+(.*)").match(text, mark.index)
        return comment[1].strip() if comment else ""

    def value(node: Any, key: Any = None) -> Any:
        nonlocal n_values
        n_values += 1
        if n_values > _MAX_YAML_VALUES:
            raise InputError(f"{name}: this YAML repeats too many aliases; write the values out")
        if isinstance(node, yaml.MappingNode):
            return _mapping(name, [(str(value(k)), value(v, k)) for k, v in node.value])
        if not isinstance(node, yaml.SequenceNode):
            return "" if node is None else node.value
        items = ListWithUnit(map(value, node.value))
        marks = [*([key.end_mark] if key else []), *([node.end_mark] if node.flow_style else [])]
        items.unit = next(filter(None, (_unit_in_comment(comment_after(m)) for m in marks)), "")
        return items

    try:
        return value(yaml.compose(text, yaml.BaseLoader))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line if mark else text.count("\n", 0, getattr(error, "position", 0))
        problem = getattr(error, "problem", None) or "a control character"
        hint = "use spaces, not tabs" if "\\t" in problem else "check brackets and indentation"
        raise InputError(
            f"{name}, line {line + 1}: not valid YAML ({problem}); {hint if mark else 'remove it'}"
        ) from None


def _unit_in_comment(comment: str) -> str:
    """Return the unit that a comment such as "nm" or "in microns" states, or else "".

    A unit that follows a number, as in "measured at 170 K", is not the list's unit.
    """
    for match in _UNIT_IN_COMMENT.finditer(comment):
        word = match[1] or match[2] or match[3]
        if word.lower() == "percent":
            return "%"
        if is_unit(word) or word in {"A", "m", "log", "log10"}:
            return word
    return ""
