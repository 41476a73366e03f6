"""The package version."""

__version__ = "0.1.0"

# Near the top of every report and figure, so that drmsim knows which files it may replace.
MARK = "Made by drmsim"
SIGNATURE = f"{MARK} {__version__}"
