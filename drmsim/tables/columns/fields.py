"""The declaration of a kind of table: its fields, with their names, units and ranges."""

import json
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from drmsim.tables.table import Column

_NEEDS_QUOTES_IN_YAML = re.compile(r"^[%@&*!|>#\[{`'\"]|: | #")


@dataclass(frozen=True)
class Field:
    """One quantity that a kind of table may hold.

    Lists of names are space-separated and in order of preference.

    Attributes
    ----------
    names
        The accepted headers. Case and punctuation do not matter.
    unit
        The unit to which values are converted, and which a column with no unit is taken to have.
        It is "" for a plain number, and None for text.
    low, high
        The bounds of the valid values, in `unit`. `why_no_more` explains `high` in a message.
    likely
        The range in which a column's median is expected, in `unit`. One outside it gets a note.
    required
        Whether the table must have this field, or else one of its `stand_ins`.
    stand_ins
        The lists of other fields from which this one can be derived. `stand_in_words` describes
        them in a message, if they are too many to list.
    units_of_names
        The unit that a name implies, as "pl_radj" implies Jupiter radii.
    symbols
        Names, such as M, that are too short to be trusted without a unit or a confirming word.
    pattern
        A regular expression that is searched for in the words of a header that matches no name.
    other_unit
        A unit that is accepted though it does not convert to `unit`, as lambda/D is for an angle.
    guesses
        If not None, `unit` is never assumed. A column with no unit takes the only one of these in
        which its median is likely, with a note, or else is refused.
    remarks
        Whether the brackets in the header of a plain number may hold a remark in place of a unit.
    log_needs_base
        Whether a bare "log" is refused, because natural logarithms are as common as base 10.
    relative
        Whether only the ratios of the values matter.
    has_edges
        Whether a header may add a word such as "min" or "hi", to mean an edge. See `with_edges`.
    repeats
        Whether several columns may hold this field equally well, as a star's names do.
    needs_no_name
        Whether this field takes the only column of numbers that no other field claims.
    other_quantities
        A regular expression for the words of a header that is never taken without a name.
    wrong_units
        A regular expression for the units that show a column to hold some other quantity.
    answers
        The number that each of some lower-case words stands for in a cell.
    """

    names: str
    unit: str | None = None
    low: float = -math.inf
    high: float = math.inf
    why_no_more: str = ""
    likely: tuple[float, float] | None = None
    required: bool = False
    stand_ins: tuple[str, ...] = ()
    stand_in_words: str = ""
    units_of_names: Mapping[str, str] = field(default_factory=dict)
    symbols: str = ""
    pattern: str = ""
    other_unit: str = ""
    guesses: tuple[str, ...] | None = None
    remarks: bool = True
    log_needs_base: bool = False
    relative: bool = False
    has_edges: bool = False
    repeats: bool = False
    needs_no_name: bool = False
    other_quantities: str = ""
    wrong_units: str = ""
    answers: Mapping[str, str] = field(default_factory=dict)

    @property
    def may_be_logarithmic(self) -> bool:
        """Return whether a column may hold the logarithm of this field."""
        return self.unit not in {None, "mag", "deg"}


WEIGHT = Field("weight weights wt probability prob", "", 0, log_needs_base=True, relative=True)


def with_edges(name: str, spec: Field, lower: str = "", upper: str = "") -> dict[str, Field]:
    """Return a field and the fields of its two edges, `name`_min and `name`_max.

    The edges bound a cell of a grid, or a band. Their headers are the field's with a word such as
    "min" or "hi", or the further names in `lower` and `upper`.
    """
    edge = replace(spec, required=False, stand_ins=(), symbols="", pattern="")
    return {
        name: replace(spec, has_edges=True),
        f"{name}_min": replace(edge, names=lower),
        f"{name}_max": replace(edge, names=upper),
    }


@dataclass(frozen=True)
class Meaning:
    """The field that a header names, and how good the match is.

    `name` is the field's name that matched, or "" if only its pattern did, and `rank` is that
    name's position in the field's list. `whole` is True if the header is that name and no more.
    `unit` is the unit, with any logarithm, that the header's name implies. `needs_unit` is True for
    a bare symbol, such as M.
    """

    field: str
    name: str
    rank: int
    whole: bool = False
    unit: str = ""
    needs_unit: bool = False


@dataclass(frozen=True)
class Match:
    """A column that may hold a field.

    `unit` is the text of the column's unit, put together from the user's mapping, the file and the
    header's name. `users_unit` is the part that the user gave. `as_listed` is True if the header
    has the very case and punctuation of one of the field's names, and `name_as_listed` if it does
    without its unit.
    """

    column: Column
    meaning: Meaning
    unit: str = ""
    users_unit: str = ""
    as_listed: bool = False
    name_as_listed: bool = False


def usual_order(match: Match, rivals: Sequence[Match]) -> tuple[int, ...]:
    """Return a sort key that puts whole names first, then preferred names, then exact spellings."""
    found = match.meaning
    return not found.whole, found.rank, not match.as_listed, not match.name_as_listed


@dataclass(frozen=True, eq=False)
class TableKind:
    """All that the matcher knows of one kind of table, such as a star catalog.

    Attributes
    ----------
    fields
        The fields by name. If a header fits several, the first is taken.
    key, command
        The mission key and the drmsim command through which a user names columns, or "".
    short_names
        Other names that a user may give for a field when naming its column.
    filler
        Words that do not change what a column holds. Any other extra word rules out a name.
    glued
        Regular expressions for filler that may be joined to the start and to the end of a name.
    synonyms
        The word of the fields' names that each of some other words stands for.
    qualifiers
        For names that are ambiguous beside filler, the words of which the header must have one.
    confirming
        A regular expression for the words that confirm a symbol, as "star" does in M_star.
    ruled_out
        A regular expression for the words of a header that means no field, unless it is a name.
    order
        The sort key of a column among all those that match its field, lowest first.
    lenient
        Whether a tie between inexact headers gets a note, in place of an error.
    """

    fields: Mapping[str, Field]
    key: str = ""
    command: str = ""
    short_names: Mapping[str, str] = field(default_factory=dict)
    filler: frozenset[str] = frozenset()
    glued: tuple[str, str] = ("", "")
    synonyms: Mapping[str, str] = field(default_factory=dict)
    qualifiers: Mapping[str, frozenset[str]] = field(default_factory=dict)
    confirming: str = ""
    ruled_out: str = ""
    order: Callable[[Match, Sequence[Match]], tuple[int, ...]] = usual_order
    lenient: bool = False

    def naming(self, name: str, text: str) -> str:
        """Return the words that tell a user how to read the field `name` from the header `text`."""
        option = f"--column '{name}={text}'"
        if not self.key:
            return f"{option} (in Python, with `columns`)"
        value = json.dumps(text, ensure_ascii=False) if _NEEDS_QUOTES_IN_YAML.search(text) else text
        in_mission = f"'{name}: {value}' under {self.key}"
        if self.command:
            return f"{in_mission} (for `drmsim {self.command}`: {option})"
        return in_mission
