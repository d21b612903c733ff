"""The parts of the constraint system: the matrix that was given, and the unknown curve."""
