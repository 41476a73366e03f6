"""Find the columns of a grid's edges that their headers alone leave in doubt, or ask for them."""

from drmsim.base.errors import InputError
from drmsim.tables.columns.headers import words
from drmsim.tables.columns.reading import Reading

# The two axes of a grid, each with the fields that may give it.
_SIZE, _ORBIT = ("radius", "mass", "minimum_mass"), ("semi_major_axis", "period")


def pair_inner_edges(reading: Reading) -> None:
    """Take a header like a_in_au for an inner edge, not "a in AU", beside a lone outer edge."""
    for field in _ORBIT:
        if field in reading.named or f"{field}_min" in reading or f"{field}_max" not in reading:
            continue
        matches = reading.matches[field]
        reading.matches[f"{field}_min"] = [x for x in matches if "in" in words(x.column.header)]
        reading.matches[field] = [x for x in matches if "in" not in words(x.column.header)]


def require_edges(reading: Reading) -> None:
    """Raise InputError if a table is evidently a grid, but has no columns for one of its axes.

    The message asks for both edges, because a single column would put every planet on one edge.
    """
    for axis, other in ((_SIZE, _ORBIT), (_ORBIT, _SIZE)):
        if any(map(reading.gives, axis)):
            continue
        halves = [x for x in axis if any(reading.matches.get(f"{x}_{e}") for e in ("min", "max"))]
        if halves or any(reading.has_edges(x) and x not in reading for x in other):
            field = (halves or axis)[0]
            stand_in = axis[1] if field == axis[0] else axis[0]
            raise InputError(
                f"{reading.table.name}: this grid needs both edges of each cell's {field} (or "
                f"{stand_in}), but has only: {reading.table.headers()}. Add what is missing, or "
                f"name the columns with '{field}_min: HEADER (UNIT)' and "
                + reading.kind.naming(f"{field}_max", "HEADER (UNIT)")
                + f". If each row has a single value, name it as {field}"
            )
