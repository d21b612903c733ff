"""How far off it is."""
