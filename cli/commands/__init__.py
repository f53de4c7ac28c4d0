"""The commands. Each parses its arguments, calls the library, and hands the result to `text` or prints it as data."""
