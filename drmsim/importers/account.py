"""What became of every key of an input, as lists and as text."""

import json
import textwrap
from dataclasses import dataclass

from drmsim.importers.draft import Draft, Fate

_UNKNOWN = "drmsim does not know this key; check whether it matters to your mission"
_WIDTH = 98  # with room for a comment's mark


@dataclass(frozen=True)
class Account:
    """Each key of the input is in one of the first three, with where it went, or how, or why not.

    `assumed` has what the input lacks: its own code's defaults, and then drmsim's.
    """

    carried: dict[str, str]
    approximated: dict[str, str]
    unused: dict[str, str]
    assumed: dict[str, str]

    def __str__(self) -> str:
        sections = {
            "Carried over": self.carried,
            "Approximated": self.approximated,
            "Not used": self.unused,
            "Not in the input, so filled from a default": self.assumed,
        }
        return "\n\n".join(_section(title, rows) for title, rows in sections.items())


def account_of(draft: Draft) -> Account:
    lists: dict[Fate, dict[str, str]] = {fate: {} for fate in Fate}
    for key in draft.given:
        fate, text = _fate_of(draft, key)
        lists[fate][key] = text
    assumed = {}
    for key in draft.fates:
        fate, text = _fate_of(draft, key)
        if key in draft.defaults and fate != Fate.UNUSED:
            assumed[f"{key} = {json.dumps(rounded(draft.defaults[key]))}"] = text
        elif key not in draft.given and fate == Fate.APPROXIMATED:
            assumed[key] = text
    return Account(
        lists[Fate.CARRIED], lists[Fate.APPROXIMATED], lists[Fate.UNUSED], assumed | draft.assumed
    )


def rounded(value: object) -> object:
    """To seven figures, throughout a list or a section."""
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(item) for item in value]
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e7 else float(f"{value:.7g}")
    return value


def _fate_of(draft: Draft, key: str) -> tuple[Fate, str]:
    uses = draft.fates.get(key) or [(Fate.UNUSED, _UNKNOWN)]
    highest = max(fate for fate, _ in uses)
    texts = list(dict.fromkeys(text for fate, text in uses if fate == highest))
    if highest == Fate.APPROXIMATED:  # keys of the mission that share a remark are named together
        by_remark: dict[str, list[str]] = {}
        for target, _, how in (text.partition("; ") for text in texts):
            by_remark.setdefault(how, []).append(target)
        texts = [f"{', '.join(targets)}; {how}" for how, targets in by_remark.items()]
    if highest == Fate.UNUSED:
        return highest, texts[0]  # the first reason given is the most particular
    return highest, (", " if highest == Fate.CARRIED else ". Also ").join(texts)


def _section(title: str, rows: dict[str, str]) -> str:
    """Keys that share a text share an entry."""
    by_text: dict[str, list[str]] = {}
    for key, text in rows.items():
        by_text.setdefault(text, []).append(key)
    lines = [f"{title} ({len(rows)}):"]
    for text, keys in by_text.items():
        entry = "".join(c if c.isprintable() else "?" for c in f"{_listed(keys)}: {text}")
        lines += textwrap.wrap(
            entry,
            _WIDTH,
            initial_indent="  ",
            subsequent_indent="      ",
            break_long_words=False,
            break_on_hyphens=False,
        )
    return "\n".join(lines)


def _listed(keys: list[str]) -> str:
    """With the names that share a prefix together, as in modules.{TargetList, TimeKeeping}."""
    by_prefix: dict[str, list[str]] = {}
    for key in keys:
        name, equals, value = key.partition(" = ")
        prefix, dot, last = name.rpartition(".")
        by_prefix.setdefault(prefix + dot, []).append(last + equals + value)
    return ", ".join(
        f"{prefix}{{{', '.join(names)}}}"
        if prefix and len(names) > 1
        else prefix + ", ".join(names)
        for prefix, names in by_prefix.items()
    )
