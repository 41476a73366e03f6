"""List the manual's pages, and replace the generated parts of a page."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def with_block(page: Path, name: str, text: str) -> str:
    """Return the page's text with `text` between the comments <!-- name --> and <!-- end -->."""
    head, mark, rest = page.read_text("utf-8").partition(f"<!-- {name} -->\n")
    return f"{head}{mark}\n{text}\n\n{rest[rest.index('<!-- end -->') :]}"
