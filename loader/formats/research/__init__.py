"""The formats of public research data, such as Rocketfuel's, SNDlib's and CAIDA's.

Imports no other format.
"""
