"""Formulas for particular families: a file for each family or special function."""
