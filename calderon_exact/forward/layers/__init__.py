"""Closed forms for concentric disks and the annulus, enclosed in balls."""
