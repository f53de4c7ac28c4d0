"""The command line: parse, call the library, print. Heavy imports wait until a command needs them.

May import any other part of cdsma, and nothing imports it.
"""
