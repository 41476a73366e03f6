"""Missions that were saved before some of today's keys existed."""

from typing import Any

# By section: the values under which a mission of format 1 means what it meant.
_FORMAT_1: dict[str, dict[str, Any]] = {
    "catalog": {"photometry": "linear"},
    "calendar": {"max_yearly_share": 1.0},
}


def with_later_keys(mission: dict[str, Any]) -> dict[str, Any]:
    """A saved mission, with any key that it lacks set so that nothing changes."""
    filled = dict(mission)
    for section, values in _FORMAT_1.items():
        lacking = {key: value for key, value in values.items() if key not in mission[section]}
        filled[section] = mission[section] | lacking
    return filled
