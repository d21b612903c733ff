"""Power series about the disk, by exact arithmetic on polynomials."""
