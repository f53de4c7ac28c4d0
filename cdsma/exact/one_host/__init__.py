"""The exact 1-median: the host h of least cost C(h) = sum_i w_i * d(i, h), for demands w and distances d.

`proof` is the way in. It folds hanging trees, evaluates a few hosts, and rules out the rest by lower bounds on C.
Imports `graph` and what lies below it.
"""
