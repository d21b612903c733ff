"""The boundary as the lightning method sees it: at an outer perimeter of 2π, and in doubles or long doubles.

sides    its sides and vertices, and points on it that keep their digits next to a vertex
paths    the shape of one side: circular or straight, or a stretch of a smooth curve
widths   how much room there is on either side of it, and where a solution is singular beyond it
panels   quadrature rules on it
"""
