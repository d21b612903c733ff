"""The same sum from a graded contour, at a cost polylogarithmic in the distance of the branch points.

    path        a zigzag in the upper half-plane, covered by disks in which the speed is analytic
    panels      (G1) and (G2): one quadrature rule on it that gives C_{−k,n} for every k > 0
    pair_sum    the sum over all k for a polynomial map, in closed form
    block_sum   (G3) and (G4): the sum for an ellipse, in blocks that double in length
    matrix      the way in: the cost, the shares of the tolerance, and the total error

The labels are those of "The graded contour" in docs/bounds.md.
"""
