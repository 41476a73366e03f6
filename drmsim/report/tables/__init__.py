"""The tables of a report. `registry.py` declares each one, in the terms defined by `model.py`.

`drmsim report --help` lists the tables, so nothing here may import NumPy.
"""
