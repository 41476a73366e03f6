"""Parse an AYO input file: lines of `name = value`, with lists that may span lines."""

import re
from pathlib import Path
from typing import Any

from drmsim.base.errors import InputError
from drmsim.base.files import shown

_TEXT = r"""'[^'\n]*'|"[^"\n]*\""""
_COMMENT = re.compile(rf"({_TEXT})|[;#].*")
_SETTING = re.compile(
    rf"([A-Za-z_]\w*)\s*=\s*(\[(?:{_TEXT}|[^\]\[='\"])*\]|{_TEXT}|[^\s\[=]+)[^\S\n]*(?:\n|$)"
)
_SPACE = re.compile(r"\s*")
# A number as IDL writes it: 1e5, 1d5, or 6L for a long integer.
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[ed]([-+]?\d+)?|l)?", re.IGNORECASE)


def parse_ayo(text: str, path: Path) -> dict[str, Any]:
    """Return an AYO file's settings by name. Each is a number, a string or a list of them."""
    text = _COMMENT.sub(lambda match: match[1] or "", "\n".join(text.splitlines()))
    settings: dict[str, Any] = {}
    lines: dict[str, int] = {}
    position = _after_space(text, 0)
    while position < len(text):
        line = text.count("\n", 0, position) + 1
        place = f"{shown(path)}, line {line}"
        match = _SETTING.match(text, position)
        if match is None:
            raise InputError(
                f"{place}: expected AYO's `name = value`, with a list in [ ] and text in quotes; "
                "give an AYO input file or an EXOSIMS JSON script"
            )
        name, written = match.groups()
        if name.lower() in lines:
            raise InputError(f"{place}: {name} is also set on line {lines[name.lower()]}; keep one")
        if written.startswith("["):
            items = re.findall(rf"{_TEXT}|[^,\s]+", written[1:-1])
            settings[name] = [_scalar(item, f"{place}: {name}") for item in items]
        else:
            settings[name] = _scalar(written, f"{place}: {name}")
        lines[name.lower()], position = line, _after_space(text, match.end())
    if not settings:
        raise InputError(
            f"{shown(path)}: sets nothing; give an AYO input file or an EXOSIMS script"
        )
    return settings


def _after_space(text: str, position: int) -> int:
    match = _SPACE.match(text, position)
    return match.end() if match else position


def _scalar(written: str, place: str) -> float | str:
    if re.fullmatch(_TEXT, written):
        return written[1:-1].strip()
    if match := _NUMBER.fullmatch(written):
        return float(f"{match[1]}e{match[2] or 0}")
    raise InputError(f"{place}: expected a number, or text in quotes; found {written[:40]}")
