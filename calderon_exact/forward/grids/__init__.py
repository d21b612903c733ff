"""A smooth boundary on a grid, and the refinement behind the grade "estimated"."""
