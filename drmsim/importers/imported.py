"""Hold an imported mission, and write it as a mission file with its tables."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from drmsim.base.errors import InputError
from drmsim.base.files import shown
from drmsim.base.version import __version__
from drmsim.importers.account import Account, rounded
from drmsim.importers.draft import Beside, Draft
from drmsim.mission.document import to_yaml
from drmsim.mission.schema import Mission
from drmsim.store.atomic import check_output, replacing


@dataclass(frozen=True, repr=False)
class ImportedMission:
    """A mission converted from another code's input file by `import_mission`.

    Call `save`, and then use the saved file like any other mission file.

    Attributes
    ----------
    code : str
        The code that the input was written for: "EXOSIMS" or "AYO".
    account : Account
        What was done with each key of the input. Its dictionaries `carried`, `approximated`,
        `unused` and `assumed` map keys to explanations. Print it to read them all.
    """

    code: str
    account: Account
    _draft: Draft

    def __repr__(self) -> str:
        return f"<Mission imported from {self.code}'s {self._draft.path.name}; save() writes it>"

    def save(self, path: str | Path, *, force: bool = False) -> list[Path]:
        """Write the mission file, and any tables that it needs.

        Parameters
        ----------
        path : str or Path
            The YAML file to write. The tables for NAME.yaml go in the folder NAME_files.
        force : bool, default False
            Whether to replace existing files. The file that was imported is never replaced.

        Returns
        -------
        list of Path
            The files written, with the mission file last.

        Raises
        ------
        InputError
            If `path` is the imported file or is not writable, or if the file or folder exists
            and `force` is False.
        DrmsimError
            If writing fails, as on a full disk.
        """
        path = Path(path)
        folder = path.with_name(f"{path.stem}_files")
        files = {folder / name: content for name, content in self._draft.files.items()}
        files[path] = self._text(folder).encode(errors="replace")
        if path.exists() and path.samefile(self._draft.path):
            raise InputError(f"{shown(path)}: is the file being imported; give -o another path")
        for taken in (path, folder) if len(files) > 1 else (path,):
            if not force and (taken.exists() or taken.is_symlink()):
                raise InputError(
                    f"{shown(taken)}: exists; give -o another path, or replace it with --force"
                )
        check_output(path, (), lambda _: True, force)
        for file, content in files.items():
            try:
                file.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(
                    f"{shown(file.parent)}: cannot be a folder ({error.strerror}); "
                    "give -o another path"
                ) from None
            with replacing(file) as temporary:
                temporary.write_bytes(content)
        for name in self._draft.superseded:
            (folder / name).unlink(missing_ok=True)
        return list(files)

    def _text(self, folder: Path) -> str:
        """Return the mission's YAML, followed by the account of the import as comments."""
        draft, sections = self._draft, list(Mission.model_fields)
        tree: dict[str, Any] = {}
        for key in sorted(draft.values, key=lambda key: sections.index(key.split(".")[0])):
            *parents, name = key.split(".")
            branch = tree
            for parent in parents:
                branch = branch.setdefault(parent, {})
            value = to_yaml([_with_paths(rounded(draft.values[key]), folder)], one_line=True)
            branch[name] = value.strip()[1:-1] + self._remark(key)
        title = f"Imported from {self.code} by drmsim {__version__}."
        lines = [f"# {title} The end of this file says what became of each key.", *_lines(tree)]
        lines += ["", *(f"# {line}".rstrip() for line in str(self.account).splitlines())]
        return "\n".join(lines) + "\n"

    def _remark(self, key: str) -> str:
        """Return the YAML comment that says where a mission key's value came from."""
        if key in self._draft.assumed:
            return " # ASSUMED"
        names = dict.fromkeys(self._draft.sources.get(key, ()))
        return f" # from {', '.join(names)}" if names else ""


def _with_paths(value: Any, folder: Path) -> Any:
    """Return `value` with its paths as text. `folder` is where the mission's tables go.

    A path under the folder that holds the mission file becomes relative; any other is absolute.
    """
    if isinstance(value, dict):
        return {key: _with_paths(item, folder) for key, item in value.items()}
    if isinstance(value, Beside):
        return f"{folder.name}/{value.name}"
    if isinstance(value, Path):
        return str(value.resolve()).removeprefix(f"{folder.parent.resolve()}{os.sep}")
    return value


def _lines(tree: dict[str, Any], indent: str = "") -> list[str]:
    lines = []
    for name, value in tree.items():
        if isinstance(value, str):
            lines.append(f"{indent}{name}: {value}")
            continue
        if not indent:
            lines.append("")
        lines += [f"{indent}{name}:", *_lines(value, indent + "  ")]
    return lines
