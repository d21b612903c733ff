"""Conformal maps from the unit disk."""
