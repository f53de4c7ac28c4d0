"""A network and an answer, as the data that the scripts in static/ draw, for `--plot` and the dashboard alike.

Imports `migration` and what lies below it, and no driver.
"""
