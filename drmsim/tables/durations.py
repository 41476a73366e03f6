"""Angles that a spreadsheet took for times: 57:48:58 becomes 2 January 1900, 9:48:58 AM."""

import re
from dataclasses import replace

from drmsim.base.errors import InputError
from drmsim.tables.table import Column, normalised

MAX_DAYS = 15  # 360 degrees, taken for hours
_CLOCK = r"(?P<h>\d\d?):(?P<m>\d\d):(?P<s>\d\d(?:[.,]\d+)?) ?(?P<half>[AP]M)?"
_DAYS = r"(?P<days>-?\d\d?) days?,? \+?"  # as Python and pandas write a duration
_DATE = r"(?P<date>(?:1899|190[04])-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.](?:1899|190[04]))[ T]+"
_TIME = re.compile(rf"(?:{_DAYS}|{_DATE})?{_CLOCK}", re.IGNORECASE)
_MINUTES_ONLY = re.compile(r"[0-5]\d:[0-5]\d[.,]\d")  # how Excel shows 01:44:04.1, and saves it
_RIGHT_ASCENSION = re.compile(r"ra(j?2000|icrs|hms|str\w*)?|rightascension")
_DECLINATION = re.compile(r"dec?(j?2000|icrs|dms|str\w*)?|declination")


def is_coordinate(name: str) -> bool:
    return any(form.fullmatch(normalised(name)) for form in (_RIGHT_ASCENSION, _DECLINATION))


def sexagesimal(seconds: float) -> str:
    """A duration as [-]HH:MM:SS.ffffff, without trailing zeros."""
    minutes, microseconds = divmod(round(abs(seconds) * 1e6), 60_000_000)
    hours, minutes = divmod(minutes, 60)
    rest = f"{microseconds / 1e6:09.6f}".rstrip("0").removesuffix(".")
    return f"{'-' if seconds < 0 else ''}{hours:02}:{minutes:02}:{rest}"


def with_angles_restored(name: str, column: Column) -> Column:
    """Undo the dates, days, AM and PM of a column of text."""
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
    """Excel's day 0 is 0 January 1900 or 1 January 1904; LibreOffice's is 30 December 1899."""
    first, second, year = sorted(map(int, re.findall(r"\d+", date)))
    if year == 1899:
        return second - 30 if first == 12 else None
    if 1 not in {first, second}:
        return None
    day = first * second  # of January, whether the day or the month comes first
    if year == 1904:
        return day - 1
    return day + 1 if from_1899 else day


def _refuse_lost_hours(name: str, column: Column) -> None:
    """MM:SS.s looks like HH:MM.m, until it passes 24 h or stands beside cells of three parts."""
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
