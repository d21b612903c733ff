"""A program that has meshio read one file, and writes its arrays as .npz. It imports nothing outside this folder.

It runs in a process of its own, as meshio prints, may call `sys.exit`, and unpacks compressed data of any size.
meshio also drops parts of a file in silence, so each format has a file here that keeps or reports them.
Those replace private functions of meshio 5.3. If a later meshio lacks one, the file is refused.

__main__       the program
contents       what it hands back
gmsh           .msh: values by their tags, and time steps
vtk            .vtu and .vtk: pieces, damaged arrays and repeated names
xdmf           .xdmf: all the fields of all the time series
"""
