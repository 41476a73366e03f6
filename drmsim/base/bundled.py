"""The mission files and catalogs that ship with drmsim."""

from pathlib import Path
from typing import Literal

Shelf = Literal["configs", "catalogs"]

DEFAULT_MISSION = "jwst_starshade"
LOCAL_MISSION = "mission.yaml"
PACKAGE = Path(__file__).resolve().parents[1]
_SUFFIX = {"configs": ".yaml", "catalogs": ".csv"}


def bundled(shelf: Shelf) -> dict[str, Path]:
    """The bundled files by name. A wheel has them inside the package, a checkout beside it."""
    folder = PACKAGE / shelf if (PACKAGE / shelf).is_dir() else PACKAGE.parent / shelf
    return {path.stem: path for path in sorted(folder.glob("*" + _SUFFIX[shelf]))}


def resolve(reference: str, folder: Path, shelf: Shelf | None = None) -> str:
    """Turn what a user wrote into an absolute path or, failing a file, a bundled name."""
    path = folder / Path(reference).expanduser()
    if shelf is not None and not path.is_file():
        name = reference.removesuffix(_SUFFIX[shelf])
        if name in bundled(shelf):
            return name
    return str(path.resolve())


def locate(resolved: str, shelf: Shelf) -> Path:
    """The file behind a result of `resolve`."""
    return bundled(shelf).get(resolved, Path(resolved))


def default_mission() -> str:
    """The mission that a command takes when given none."""
    return LOCAL_MISSION if Path(LOCAL_MISSION).exists() else DEFAULT_MISSION
