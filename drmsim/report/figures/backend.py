"""Importing this loads Matplotlib, whatever MPLBACKEND holds.

Jupyter sets that variable for every program that it starts, and Matplotlib refuses to load where
the backend that it names is not installed. Figures here are only saved, which needs no backend.
"""

import os
import sys
from contextlib import suppress

if "matplotlib" not in sys.modules and os.environ.get("MPLBACKEND"):
    _backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with suppress(ValueError):  # a usable one still holds for the caller's own figures
        matplotlib.rcParams["backend"] = _backend
