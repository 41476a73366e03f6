"""Rows that give one star again: its other planets, or a second entry at the same place."""

import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from drmsim.base.arrays import Array, Ints
from drmsim.catalog.designations import spelled_one_way, split_component
from drmsim.catalog.names import with_aliases
from drmsim.catalog.stars import lists

_SAME_PLACE_DEG = 1 / 3600
_SAME_DISTANCE = 0.01  # as a fraction
# Two entries for one star differ by less: in measured V, or else in luminosity, which is rougher.
_SAME_V_MAG, _SAME_LUMINOSITY_MAG = 0.2, 0.5
_N_COMPARED = 20  # more stars than any real system has; keeps a made-up crowd quick
# A catalog's prefix and number, or a number too long to count rows.
_NUMBERED = re.compile(r"(?!row )(\D+?|Gaia \w+ |(?=\d{5}))(\d+(?:\.\d)?)")
_N_NAMED = 3


def merge_repeats(c: Mapping[str, Array], skipped: set[int]) -> tuple[dict[int, str], list[str]]:
    """Why each repeat is left out, by its index, and notes. Its names join the star's aliases."""
    estimated = lists(c["derived"], ["luminosity", "vmag"])
    # Of a star's rows, the first with a luminosity of its own stands.
    rows = [i for i in np.argsort(estimated[:, 0], kind="stable").tolist() if i not in skipped]
    repeats: dict[int, int] = {}
    first_of_host: dict[str, int] = {}
    for row in rows:
        if c["planet"][row] and (first := first_of_host.setdefault(c["name"][row], row)) != row:
            repeats[row] = first
    reasons = {row: f"another planet of the star in row {repeats[row] + 1}" for row in repeats}

    measured_v = np.where(estimated[:, 1], np.nan, c["vmag"])
    unlettered = []
    for group in _at_one_place(c, np.array([row for row in rows if row not in repeats], int)):
        stars: list[int] = []
        for row in group:
            near = [star for star in stars[-_N_COMPARED:] if _same_distance(c, star, row)]
            doubtful = [star for star in near if not _lettered_apart(c, star, row)]
            same = [star for star in doubtful if not _unlike(c, measured_v, star, row)]
            if same:
                repeats[row] = same[0]
                reasons[row] = f"the same position and distance as the star in row {same[0] + 1}"
                continue
            stars.append(row)
            if doubtful:
                unlettered.append(row)

    for row, first in repeats.items():
        cells = c["aliases"][first], c["name"][row], c["aliases"][row]
        c["aliases"][first] = with_aliases(c["name"][first], *cells)
    notes = []
    if repeats:
        notes.append(
            f"merged {len(repeats):,} of the rows into others of the same star, for "
            f"{_some(c, sorted(set(repeats.values())))}; a `component` column keeps stars apart"
        )
    if unlettered:
        notes.append(
            "kept stars that share a position and distance with another, but differ in brightness "
            f"or catalog number: {_some(c, unlettered)}"
        )
    return reasons, notes


def _at_one_place(c: Mapping[str, Array], rows: Ints) -> list[list[int]]:
    """Groups of two or more rows, each in the order of `rows`."""
    rows = rows[np.isfinite(c["ra_deg"][rows] + c["dec_deg"][rows])]
    labels = np.zeros(len(rows), int)
    for values, gap in (
        (c["dec_deg"][rows], _SAME_PLACE_DEG),
        (c["ra_deg"][rows], _SAME_PLACE_DEG),
        (np.log(c["distance_pc"][rows]), _SAME_DISTANCE),
    ):
        order = np.lexsort([values, labels])
        parted = (np.diff(labels[order]) != 0) | (np.diff(values[order]) > gap)
        labels[order[1:]], labels[order[:1]] = np.cumsum(parted), 0
    shared = np.bincount(labels)[labels] > 1
    groups = defaultdict(list)
    for label, row in zip(labels[shared].tolist(), rows[shared].tolist(), strict=True):
        groups[label].append(row)
    return list(groups.values())


def _same_distance(c: Mapping[str, Array], one: int, other: int) -> bool:
    return bool(abs(c["distance_pc"][one] / c["distance_pc"][other] - 1) <= _SAME_DISTANCE)


def _lettered_apart(c: Mapping[str, Array], one: int, other: int) -> bool:
    """A star with no letter is the primary, A. drmsim's own #1 and #2 count as letters."""

    def letter(row: int) -> str:
        name = c["name"][row]
        return str(
            c["component"][row] or split_component(name)[1] or name.partition(" #")[2] or "A"
        )

    return letter(one) != letter(other)


def _unlike(c: Mapping[str, Array], measured_v: Array, one: int, other: int) -> bool:
    """Whether one catalog gives them two numbers, or they differ in brightness."""
    first, second = (_NUMBERED.fullmatch(c["name"][row]) for row in (one, other))
    if first and second:
        one_catalog = spelled_one_way(first[1]) == spelled_one_way(second[1])
        if one_catalog and first[2] != second[2]:
            return True
    if np.isfinite(step := measured_v[one] - measured_v[other]):
        return bool(abs(step) > _SAME_V_MAG)
    step = 2.5 * np.log10(c["luminosity"][one] / c["luminosity"][other])
    return bool(abs(step) > _SAME_LUMINOSITY_MAG)


def _some(c: Mapping[str, Array], rows: list[int]) -> str:
    more = f" and {len(rows) - _N_NAMED:,} more" if len(rows) > _N_NAMED else ""
    return ", ".join(c["name"][rows[:_N_NAMED]]) + more
