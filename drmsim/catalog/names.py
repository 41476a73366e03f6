"""Give every star a tidy, unique name, and collect its aliases."""

import re
from collections import defaultdict

from drmsim.base.arrays import Array, Strings, strings
from drmsim.catalog.designations import SEPARATOR
from drmsim.tables.table import Column, normalised

_PREFIXES = {"hip": "HIP", "hipp": "HIP", "hd": "HD", "hr": "HR", "tic": "TIC"}
_PREFIXES |= dict.fromkeys(["gj", "gl", "gliese"], "GJ")
_ROW_NUMBER = re.compile(r"\d{1,4}(\.0*)?")  # a longer number is taken for a survey's identifier


def star_names(
    columns: list[Column], alias_columns: list[Column], size: int
) -> tuple[Strings, Strings]:
    """Return each star's name, and its aliases joined into one string.

    The name comes from the first of `columns` that has one, or else is "row N". The aliases come
    from the remaining `columns` and from `alias_columns`, whose cells may each hold several names.
    """
    known: list[list[str]] = [[] for _ in range(size)]
    for column in columns:
        prefix = _PREFIXES.get(normalised(column.name).removesuffix("name").removesuffix("id"))
        for names, cell in zip(known, column.text(), strict=True):
            name = _tidy(cell, prefix)
            if name and not (names and _ROW_NUMBER.fullmatch(name)):
                names.append(name)
    for index, names in enumerate(known):
        if not names:
            names.append(f"row {index + 1}")
    for column in alias_columns:
        for names, cell in zip(known, column.text(), strict=True):
            names.extend(_tidy(name, None) for name in re.split(r"[;|,]", cell))
    return strings(names[0] for names in known), strings(_aliases(*names) for names in known)


def with_aliases(name: str, *cells: str) -> str:
    """Merge `cells` into one cell of the `aliases` column, without repeats or `name` itself."""
    return _aliases(name, *SEPARATOR.join(cells).split(SEPARATOR))


def _aliases(name: str, *others: str) -> str:
    # The NASA Exoplanet Archive wraps some names in links.
    bare = (re.sub(r"<[^<>]*>", "", other).strip() for other in others)
    return SEPARATOR.join(other for other in dict.fromkeys(bare) if other not in {"", name})


def _tidy(name: str, prefix: str | None) -> str:
    """Clean up the spacing of a name, and put `prefix`, such as "HIP", before a bare number."""
    if prefix and (number := re.fullmatch(r"(-?\d+)([.,]0*)?", name)):
        return f"{prefix} {number[1]}" if int(number[1]) > 0 else ""
    if prefix == "GJ" and re.fullmatch(r"\d+(\.\d)? ?[A-D]?", name):
        return f"GJ {name}"
    if re.match(r"(HIP|HD|HR|GJ|TIC)_", name):
        name = name.replace("_", " ")
    return " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", name).split())


def make_distinct(columns: dict[str, Array]) -> int:
    """Make repeated names unique in place, and return how many rows shared a name.

    Each repeated name gets its component letter, or else "#1", "#2" and so on. The numbers follow
    decreasing luminosity, so they do not depend on the order of the rows.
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
