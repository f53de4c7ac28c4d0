"""The search on a table of the distances from every client to some hosts. It takes any goal that users can name.

`solver` has the steps. `swaps` finds good sites, `worst_case_bound` their gap, and `enumeration` the proof.
They try sets through `trials`, which has `bounds` rule most out from the `distances`, and `scores` forward the rest.
"""
