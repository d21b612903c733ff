"""The same sum from a graded contour, at a cost polylogarithmic in the distance of the branch points."""
