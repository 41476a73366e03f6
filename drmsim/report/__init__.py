"""One summary, rendered as text, JSON, CSV and HTML."""
