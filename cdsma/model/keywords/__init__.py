"""How one declaration of an option becomes a keyword, a flag and an HTTP parameter, and is named in messages.

Imports `errors` and `names`.
"""
