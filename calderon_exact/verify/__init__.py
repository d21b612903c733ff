"""Judging a result from elsewhere in three stages: what was `given`, the `measure` of its error, and the `causes`.

`judges` runs the last two for each kind of result, and `report` holds what they find.
"""
