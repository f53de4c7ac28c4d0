"""The paper's evaluation: `catalogue` lists the experiments, and `report` runs them and writes tables and plots.

Imports `placement`, `synthetic` and what lies below them, and no driver.
"""
