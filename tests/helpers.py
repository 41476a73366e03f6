"""What tests in several folders share, other than fixtures."""

from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import drmsim
from drmsim.planning.inputs.read import read_inputs
from drmsim.products.saved_mission import SavedMission

DATA = Path(__file__).parent / "data"


def faults(value, kind, where="summary"):
    """Each way in which a value is not of this type."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind is Any or kind is SavedMission:  # which names only some of its keys; see below
        return []
    if origin in (Union, UnionType):
        return min((faults(value, part, where) for part in parts), key=len)
    if origin is Literal:
        return [] if value in parts else [f"{where} is {value!r}"]
    if is_typeddict(kind) and type(value) is dict:
        hints = get_type_hints(kind)
        found = [f"{where} lacks {key}" for key in kind.__required_keys__ - value.keys()]
        for key, item in value.items():
            if key in hints:
                found += faults(item, hints[key], f"{where}.{key}")
            else:
                found.append(f"{where}.{key} is not declared")
        return found
    if origin in (list, dict) and type(value) is origin:
        items = value.items() if origin is dict else enumerate(value)
        return [f for key, item in items for f in faults(item, parts[-1], f"{where}[{key}]")]
    if type(value) is kind or (kind is float and type(value) is int):
        return []
    return [f"{where} is a {type(value).__name__}, not {kind}"]


def imported(path, **options):
    result = drmsim.import_mission(path, **options)
    result.save("mission.yaml", force=True)
    return drmsim.load_mission("mission.yaml"), result.account


def notes_of(mission):
    """Those on keys, and not on the stars."""
    notes = read_inputs(mission).notes
    return [note for note in notes if not note.startswith(("Catalog:", "Starlight:"))]
