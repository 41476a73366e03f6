"""Read the cells of an xlsx workbook."""

import datetime
import io
import logging
import zipfile
from typing import Any

from drmsim.base.units import DAY_S
from drmsim.tables.durations import MAX_DAYS, sexagesimal
from drmsim.tables.grid import Row
from drmsim.tables.libraries import points_elsewhere, reading
from drmsim.tables.table import Recogniser, cell_text, check_size, check_unpacked, is_number

log = logging.getLogger("drmsim")


def workbook_rows(name: str, content: bytes, known: Recogniser) -> list[Row]:
    """Return the rows of the worksheet that has the most known headers in one of its top rows.

    The first such sheet wins a tie. Blank rows and comments are dropped.
    """
    import openpyxl

    def text(row: tuple[Any, ...]) -> Row:
        return [_text(cell, book.epoch) for cell in row]

    def n_known_headers(sheet: Any) -> int:
        top = sheet.iter_rows(max_row=30, values_only=True)
        return max((sum(map(known, text(row))) for row in top), default=0)

    with reading(name, "xlsx"):
        _check_archive(name, zipfile.ZipFile(io.BytesIO(content)))
        book = openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=True, keep_links=False
        )
        for sheet in book.worksheets:
            sheet.reset_dimensions()
        rows: list[Row] = []
        width = 0
        for row in max(book.worksheets, key=n_known_headers).iter_rows(values_only=True):
            cells = text(row)
            if any(cells) and not _is_comment(cells, known):
                rows.append(cells)
                width = max(width, len(cells))
                check_size(name, len(rows), width)
    return [row + [""] * (width - len(row)) for row in rows]


def _is_comment(cells: Row, known: Recogniser) -> bool:
    is_header = sum(map(known, cells)) > 1 and not any(map(is_number, cells))
    return cells[0].startswith("# ") and not is_header


def _check_archive(name: str, archive: zipfile.ZipFile) -> None:
    """Refuse a workbook that is too large or declares a DTD, and warn of links to others."""
    members = archive.infolist()
    check_unpacked(name, sum(member.file_size for member in members))
    # Removing the zero bytes lets the same search find the text in UTF-16 too.
    if any(b"<!DOCTYPE" in archive.read(member).replace(b"\0", b"") for member in members):
        raise points_elsewhere(name, "it declares a DTD or XML entities")
    if any("externalLinks/" in member.filename for member in members):
        log.warning(
            "%s links to other workbooks, which are not opened; such cells have the values last "
            "saved in it, or are blank",
            name,
        )


def _text(cell: Any, epoch: datetime.datetime) -> str:
    """Return a cell as text, restoring a sexagesimal angle that the spreadsheet took for a time."""
    from openpyxl.utils.datetime import to_excel

    if isinstance(cell, datetime.datetime | datetime.time | datetime.timedelta):
        days = to_excel(cell, epoch)  # type: ignore[no-untyped-call]
        if abs(days) <= MAX_DAYS:
            return sexagesimal(days * DAY_S)
    return cell_text(cell)
