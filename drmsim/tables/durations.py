"""Restore sexagesimal angles that a spreadsheet mistook for times.

For example, a spreadsheet turns 57:48:58 into 2 January 1900, 9:48:58 AM.
"""

import re
from dataclasses import replace

from drmsim.base.errors import InputError
from drmsim.tables.table import Column, normalised

MAX_DAYS = 15  # the largest angle, 360 degrees, is 15 days when mistaken for 360 hours
_CLOCK = r"(?P<h>\d\d?):(?P<m>\d\d):(?P<s>\d\d(?:[.,]\d+)?) ?(?P<half>[AP]M)?"
_DAYS = r"(?P<days>-?\d\d?) days?,? \+?"  # as Python and pandas write a duration
_DATE = r"(?P<date>(?:1899|190[04])-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.](?:1899|190[04]))[ T]+"
_TIME = re.compile(rf"(?:{_DAYS}|{_DATE})?{_CLOCK}", re.IGNORECASE)
_MINUTES_ONLY = re.compile(r"[0-5]\d:[0-5]\d[.,]\d")  # how Excel shows 01:44:04.1, and saves it
_RIGHT_ASCENSION = re.compile(r"ra(j?2000|icrs|hms|str\w*)?|rightascension")
_DECLINATION = re.compile(r"dec?(j?2000|icrs|dms|str\w*)?|declination")


def is_coordinate(name: str) -> bool:
    """Return whether a column name means right ascension or declination."""
    return any(form.fullmatch(normalised(name)) for form in (_RIGHT_ASCENSION, _DECLINATION))


def sexagesimal(seconds: float) -> str:
    """Format a duration as [-]HH:MM:SS.ffffff, without trailing zeros in the fraction."""
    minutes, microseconds = divmod(round(abs(seconds) * 1e6), 60_000_000)
    hours, minutes = divmod(minutes, 60)
    rest = f"{microseconds / 1e6:09.6f}".rstrip("0").removesuffix(".")
    return f"{'-' if seconds < 0 else ''}{hours:02}:{minutes:02}:{rest}"


def with_angles_restored(name: str, column: Column) -> Column:
    """Return a column with its dates, day counts and AM or PM times turned back into angles.

    `name` is the table's name, for messages. Other cells are unchanged.
    """
    if not any(":" in cell for cell in column.cells):
        return column
    _refuse_lost_hours(name, column)
    times = [_TIME.fullmatch(cell) for cell in column.cells]
    from_1899 = any("1899" in (time["date"] or "") for time in times if time)
    cells = list(column.cells)
    for index, time in enumerate(times):
        if time is None or not (time["days"] or time["date"] or time["half"]):
            continue
        days = _days_to(time["date"], from_1899) if time["date"] else int(time["days"] or 0)
        hours = int(time["h"])
        if time["half"]:
            hours = hours % 12 + (12 if time["half"].upper() == "PM" else 0)
        if days is not None and abs(days) <= MAX_DAYS:
            minutes = (24 * days + hours) * 60 + int(time["m"])
            cells[index] = sexagesimal(60 * minutes + float(time["s"].replace(",", ".")))
    return replace(column, cells=cells)


def _days_to(date: str, from_1899: bool) -> int | None:
    """Return the days from a spreadsheet's day 0 to `date`, or None for an unrelated month.

    Excel's day 0 is 0 January 1900 or 1 January 1904. LibreOffice's is 30 December 1899, and is
    assumed for dates in 1900 if `from_1899` is True.
    """
    first, second, year = sorted(map(int, re.findall(r"\d+", date)))
    if year == 1899:
        return second - 30 if first == 12 else None
    if 1 not in {first, second}:
        return None
    day = first * second  # the month is 1, so this is the day whichever of the two comes first
    if year == 1904:
        return day - 1
    return day + 1 if from_1899 else day


def _refuse_lost_hours(name: str, column: Column) -> None:
    """Raise InputError if a spreadsheet has cut the hours or degrees from a coordinate.

    The MM:SS.s that remains looks like a valid HH:MM.m. It can be detected only if a right
    ascension reaches 24 h, or if other cells in the column have three parts.
    """
    short = [cell for cell in column.cells if _MINUTES_ONLY.fullmatch(cell)]
    if not short or not is_coordinate(column.name):
        return
    in_hours = _RIGHT_ASCENSION.fullmatch(normalised(column.name)) and "deg" not in column.unit
    if (in_hours and max(short) >= "24") or any(cell.count(":") == 2 for cell in column.cells):
        raise InputError(
            f"{name}: '{column.header}' has cells such as {max(short)}, from which a spreadsheet "
            "has cut the hours or degrees; give the xlsx file, or format the column as "
            "[h]:mm:ss.00 and save it again"
        )
