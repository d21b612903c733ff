"""Judging a matrix from elsewhere: identities, conventions, nodal forms and the report."""
