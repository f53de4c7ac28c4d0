"""Data only: networks, options, answers and errors."""
