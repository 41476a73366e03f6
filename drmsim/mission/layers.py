"""A mission's files and settings laid one over another, and which keys the user wrote in them."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

from drmsim.mission.document import Document
from drmsim.mission.keys import default_at, leaves, value_at
from drmsim.mission.shorthands import displace

# A file with this share of all keys came from `drmsim mission`. It is under 1 because an earlier
# version printed fewer keys; the fullest bundled file has about half.
_SHARE_IN_A_LISTING = 0.8


@dataclass
class Layers:
    """`document` is the merged whole, `own` the data of the user's layers, earliest first."""

    document: Document = field(default_factory=Document)
    own: list[dict[str, Any]] = field(default_factory=list)
    displaced: dict[str, Any] = field(default_factory=dict)

    def add(self, *parts: Document, own: bool = True) -> None:
        """One file, or the settings that were given together."""
        layer = Document()
        for part in parts:
            layer.overlay(deepcopy(part))  # a copy, as displacing edits the merged data in place
            self.document.overlay(part)
        self.displaced |= displace(self.document.data, layer.data)
        if own:
            self.own.append(layer.data)

    def written(self, resolved: dict[str, Any], earlier: dict[str, int]) -> dict[str, int]:
        """Add to `earlier` each key that the user wrote, with the number of its last layer.

        The defaults in a listing of every key are not the user's choice, and are left out.
        """
        written, paths = dict(earlier), list(leaves(resolved, nulls=True))
        for number, data in enumerate(self.own, start=max(earlier.values(), default=0) + 1):
            listing = len(list(leaves(data, nulls=True))) >= _SHARE_IN_A_LISTING * len(paths)
            for path in paths:
                value = value_at(data, path)
                if value is not None and not (listing and value == default_at(path)):
                    written[".".join(path)] = number
        return written
