"""The mission files and catalogs that ship with drmsim."""

from pathlib import Path
from typing import Literal

Shelf = Literal["configs", "catalogs"]  # a folder of bundled files: missions, or star catalogs

DEFAULT_MISSION = "jwst_starshade"
LOCAL_MISSION = "mission.yaml"
PACKAGE = Path(__file__).resolve().parents[1]
_SUFFIX = {"configs": ".yaml", "catalogs": ".csv"}


def bundled(shelf: Shelf) -> dict[str, Path]:
    """Return the paths of the bundled files in one folder, by name without the suffix.

    The folder is inside the package in a wheel, and beside the package in a checkout.
    """
    folder = PACKAGE / shelf if (PACKAGE / shelf).is_dir() else PACKAGE.parent / shelf
    return {path.stem: path for path in sorted(folder.glob("*" + _SUFFIX[shelf]))}


def resolve(reference: str, folder: Path, shelf: Shelf | None = None) -> str:
    """Turn a path or name that a user wrote into an absolute path or a bundled name.

    A relative path starts from `folder`. The result is a bundled name only if no such file exists
    and `shelf` has a file of that name.
    """
    path = folder / Path(reference).expanduser()
    if shelf is not None and not path.is_file():
        name = reference.removesuffix(_SUFFIX[shelf])
        if name in bundled(shelf):
            return name
    return str(path.resolve())


def locate(resolved: str, shelf: Shelf) -> Path:
    """Return the path of the file that a result of `resolve` refers to."""
    return bundled(shelf).get(resolved, Path(resolved))


def default_mission() -> str:
    """Return the mission to use when none is named: ./mission.yaml, or the bundled default."""
    return LOCAL_MISSION if Path(LOCAL_MISSION).exists() else DEFAULT_MISSION
