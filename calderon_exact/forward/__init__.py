"""From a domain to a matrix or a spectrum, and the error bounds."""
