"""Reports: the summary of a plan, results or a sweep, rendered as text, JSON, CSV and HTML."""
