"""The lowest eigenpairs of a symmetric pencil, to any precision and without proof."""
