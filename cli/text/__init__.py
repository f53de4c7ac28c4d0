"""Results in words and tables, for people. Nothing here calls the library."""
