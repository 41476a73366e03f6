"""Wording that messages share."""


def count(n: int, noun: str) -> str:
    """Return a number and a regular noun that agrees with it, such as "1 star" or "1,200 stars"."""
    return f"1 {noun}" if n == 1 else f"{n:,} {noun}s"
