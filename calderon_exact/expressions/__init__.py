"""Text and sympy to exact numbers, and those to enclosures."""
