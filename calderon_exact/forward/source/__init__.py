"""−Δu = f. A particular solution is taken out of the data, and any method finds the harmonic function that is left.

particular        what a particular solution provides, and the coordinates that it lives in
closed_form       for polynomials times exponentials, to any precision
windowed          for any other source, in doubles; with `periodic`, `region` and `detail`
choice            which of the two
field             the data less the particular solution, and the sum of the two solutions
"""
