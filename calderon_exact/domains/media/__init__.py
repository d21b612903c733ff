"""Smooth conductivities and Riemannian surfaces. Both are div(σ∇u) = 0 with a tensor σ that is given by formulas.

    medium      the domain that `with_conductivity`, `with_metric` and `with_height` make
    material    its formulas, and what follows from them: σ on the unit disk, and the speed of the boundary
    chart       the map from the unit disk to the shape that they are put on
    scan        the test that they are smooth and positive, which also finds their narrow features
    measured    a boundary whose arc length is that of a metric
    flat        the planar domain that a surface flattens to
"""
