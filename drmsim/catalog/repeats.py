"""Merge rows that repeat a star, either for another of its planets or at the same position."""

import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from drmsim.base.arrays import Array, Ints
from drmsim.catalog.designations import spelled_one_way, split_component
from drmsim.catalog.names import with_aliases
from drmsim.catalog.stars import lists

_SAME_PLACE_DEG = 1 / 3600
_SAME_DISTANCE_FRACTION = 0.01
# Two rows for one star differ by no more than these limits: in measured V if both have it, or else
# in luminosity, which is less precise.
_SAME_V_MAG, _SAME_LUMINOSITY_MAG = 0.2, 0.5
# Each row is compared with at most this many stars at its position. No real system has so many, and
# the limit keeps a synthetic table with many stars at one position fast.
_N_COMPARED = 20
# Matches a catalog prefix and number, or a bare number too long to be a row number.
_NUMBERED = re.compile(r"(?!row )(\D+?|Gaia \w+ |(?=\d{5}))(\d+(?:\.\d)?)")
# The most stars that a note lists by name.
_N_NAMED = 3


def merge_repeats(c: Mapping[str, Array], skipped: set[int]) -> tuple[dict[int, str], list[str]]:
    """Find the rows that repeat a star, and add their names to that star's aliases in place.

    `c` holds the catalog's columns, and `skipped` the indices of rows that are already left out.
    Returns the reason for leaving out each repeat, keyed by row index, and notes for the user.
    """
    estimated = lists(c["derived"], ["luminosity", "vmag"])
    # Of a star's rows, keep the first whose luminosity was given rather than derived.
    rows = [i for i in np.argsort(estimated[:, 0], kind="stable").tolist() if i not in skipped]
    repeats: dict[int, int] = {}
    first_of_host: dict[str, int] = {}
    for row in rows:
        if c["planet"][row] and (first := first_of_host.setdefault(c["name"][row], row)) != row:
            repeats[row] = first
    reasons = {row: f"another planet of the star in row {repeats[row] + 1}" for row in repeats}

    measured_v = np.where(estimated[:, 1], np.nan, c["vmag"])
    unlettered = []
    for group in _position_groups(c, np.array([row for row in rows if row not in repeats], int)):
        stars: list[int] = []
        for row in group:
            near = [star for star in stars[-_N_COMPARED:] if _same_distance(c, star, row)]
            doubtful = [star for star in near if not _are_different_components(c, star, row)]
            same = [star for star in doubtful if not _are_distinct(c, measured_v, star, row)]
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
            f"{_name_list(c, sorted(set(repeats.values())))}; "
            "a `component` column keeps stars apart"
        )
    if unlettered:
        notes.append(
            "kept stars that share a position and distance with another, but differ in brightness "
            f"or catalog number: {_name_list(c, unlettered)}"
        )
    return reasons, notes


def _position_groups(c: Mapping[str, Array], rows: Ints) -> list[list[int]]:
    """Return groups of two or more rows at one position and distance, in the order of `rows`."""
    rows = rows[np.isfinite(c["ra_deg"][rows] + c["dec_deg"][rows])]
    labels = np.zeros(len(rows), int)
    for values, gap in (
        (c["dec_deg"][rows], _SAME_PLACE_DEG),
        (c["ra_deg"][rows], _SAME_PLACE_DEG),
        (np.log(c["distance_pc"][rows]), _SAME_DISTANCE_FRACTION),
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
    return bool(abs(c["distance_pc"][one] / c["distance_pc"][other] - 1) <= _SAME_DISTANCE_FRACTION)


def _are_different_components(c: Mapping[str, Array], one: int, other: int) -> bool:
    """Return whether two rows have different component letters.

    A star with no letter counts as the primary, A. The suffixes #1 and #2, which drmsim adds to
    repeated names, count as letters.
    """

    def letter(row: int) -> str:
        name = c["name"][row]
        return str(
            c["component"][row] or split_component(name)[1] or name.partition(" #")[2] or "A"
        )

    return letter(one) != letter(other)


def _are_distinct(c: Mapping[str, Array], measured_v: Array, one: int, other: int) -> bool:
    """Return whether two rows have different numbers in one catalog, or differ in brightness."""
    first, second = (_NUMBERED.fullmatch(c["name"][row]) for row in (one, other))
    if first and second:
        one_catalog = spelled_one_way(first[1]) == spelled_one_way(second[1])
        if one_catalog and first[2] != second[2]:
            return True
    if np.isfinite(difference_mag := measured_v[one] - measured_v[other]):
        return bool(abs(difference_mag) > _SAME_V_MAG)
    difference_mag = 2.5 * np.log10(c["luminosity"][one] / c["luminosity"][other])
    return bool(abs(difference_mag) > _SAME_LUMINOSITY_MAG)


def _name_list(c: Mapping[str, Array], rows: list[int]) -> str:
    more = f" and {len(rows) - _N_NAMED:,} more" if len(rows) > _N_NAMED else ""
    return ", ".join(c["name"][rows[:_N_NAMED]]) + more
