"""Import this module first to load Matplotlib safely, whatever MPLBACKEND holds.

Jupyter sets that variable for every program that it starts, and Matplotlib refuses to load if the
backend that it names is not installed. drmsim only saves figures, which needs no backend.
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
    with suppress(ValueError):  # if the backend is valid, keep it for the caller's own figures
        matplotlib.rcParams["backend"] = _backend
