"""From a matrix to a curve: the subspace, the three methods and the classification."""
