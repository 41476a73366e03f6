"""Check and clean a VOTable for astropy, which would follow links and refuse dashes as numbers."""

import re
from xml.parsers import expat

from drmsim.tables.libraries import points_elsewhere
from drmsim.tables.table import NULLS, check_size

_ROW = re.compile(r"<(?:\w+:)?TR\b[^>]*>.*?</(?:\w+:)?TR>", re.DOTALL)
_CELL = re.compile(r"<(?:\w+:)?TD\b[^>]*?(?:/>|>(.*?)</(?:\w+:)?TD>)", re.DOTALL)


def checked_votable(name: str, text: str) -> bytes:
    """Return a VOTable as UTF-8, with nulls blanked in its first table's numeric columns.

    Raises InputError if the document links to outside data or uses XML entities.
    """
    check_size(name, text.count("<TR"))
    text = '<?xml version="1.0"?>' + re.sub(r"^\s*<\?xml.*?\?>", "", text, count=1)
    numeric = _numeric_fields(name, text)

    def without_nulls(row: re.Match[str]) -> str:
        is_numeric = iter(numeric)

        def blanked(cell: re.Match[str]) -> str:
            null = next(is_numeric, False) and (cell[1] or "").strip().lower() in NULLS
            return "<TD/>" if null else cell[0]

        return _CELL.sub(blanked, row[0])

    content = _ROW.sub(without_nulls, text).encode()
    _numeric_fields(name, content)  # check again, on the exact bytes that astropy will get
    return content


def _numeric_fields(name: str, document: str | bytes) -> list[bool]:
    """Return whether each FIELD of a VOTable is numeric.

    Raises InputError if the document links to outside data or uses XML entities. The DTD that old
    VOTables name is harmless, because expat never fetches it.
    """
    numeric: list[bool] = []

    def element(tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "FIELD":
            numeric.append(attributes.get("datatype", "char") not in {"char", "unicodeChar"})
        elif tag in {"STREAM", "include"}:
            links = [value for key, value in attributes.items() if key.endswith("href")]
            if links:
                raise points_elsewhere(name, f"its data are a link to '{links[0][:100]}'")

    def entity(entity_name: str, *_: object) -> None:
        raise points_elsewhere(name, f"it uses the XML entity '{entity_name[:40]}'")

    parser = expat.ParserCreate()
    parser.StartElementHandler = element
    parser.EntityDeclHandler = entity
    parser.SkippedEntityHandler = entity
    parser.Parse(document, True)
    return numeric
