"""The manual's pages, and the parts of them that are generated."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def with_block(page: Path, name: str, text: str) -> str:
    """The page, with `text` between its comments <!-- name --> and <!-- end -->."""
    head, mark, rest = page.read_text("utf-8").partition(f"<!-- {name} -->\n")
    return f"{head}{mark}\n{text}\n\n{rest[rest.index('<!-- end -->') :]}"
