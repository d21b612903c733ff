"""Closed forms in special functions."""
