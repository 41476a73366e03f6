"""Keep control characters out of what drmsim shows, because a terminal would obey them."""

import logging
import re

# Every control character but tab and newline, and the Unicode marks that reorder or break a line.
_CONTROL = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]"
_COLOUR_OR_CONTROL = re.compile(rf"(\x1b\[[0-9;]*m)|{_CONTROL}")
_LINE_BREAKS_AND_TABS = re.compile(r"[\t\n\r]+")


def without_controls(text: str) -> str:
    """Return text without its colour codes, and with "?" for any other control character.

    Tabs and newlines are kept. The "?" stops a damaged number from passing for a sound one.
    """
    return _COLOUR_OR_CONTROL.sub(lambda match: "" if match[1] else "?", text)


def as_one_line(text: str) -> str:
    """Return text with no control characters at all.

    Tabs and line breaks become spaces, and the NULs that pad a fixed-width value are dropped.
    """
    if text.isprintable():
        return text
    return without_controls(_LINE_BREAKS_AND_TABS.sub(" ", text).rstrip("\0")).strip()


def _clean_record(record: logging.LogRecord) -> bool:
    message = record.getMessage()
    if (clean := without_controls(message)) != message:
        record.msg, record.args = clean, ()
    return True


# Warnings quote files, and reach the terminal of a Python session as well as the command line's.
logging.getLogger("drmsim").addFilter(_clean_record)
