"""Bytes to arrays and back. Nothing here knows any geometry."""
