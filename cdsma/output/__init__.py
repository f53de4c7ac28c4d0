"""What reaches people: wording, notes, progress bars, and files that are whole or untouched.

Imports `model`.
"""
