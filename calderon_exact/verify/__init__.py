"""Judging a result from elsewhere in three stages: what was `given`, the `measure` of its error, and the `causes`."""
