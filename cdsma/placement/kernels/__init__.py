"""Compiled loops over arrays. They release the GIL, so threads run them side by side."""
