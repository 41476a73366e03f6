"""The figures of a report.

A function here that takes Matplotlib axes or a figure, and returns a string, draws on them and
returns the caption. `style.picture` and `style.wide_picture` call such functions.
"""
