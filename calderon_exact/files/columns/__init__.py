"""Which columns or arrays of a user's table hold the points, and which the values.

names          what a name says: a coordinate, a component of a vector, or an index
choice         the columns for each purpose, as the user chose them or as their names and contents show
sheet          a file, an array, a DataFrame or a mesh as a list of columns
lists          the ways in for points, values or eigenvalues alone
solution       the way in for points and values together
pairing        whether values and points from two sources belong together
mesh           .vtu, .vtk, .xdmf and .msh as points and fields
through_meshio the program that has meshio read those, in a process of its own
"""
