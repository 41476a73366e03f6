"""The manual's pages, and the parts of them that are generated."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def with_block(page, name, text):
    """The page, with `text` between its comments <!-- name --> and <!-- end -->."""
    marks = rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)"
    head, tail = re.split(marks, page.read_text("utf-8"), flags=re.S)
    return f"{head}\n{text}\n\n{tail}"
