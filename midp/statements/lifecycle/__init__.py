"""The steps that a version of the statement goes through (T1.5).

They are drafting, consultation, the Panel's determination and the Authority's approval.
"""
