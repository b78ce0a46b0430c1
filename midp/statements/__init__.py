"""Standing data: the Market Index Definition Statement, contracts and one-off holidays.

`governing.Terms` says which of them apply to any Settlement Day.
"""
