"""Giving every star a tidy name of its own."""

import re
from collections import defaultdict

from drmsim.base.arrays import Array, Strings, strings
from drmsim.tables.table import Column, normalised

_PREFIXES = {"hip": "HIP", "hd": "HD", "gj": "GJ", "tic": "TIC"}


def star_names(columns: list[Column], size: int) -> Strings:
    """Each star's name from the first column that has one; else its row number."""
    names = [""] * size
    for column in columns:
        if all(names):
            break
        prefix = _PREFIXES.get(normalised(column.name).removesuffix("name").removesuffix("id"))
        names = [old or _tidy(new, prefix) for old, new in zip(names, column.text(), strict=True)]
    return strings(name or f"row {index + 1}" for index, name in enumerate(names))


def _tidy(name: str, prefix: str | None) -> str:
    if prefix and (number := re.fullmatch(r"(-?\d+)([.,]0*)?", name)):
        return f"{prefix} {number[1]}" if int(number[1]) > 0 else ""
    if re.match(r"(HIP|HD|GJ|TIC)_", name):
        name = name.replace("_", " ")
    return " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", name).split())


def make_distinct(columns: dict[str, Array]) -> int:
    """Add the component's letter, or else #1, #2, to repeated names. Returns how many repeat.

    Numbers go by luminosity, so they do not depend on the order of the rows.
    """
    names = columns["name"]
    rows = defaultdict(list)
    for index, name in enumerate(names):
        rows[name].append(index)
    taken = set(rows)
    repeated = [indices for indices in rows.values() if len(indices) > 1]
    for indices in repeated:
        indices.sort(key=lambda i: (-columns["luminosity"][i], columns["distance_pc"][i]))
        letters = [columns["component"][index] for index in indices]
        lettered = all(letters) and len(set(letters)) == len(letters)
        for number, (index, letter) in enumerate(zip(indices, letters, strict=True), start=1):
            name = f"{names[index]} {letter}" if lettered else f"{names[index]} #{number}"
            while name in taken:
                name += "'"
            names[index] = name
            taken.add(name)
    return sum(map(len, repeated))
