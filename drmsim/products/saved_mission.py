"""The mission that a plan or a sweep holds: plain data, as `drmsim mission` prints it.

The types name only the keys that are read from it after planning, so that this needs no pydantic.
A test holds them equal to the schema's.
"""

from typing import Any, TypedDict, cast


class SavedCatalog(TypedDict):
    path: str


class SavedInstrument(TypedDict):
    filters: dict[str, dict[str, Any]]


class SavedSurvey(TypedDict):
    merit: str


class SavedSampling(TypedDict):
    seed: int
    n_drm: int | None
    drm_seed: int | None


class SavedMission(TypedDict):
    name: str
    catalog: SavedCatalog
    instrument: SavedInstrument
    survey: SavedSurvey
    starshade: dict[str, Any] | None
    sampling: SavedSampling


def as_saved(resolved: dict[str, Any]) -> SavedMission:
    """The result of `Mission.resolved`."""
    return cast(SavedMission, resolved)


# By section: the values under which a mission of format 1 means what it meant.
_FORMAT_1: dict[str, dict[str, Any]] = {
    "catalog": {"photometry": "linear"},
    "backgrounds": {"companion_scatter": False},
    "instrument": {"spectra": {}},
    "planets": {"others": None, "multiplicity": "at_most_one"},
    "survey": {"exozodi_ops": None},
    "calendar": {"max_yearly_share": 1.0},
    "campaign": {"detections": 3, "min_gap": "30 d"},
    "starshade": {"spectra": None},
}


def with_later_keys(mission: SavedMission) -> dict[str, Any]:
    """A saved mission, with any key that it lacks set so that nothing changes."""
    filled: dict[str, Any] = dict(mission)
    for section, values in _FORMAT_1.items():
        own = filled.get(section, {})
        if own is not None:  # as a starshade may be
            filled[section] = own | {key: x for key, x in values.items() if key not in own}
    return filled
