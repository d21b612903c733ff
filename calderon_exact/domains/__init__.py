"""Geometry: validity, parameter, speed, conformal maps and the gallery."""
