"""The boundary integral equation, for any smooth curve."""
