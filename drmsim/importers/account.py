"""Report what an import did with every key of the input file, as dictionaries and as text."""

import json
import textwrap
from dataclasses import dataclass

from drmsim.importers.draft import Draft, Fate

_UNKNOWN = "drmsim does not know this key; check whether it matters to your mission"
_WIDTH = 98  # characters per line, which leaves room for "# " in a 100-column mission file


@dataclass(frozen=True)
class Account:
    """A record of what an import did with each key of the input file.

    Every key of the input is in exactly one of the first three attributes. `str(account)` gives the
    record as text.

    Attributes
    ----------
    carried : dict of str to str
        The keys that were carried over exactly, each with the mission keys that it set.
    approximated : dict of str to str
        The keys that were approximated, each with the mission keys that it set and how.
    unused : dict of str to str
        The keys that were not used, each with the reason.
    assumed : dict of str to str
        Values that the input does not give: first the defaults of the other code, and then
        drmsim's assumptions.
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
    """Return the record of what was done with each input key, from a finished draft."""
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
    """Return `value` with every float rounded to seven figures, also inside lists and dicts."""
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(item) for item in value]
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e7 else float(f"{value:.7g}")
    return value


def _fate_of(draft: Draft, key: str) -> tuple[Fate, str]:
    """Return the overall fate of an input key, and the text that explains it."""
    uses = draft.fates.get(key) or [(Fate.UNUSED, _UNKNOWN)]
    highest = max(fate for fate, _ in uses)
    texts = list(dict.fromkeys(text for fate, text in uses if fate == highest))
    # Mission keys that were approximated in the same way are named together.
    if highest == Fate.APPROXIMATED:
        by_remark: dict[str, list[str]] = {}
        for target, _, how in (text.partition("; ") for text in texts):
            by_remark.setdefault(how, []).append(target)
        (how, targets), *more = by_remark.items()
        sentences = [f"{', '.join(targets)}; {how}"]
        sentences += [f"For {', '.join(targets)}, {how}" for how, targets in more]
        return highest, ". ".join(sentences)
    if highest == Fate.UNUSED:
        return highest, texts[0]  # the first reason recorded is the most specific
    return highest, ", ".join(texts)


def _section(title: str, rows: dict[str, str]) -> str:
    """Format one titled list of the account. Keys with the same explanation share an entry."""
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
    """Join key names, grouping those with a common prefix: modules.{TargetList, TimeKeeping}."""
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
